"""The fields of coefficients, and polynomials and linear algebra over them."""
