"""The algebra of germs and their expansion in a scale."""
