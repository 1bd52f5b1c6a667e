"""General terms as data, and their simplification."""
