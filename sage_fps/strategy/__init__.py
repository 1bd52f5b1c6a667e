"""Reading input into nodes, and choosing the route to terms and to a closed form."""
