"""Residues, principal parts, and the closed form of a rational function."""
