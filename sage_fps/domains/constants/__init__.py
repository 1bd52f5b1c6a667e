"""General constants: quotients of polynomials in atoms, with a sound zero test."""
