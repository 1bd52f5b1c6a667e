"""Closed forms as data, their simplification, and their symbolic form."""
