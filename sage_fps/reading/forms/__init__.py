"""The calls that need more than a row of the table: held integrals and sums, cases, elliptic functions."""
