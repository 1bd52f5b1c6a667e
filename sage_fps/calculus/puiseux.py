"""All branches of an algebraic curve through a point, by Newton's polygon."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, SR, ZZ

from ..domains.constants.field import Scalar, narrow, rational_gcd
from ..domains.constants.symbolic import to_expression
from ..domains.polynomials import (
    numerator_and_denominator,
    polynomial,
)
from ..domains.roots import all_roots
from ..operators.operator import add_term
from ..series.arithmetic import Finite, add, constant, monomial, multiply
from ..series.node import Node
from ..series.point import Point
from .composition import compose
from .evaluation import MakeEvaluator
from .implicit import Curve, Root, factors_in_y

Plane = dict[tuple[Any, int], Scalar]  # the coefficient of t^i * y^j, by (i, j)


def _moved(plane: Plane, slope: Any, value: Scalar) -> Plane:
    """With y replaced by t^slope * (value + y), and without a common power of t."""
    moved: Plane = {}
    for (i, j), c in plane.items():
        for m in range(j + 1):
            add_term(moved, (i + slope * j, m), c * ZZ(j).binomial(m) * value ** (j - m))
    least = min(i for i, _ in moved)
    return {(i - least, j): c for (i, j), c in moved.items()}


def _small_solutions(plane: Plane, evaluator: MakeEvaluator) -> list[Node]:
    """Those that tend to zero, of a squarefree polynomial."""
    lowest = {j: min(i for i, other in plane if other == j) for j in {j for _, j in plane}}
    solutions: list[Node] = [] if 0 in lowest else [Finite({})]
    left = min(lowest)
    while slopes := [(lowest[left] - i) / (j - left) for j, i in lowest.items() if j > left and i < lowest[left]]:
        slope = max(slopes)
        edge = {j: plane[i, j] for j, i in lowest.items() if i + slope * j == lowest[left] + slope * left}
        for value, multiplicity in all_roots(polynomial(edge.get(j, QQ.zero()) for j in range(left, max(edge) + 1))):
            moved = _moved(plane, slope, value)
            tails = _small_solutions(moved, evaluator) if multiplicity > 1 else [_regular_solution(moved, evaluator)]
            solutions += [multiply(monomial(QQ.one(), slope), add(constant(value), tail)) for tail in tails]
        left = max(edge)
    return solutions


def _regular_solution(plane: Plane, evaluator: MakeEvaluator) -> Node:
    if all(j for _, j in plane):
        return Finite({})
    t, y, step = SR.var("_t"), SR.var("_y"), rational_gcd(i for i, _ in plane)
    expression = sum(to_expression(c) * t ** (i / step) * y**j for (i, j), c in plane.items())
    return compose(Root(Curve(expression, Point(t, SR.zero(), 1), y, evaluator), QQ.zero()), monomial(QQ.one(), step))


def branch_nodes(curve: Curve, value: Scalar) -> list[Node]:
    whole = curve.polynomial_in_y(QQ.one())
    if whole is None or whole.degree() < 1:
        raise ValueError(
            f"{curve.expression} is not a polynomial in {curve.point.variable} and {curve.y} that holds {curve.y}"
        )
    found = []
    for irreducible in factors_in_y(whole):
        rows = [numerator_and_denominator(c)[0] for c in irreducible.list()]
        plane = {(QQ(i), j): narrow(c) for j, row in enumerate(rows) for i, c in row.dict().items()}
        found += [
            add(constant(value), small) for small in _small_solutions(_moved(plane, QQ.zero(), value), curve.evaluator)
        ]
    if not found:
        raise ValueError(
            f"no branch of the curve {curve.expression} = 0 passes through ({curve.point.describe()}, {value})"
        )
    return found
