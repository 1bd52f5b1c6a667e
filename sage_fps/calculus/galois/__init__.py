"""What the automorphisms of its field do to a series."""
