"""From a formula for the coefficients, or from their recurrence, to a node."""

from .formula import formula_node
from .recurrences import sequence_node
from .summands import rational_function

__all__ = ["formula_node", "rational_function", "sequence_node"]
