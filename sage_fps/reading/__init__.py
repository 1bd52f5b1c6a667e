"""Users' expressions, equations and arguments, read into nodes."""
