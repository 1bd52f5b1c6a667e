"""A formula for a series that is given by its equation, by way of the function that it sums to."""

from __future__ import annotations

from ..errors import FPSError
from ..limits import Limits, current_limits
from ..reading.expressions import Reader
from ..series.node import Memo, Node
from ..series.point import Point
from ..solvers.coefficients.best import best_formula
from ..solvers.results import Result, Step
from .search import function_of

_AS_FUNCTION: Memo[Limits, Node | None] = Memo()


def formula_of_function(node: Node, point: Point, most_sums: int) -> Result | None:
    known, key = _AS_FUNCTION(node), current_limits()
    if key not in known:
        try:
            known[key] = Reader([(point.variable, point.variable_node())]).read(function_of(node, point))
        except FPSError:
            known[key] = None
    function = known[key]
    result = Result(None) if function is None else best_formula(function, most_sums=most_sums)
    return None if result.form is None else result._replace(steps=(Step("recognition"), *result.steps))
