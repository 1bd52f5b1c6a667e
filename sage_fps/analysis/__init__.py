"""The radius of convergence, the growth of the coefficients, and the sum."""
