"""Systems of equations, algebraic equations of given series, and guesses from first terms."""
