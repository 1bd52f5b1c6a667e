"""The equation objects that users get."""
