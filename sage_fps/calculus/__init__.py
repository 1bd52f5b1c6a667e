"""Powers and branches, composition, inverse and implicit functions, and solutions of differential equations."""
