"""The table of known functions."""
