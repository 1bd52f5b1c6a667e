"""Solvers that turn recurrences and other descriptions of a series into closed forms."""
