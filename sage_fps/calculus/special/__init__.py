"""Special functions of a series that no linear equation defines."""
