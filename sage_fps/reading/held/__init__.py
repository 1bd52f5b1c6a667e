"""Held integrals and sums."""
