"""The value of a series at a point: which method serves, and what to say when none does."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from math import log2
from typing import Any, NamedTuple

from sage.all import QQ, SR, ZZ, ComplexBallField, RealBallField

from ..calculus.branches import limit
from ..domains.constants import elementary
from ..domains.constants.field import Scalar, is_rational, narrow
from ..domains.constants.signs import IMAGINARY_UNIT, has_parameters, is_real
from ..domains.constants.symbolic import to_constant, to_expression
from ..errors import FPSError, NotHolonomicError, UndecidedError
from ..holonomic.guessing import solution
from ..holonomic.proof import is_zero
from ..holonomic.translation import operator_of
from ..limits import check_limit, current_limits, enforced, metered
from ..operators.operator import Monomial, transposed
from ..progress import Progress
from ..series.analytic import Solution
from ..series.arithmetic import Finite
from ..series.node import Node
from ..series.point import Point
from .radius import radius_of_convergence
from .values.bounded import NoBoundYet, enclosure, size
from .values.continuation import (
    Curve,
    MeetsSingularPoint,
    approximate_roots,
    coefficients_in,
    holonomic,
    local_basis,
    segments,
)
from .values.discs import Disc
from .values.frobenius import power, solution_values
from .values.precision import to_precision
from .values.splitting import can_split, sum_by_splitting

MODEST_ORDER = 8
HIGH_PRECISION = 1000  # from here on, binary splitting pays
# Past these parts of the way to a singular point, several short steps beat one sum, in balls and by splitting.
DIRECT_RATIO, SPLIT_RATIO = 0.4, 0.99
FIRST_LENGTH = 48
UNIT_OF_WORK = 20  # terms times words


class Target(NamedTuple):
    """A point for the series' variable: a constant, or a ball."""

    place: Any
    point: Point

    def is_exact(self) -> bool:
        return not hasattr(self.place, "rad")

    def in_balls(self, field: Any) -> Any:
        return enclosure(self.place, field) if self.is_exact() else field(self.place)

    def offset(self, field: Any) -> Any:
        """t, or 1/t at infinity."""
        at = QQ.zero() if self.point.at is None else to_constant(self.point.at)
        if self.is_exact():
            return enclosure(self.point.side * (self.place - at), field)
        return self.point.side * (field(self.place) - enclosure(at, field))

    def local(self, field: Any) -> tuple[Any, Any]:
        """t and its logarithm."""
        offset = self.offset(field)
        return (1 / offset, -offset.log()) if self.point.at is None else (offset, offset.log())

    def exact_local(self) -> Scalar:
        side = self.point.side
        return narrow(side / self.place if self.point.at is None else side * (self.place - to_constant(self.point.at)))


def value_at(node: Node, target: Target, precision: int, path: list[Target] | None) -> Any:
    """A real ball if the value is plainly real, else a complex one."""
    places = [stop.place for stop in [target, *(path or ())] if stop.is_exact()]
    if any(atom.has_parameters for atom, _ in node.atoms) or any(map(has_parameters, places)):
        raise ValueError("a value needs numbers for all parameters; give them with subs")
    if target.point.at is None and target.is_exact() and not target.place and not isinstance(node, Finite):
        raise ValueError("0 lies outside the region where a series at infinity converges")
    if is_zero(node):
        return RealBallField(precision).zero()
    method = _Sum(node, target) if path is None else _Continued(node, [*path, target])
    (value,) = to_precision(lambda field: [method.value(field)], precision, target.is_exact())
    is_plainly_real = path is None and node.is_plainly_real() and _powers_are_real(node, target)
    if is_plainly_real or value.imag().is_zero():
        return RealBallField(precision)(value.real())
    return ComplexBallField(precision)(value)


