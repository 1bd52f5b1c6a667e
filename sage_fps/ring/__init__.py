"""The parent, its elements, and the public constructors."""
