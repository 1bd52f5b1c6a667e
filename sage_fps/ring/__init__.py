"""The parent, its elements, coercion and saving."""
