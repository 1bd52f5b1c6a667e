"""From a series back to its function."""
