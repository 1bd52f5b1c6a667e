"""From a series to its differential equation, and the proofs that rest on it."""
