"""How the special functions behave where their argument is unbounded."""