def _powers_are_real(node: Node, target: Target) -> bool:
    offset = target.offset(ComplexBallField(64))
    is_on_axis = is_real(target.exact_local()) if target.is_exact() and offset else offset.imag().is_zero()
    return is_on_axis and (offset.real() > 0 or (node.is_plain() and node.lower in ZZ and node.step in ZZ))


class _Continued:
    def __init__(self, node: Node, stops: list[Target]) -> None:
        try:
            self.series = holonomic(node)
        except NotHolonomicError:
            raise NotHolonomicError("only a holonomic series can be continued along a path") from None
        while len(stops) > 1 and stops[0].is_exact() and stops[0].point.at is not None and not stops[0].exact_local():
            stops = stops[1:]
        self.stops = stops

    def value(self, field: Any) -> Any:
        point, (first, logarithm) = self.stops[0].point, self.stops[0].local(field)
        curves: list[Curve] = segments([stop.offset(field) for stop in self.stops])
        if point.at is None:
            curves = [_reciprocal(curve) for curve in curves]
        try:
            return self.series.along([*segments([field.zero(), first]), *curves], field, logarithm)[0]
        except MeetsSingularPoint as error:
            near = point.side / error.near if point.at is None else point.at + point.side * error.near
            raise ValueError(f"{error}, near {SR(near).n(20)}; let the path go around it") from None


def _reciprocal(curve: Curve) -> Curve:
    return lambda part: 1 / curve(part)


