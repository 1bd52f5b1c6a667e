"""From a function or a node to an element of the smallest ring."""

from __future__ import annotations

import operator
from typing import Any

import sage.all as sage
from sage.all import QQ
from sage.symbolic.operators import mul_vararg

from ..calculus.branches import EssentialSingularity
from ..domains.bases import coefficient_field
from ..domains.constants.symbolic import operator_name
from ..errors import FPSError, NoSeriesError
from ..holonomic.translation import operator_of
from ..reading.arguments import as_expression, as_point, read, subexpressions, variable_of
from ..series.node import Node
from ..series.point import Point
from .expansion_point import Place
from .parent import FormalPowerSeriesRing
from .series_base import Options
from .smallest_base import base_for

ENTIRE = {
    "exp",
    "sin",
    "cos",
    "sinh",
    "cosh",
    "erf",
    "erfi",
    "erfc",
    "sin_integral",
    "sinh_integral",
    "airy_ai",
    "airy_bi",
}

PIECEWISE = {"floor", "ceil", "frac", "max", "min", "integrate", "sum"}


def series_from(node: Node, point: Point, options: Options | None = None, least_base: Any = QQ) -> Any:
    """The node as an element over the smallest base."""
    ring = FormalPowerSeriesRing(base_for(node, least_base), Place(point))
    return ring.element_class(ring, node, options)


def expanded(f: Any, x: Any, at: Any, direction: str, options: Options) -> Any:
    f = as_expression(f) if isinstance(f, str) else f
    point = as_point(variable_of(f, x), at, direction)
    try:
        node = read(f, point)
    except NoSeriesError as error:
        found = _in_reciprocal(f, point) if isinstance(getattr(error, "obstacle", None), EssentialSingularity) else None
        if found is None:
            raise
        node, point = found
    field = None if isinstance(f, sage.Expression) else coefficient_field(sage.parent(f), str(point.variable))
    if (
        isinstance(f, sage.Expression)
        and len({*f.variables(), *(() if point.at is None else point.at.variables())}) > 1
    ):
        options = options._replace(source=as_expression(f))
    return series_from(node, point, options, field or QQ)


def _is_monomial(expression: Any, x: Any) -> bool:
    head, operands = expression.operator(), expression.operands()
    if head is None or not expression.has(x):
        return True
    is_product = head is mul_vararg or (head is operator.pow and not operands[1].has(x))
    return is_product and all(_is_monomial(operand, x) for operand in operands)


def _in_reciprocal(f: Any, point: Point) -> tuple[Node, Point] | None:
    """The series at infinity, if it converges to the function all the way down to 0, as that of exp(1/x) does."""
    expression, x = as_expression(f), point.variable
    if point.at is None or not point.at.is_trivial_zero():
        return None
    for part in subexpressions(expression):
        name, operands = operator_name(part), [operand for operand in part.operands() if operand.has(x)]
        has_cut = (
            name not in ENTIRE
            if name is not None
            else part.operator() is operator.pow and not part.operands()[1].is_integer()
        )
        if operands and has_cut and (name in PIECEWISE or not all(_is_monomial(u, x) for u in operands)):
            return None
    far = Point(x, None, point.side)
    try:
        node = read(expression, far)
        return (node, far) if len(operator_of(node, QQ.one()).derivatives()[-1].coefficients()) == 1 else None
    except FPSError:
        return None
