"""Text, LaTeX, explanations and plots."""
