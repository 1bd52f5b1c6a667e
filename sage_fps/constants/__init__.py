"""Exact constants with a sound zero test, and polynomials and linear algebra over them."""
