"""The calculus of coefficients: a formula with named numbers and finite sums, by expanding one factor at a time."""
