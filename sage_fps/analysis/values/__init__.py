"""The sum of a series as a ball, inside its disc and along a path."""
