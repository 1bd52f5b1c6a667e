"""Where a series is singular, nearest first, and how it behaves there."""
