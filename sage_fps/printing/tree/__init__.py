"""Formulas as we write them: a tree that keeps its order, and its ways to text, LaTeX and Sage."""
