"""Asymptotic expansions of the coefficients."""
