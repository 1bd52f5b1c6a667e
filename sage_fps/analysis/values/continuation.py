"""Analytic continuation of a holonomic series along a path, and its coefficients at a regular singular point."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from sage.all import CBF, QQ, RBF, RR, ZZ, ComplexBallField, ComplexField, RealIntervalField, matrix, oo, pari, vector

from ...domains.constants.field import Scalar
from ...domains.factoring import squarefree_parts
from ...domains.polynomials import Polynomial, falling, scaled, substituted
from ...domains.roots import all_roots
from ...errors import UndecidedError
from ...holonomic.guessing import any_operator, solution
from ...holonomic.translation import operator_of
from ...operators.operator import Monomial, Operator
from ...progress import Progress
from ...series.analytic import Solution
from ...series.node import Node, once_per_node
from .bounded import NoBoundYet, enclosure, size
from .frobenius import Equation, solution_values
from .precision import to_precision

FLOATS = ComplexField(100)
SHORTEST_STEP = QQ(2) ** -48  # of a curve; so near, the path is taken to meet the singular point
STRIDE = 0.4  # of the distance to the nearest singular point
Curve = Callable[[Any], Any]  # takes a ball of parameters in [0, 1] to a ball around that part of the curve


class MeetsSingularPoint(ValueError):
    def __init__(self, near: Any) -> None:
        super().__init__("the path meets a singular point of the differential equation")
        self.near = near


def segments(vertices: list[Any]) -> list[Curve]:
    return [_segment(a, b) for a, b in pairwise(vertices)]


def _segment(start: Any, end: Any) -> Curve:
    return lambda part: start + (end - start) * part


def approximate_roots(p: Polynomial) -> list[Any]:
    """They only steer: each step proves for itself that its disc holds no singular point."""
    field, roots = ComplexBallField(200), []
    for part, _ in squarefree_parts(p) if p.degree() > 0 else ():
        roots.extend(pari([enclosure(c, field).mid() for c in part.list()]).Polrev().polroots(precision=100))
    return [FLOATS(root) for root in roots]


class Holonomic:
    """A series with an equation in the powers of d/dt."""

    def __init__(self, series: Solution) -> None:
        self.series, self.coefficients = series, series.operator.derivatives()
        self.order = len(self.coefficients) - 1
        leading = self.coefficients[-1]
        self.is_singular_at_zero = not leading[0]
        self.singular_points = approximate_roots(leading.shift(-leading.valuation()))

    def _distance(self, point: Any, with_zero: bool) -> Any:
        return min((abs(point - other) for other in self.singular_points + [0] * with_zero), default=FLOATS(oo).real())

    def _step(self, centre: Any, derivatives: list[Any], end: Any, reach: Any) -> list[Any]:
        """From the Taylor coefficients at the centre to those at the end. Fails unless analytic within ``reach``."""
        field = end.parent()
        ring = field["t"]
        moved = [ring([enclosure(c, field) for c in p.list()])(ring([centre, 1])) for p in self.coefficients]
        polynomials = [ring.zero()] * (self.order + max(p.degree() for p in moved) + 1)
        for k, p in enumerate(moved):
            for i, c in enumerate(p.list()):
                polynomials[i - k + self.order] += ring(falling(k)) * c
        equation, u = Equation(polynomials, QQ.one(), reach), end - centre
        return _taylor(equation.values(field.zero(), [[c] for c in derivatives], u, None, self.order), u)

    def along(self, curves: list[Curve], field: Any, first_logarithm: Any = None) -> list[Any]:
        """
        The Taylor coefficients at the end of the curves. The first is a ray from 0, on which the logarithm is the
        principal one, or that which ends in ``first_logarithm``.
        """
        end = curves[0](field.one())
        part = min(QQ.one(), _dyadic(STRIDE * self._distance(0, False) / size(end).upper()))
        here = curves[0](field(part))
        logarithm = (end.log() if first_logarithm is None else first_logarithm) + field(part).log()
        values = _taylor(solution_values(self.series, here, logarithm, self.order), here)
        progress = Progress("continuing along a path: at %s")
        for following, reach in self._stations(curves, part, here):
            progress(CBF(here).mid())
            values, here = self._step(here, values, following, reach), following
        return values

    def _stations(self, curves: list[Curve], done: Any, here: Any) -> Iterator[tuple[Any, Any]]:
        """Each next point, and the radius of a disc about the last one that holds the curve up to there."""
        field = here.parent()
        for curve in curves:
            length = 1 - done
            while done < 1:
                allowed = STRIDE * self._distance(FLOATS(here.mid()), self.is_singular_at_zero)
                length = min(2 * length, 1 - done)
                while not (reach := _reach(curve, done, length, here)).upper() <= allowed:
                    length /= 2
                    if length < SHORTEST_STEP:
                        raise MeetsSingularPoint(here.mid())
                done += length
                following = curve(field(done))
                if not (following - here).contains_zero():
                    yield following, reach
                    here = following
                elif not (following - here).is_zero():
                    raise NoBoundYet
            done = QQ.zero()


def _dyadic(ratio: Any) -> Any:
    return QQ(2) ** RR(ratio).log2().floor() if ratio < 1 else QQ.one()


def _reach(curve: Curve, start: Any, length: Any, centre: Any) -> Any:
    field = centre.parent()
    ends = [start + length * i / 4 for i in range(5)]
    pieces = [curve(field(RealIntervalField(field.precision())(*pair))) for pair in pairwise(ends)]
    return RBF.zero().max(*(size(piece - centre) for piece in [*pieces, curve(field(start + length))]))


def _taylor(thetas: list[Any], point: Any) -> list[Any]:
    """The Taylor coefficients at a point from the powers of theta there."""
    return [
        sum(c * value for c, value in zip(falling(k).list(), thetas)) / (ZZ(k).factorial() * point**k)
        for k in range(len(thetas))
    ]


@once_per_node
def holonomic(node: Node) -> Holonomic:
    """For a series that is not zero."""
    series = node if isinstance(node, Solution) else solution(any_operator(node), node)
    whole = solution(operator_of(series, QQ.one()), series)
    assert isinstance(whole, Solution)
    return Holonomic(whole)


class LocalBasis(NamedTuple):
    """The equation in u = 1 - t/point, and the monomials in u whose coefficients it leaves free."""

    operator: Operator
    monomials: list[Monomial]


def local_basis(node: Node, point: Scalar) -> LocalBasis:
    """The series is the sum of a coefficient times ``Solution(operator, {monomial: 1})`` over the monomials."""
    coefficients = holonomic(node).coefficients
    operator = Operator.from_derivatives(
        [scaled(substituted(c, -point, point), (-1 / point) ** k) for k, c in enumerate(coefficients)]
    )
    if operator.polynomials[0].degree() < operator.order():
        raise UndecidedError(f"{point} is an irregular singular point of the differential equation")
    roots = all_roots(operator.polynomials[0])
    return LocalBasis(operator, [Monomial.of(root, log) for root, count in roots for log in range(count)])


def local_coefficients(node: Node, point: Scalar, precision: int = 64, via: Any = ()) -> dict[Monomial, Any]:
    """
    Balls for the coefficients in the :func:`local_basis`, the largest to about this precision.

    The path runs from 0 through the constants ``via`` and arrives along the ray to the point, where u > 0.
    """
    basis = local_basis(node, point)
    return dict(
        zip(basis.monomials, to_precision(lambda field: coefficients_in(node, point, basis, via, field), precision))
    )


def coefficients_in(node: Node, point: Scalar, basis: LocalBasis, via: Any, field: Any) -> list[Any]:
    series, centre = holonomic(node), enclosure(point, field)
    gaps = [abs(1 - other / FLOATS(centre.mid())) for other in [*series.singular_points, 0]]
    u = field(_dyadic(STRIDE * min(gap for gap in gaps if gap > 2.0**-60)))
    vertices = [field.zero(), *(enclosure(vertex, field) for vertex in via), centre * (1 - u)]
    values = [c * (-centre) ** k for k, c in enumerate(series.along(segments(vertices), field))]
    columns = [
        _taylor(solution_values(Solution(basis.operator, {m: QQ.one()}), u, u.log(), series.order), u)
        for m in basis.monomials
    ]
    try:
        return list(~matrix(field, columns).transpose() * vector(field, values))
    except ZeroDivisionError:
        raise NoBoundYet from None