class _Sum:
    """Inside the disc of convergence."""

    def __init__(self, node: Node, target: Target) -> None:
        self.node, self.target, self.length = node, target, FIRST_LENGTH

    def value(self, field: Any) -> Any:
        t, logarithm = self.target.local(field)
        if t.is_zero():
            if (value := limit(self.node)) is None:
                raise ValueError(f"the series has no finite value at {self.target.point.describe()}")
            return enclosure(value, field)
        if isinstance(self.node, Finite):
            return self._monomials(self.node.monomials, t, logarithm)
        series = self._solution
        ratio = 1.0 if series is None else _convergence_ratio(series, t)
        if series is not None and ratio > DIRECT_RATIO and self._has_quick_bound(t):
            return self._by_discs(t, logarithm)
        if series is not None and ratio < 1:
            return self._by_equation(series, ratio, t, logarithm)
        if series is not None and self._is_inside:
            return self._past_apparent_singularities(field)
        return self._by_discs(t, logarithm)

    def _monomials(self, terms: Any, t: Any, logarithm: Any) -> Any:
        field = t.parent()
        return sum(
            enclosure(c, field) * power(t, logarithm, enclosure(m.total, field)) * (logarithm**m.log if m.log else 1)
            for m, c in terms.items()
        )

    @cached_property
    def _solution(self) -> Solution | None:
        with suppress(FPSError), enforced(current_limits().at_most(MODEST_ORDER)), metered():
            series = self.node if isinstance(self.node, Solution) else solution(operator_of(self.node), self.node)
            if isinstance(series, Solution) and series.operator.polynomials[0].degree() == series.operator.order():
                return series
        return None

    def _has_quick_bound(self, t: Any) -> bool:
        """Then the parts of the series are a shorter way than steps with the large equation of the whole."""
        if isinstance(self.node, Solution) or t.parent().precision() >= HIGH_PRECISION:
            return False
        try:
            Disc(self.node, size(t), 2 * FIRST_LENGTH, t.parent())
        except (NoBoundYet, UndecidedError):
            return False
        return True

    def _by_equation(self, series: Solution, ratio: float, t: Any, logarithm: Any) -> Any:
        field = t.parent()
        if field.precision() >= HIGH_PRECISION and self.target.is_exact() and ratio < SPLIT_RATIO and can_split(series):
            s = elementary.power(self.target.exact_local(), series.operator.step)
            if is_rational(s) and field(s).overlaps(power(t, logarithm, series.operator.step)):
                return sum_by_splitting(series, s, t, logarithm)
        if ratio > DIRECT_RATIO:
            return _Continued(series, [self.target]).value(field)
        return solution_values(series, t, logarithm)[0]

    @cached_property
    def _is_inside(self) -> bool:
        """Whether the radius proves it. Raises the error for a point that is outside."""
        try:
            radius = SR(radius_of_convergence(self.node))
        except FPSError:
            return False
        if radius.is_infinity():
            return True
        field = ComplexBallField(256)
        if self.target.local(field)[0].abs() < enclosure(to_constant(radius), field).real():
            return True
        place = to_expression(self.target.place) if self.target.is_exact() else self.target.place
        raise ValueError(
            f"{place} is not inside the disc of convergence, whose radius in {self.target.point.local_variable()} is "
            f"{radius}" + ("" if radius.is_trivial_zero() else "; a path continues a holonomic series beyond it")
        )

    def _past_apparent_singularities(self, field: Any) -> Any:
        """Within the disc every path that does not circle 0 gives the sum."""
        series, (t, logarithm) = holonomic(self.node), self.target.local(field)
        end = self.target.exact_local() if self.target.is_exact() else None
        for tilt in (0, QQ((1, 7)), QQ((-2, 11)), QQ((3, 13))):
            turn = (1 + tilt * IMAGINARY_UNIT) / 64
            with suppress(MeetsSingularPoint):
                ball = enclosure(turn, field)
                vertices = [field.zero(), t * ball, t * (ball + QQ((31, 32))), t]
                return series.along(segments(vertices), field, logarithm + ball.log())[0]
            if end is not None and tilt and (self.node.is_plain() and self.node.step in ZZ and self.node.lower in ZZ):
                with suppress(MeetsSingularPoint):
                    basis, via = local_basis(self.node, end), [end * turn, end * (turn + QQ((31, 32)))]
                    found = dict(zip(basis.monomials, coefficients_in(self.node, end, basis, via, field)))
                    return found.get(Monomial(QQ.zero()), field.zero())  # the lowest term is a free one
        return self._by_discs(t, logarithm)

    def _by_discs(self, t: Any, logarithm: Any) -> Any:
        """With more terms until the tail is below the rounding. Failures count as work, since it may diverge."""
        field, progress, last = t.parent(), Progress("bounding the tail after %d terms"), None
        while True:
            progress(self.length)
            try:
                disc = Disc(self.node, size(t), self.length, field)
            except NoBoundYet:
                self._give_up_if_hopeless(field)
                self.length *= 2
                raise
            except UndecidedError:
                _ = self._is_inside
                raise
            tail = max(part.tail.upper() for part in disc.parts.values())
            whole = max(part._replace(tail=0).norm().upper() for part in disc.parts.values())
            missing = float((tail / whole).log2()) + field.precision() - 24 if whole else field.precision()
            if missing <= 0 or not tail:
                return disc.value(t, logarithm)
            if last is not None and not missing < last[1]:
                self._give_up_if_hopeless(field)
                raise NoBoundYet
            more = self.length if last is None else int(missing * (self.length - last[0]) / (last[1] - missing)) + 8
            last, self.length = (self.length, missing), self.length + min(more, 3 * self.length)
            if not missing < 2 * field.precision():
                self._give_up_if_hopeless(field)

    def _give_up_if_hopeless(self, field: Any) -> None:
        if not self._is_inside:
            work = self.length * field.precision() * log2(self.length) // UNIT_OF_WORK
            check_limit("max_work", int(work), "the work of bounding the tail of a series that may diverge here")


def _convergence_ratio(series: Solution, t: Any) -> float:
    """About how much of the way to the nearest singular point of the equation ``t`` has gone, in t^step."""
    roots = approximate_roots(transposed(series.operator.polynomials)[-1])
    ratio = size(t).upper() ** series.operator.step / min(map(abs, roots)) if roots else 0
    return 1.0 if ratio > 1 - 2.0**-40 else float(ratio)
