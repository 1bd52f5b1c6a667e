"""The table of known functions, and the symbolic functions that formulas need."""
