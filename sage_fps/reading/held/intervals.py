"""Signs and zeros of an expression on an interval, all proved."""

from __future__ import annotations

import operator
from functools import cmp_to_key
from itertools import pairwise
from math import prod
from typing import Any, NamedTuple

import sage.all as sage
from sage.all import QQ, SR, QQbar, pi
from sage.symbolic.operators import add_vararg, mul_vararg

from ...calculus.exponents import is_positive
from ...domains.constants import signs
from ...domains.constants.algebraic import to_algebraic_number
from ...domains.constants.balls import ball
from ...domains.constants.field import Scalar, atoms_of, is_integer, is_rational, narrow
from ...domains.constants.symbolic import constant_at, operator_name, to_constant, to_expression
from ...domains.factoring import factor, roots_of_quadratic
from ...domains.polynomials import polynomial
from ...errors import FPSError, UndecidedError
from ...limits import check_limit
from .products import as_power, separated, terms_of

SAME_SIGN = ("sinh", "tanh", "arctan", "arcsinh", "erf", "erfi")
ALWAYS_REAL = (*SAME_SIGN, "exp", "sin", "cos", "tan", "cosh", "erfc", "abs", "sgn", "floor", "sin_integral")
INVERSES = {"sinh": sage.arcsinh, "arcsinh": sage.sinh, "arctan": sage.tan, "log": sage.exp}
# Their numerators.
QUOTIENTS: dict[str | None, Any] = {
    "cot": sage.cos,
    "coth": sage.cosh,
    **dict.fromkeys(("sec", "csc", "sech", "csch"), lambda _: 1),
}
IN_ARB = "exp log sin cos tan sinh cosh tanh arctan arcsin arccos arcsinh erf erfc gamma".split()
MOST_BALLS, HIGHEST_ZERO = 4000, 8


def order(first: Any, second: Any) -> int:
    """The sign of the difference of two real numbers or infinities."""
    ranks = [end.is_positive_infinity() - end.is_negative_infinity() for end in (first, second)]
    if any(ranks):
        return (ranks[0] > ranks[1]) - (ranks[0] < ranks[1])
    return signs.sign(to_constant(first - second))


class Sign(NamedTuple):
    side: int
    is_strict: bool  # else the value may also be zero


POSITIVE, NOT_NEGATIVE = Sign(1, True), Sign(1, False)


def _constant_sign(value: Scalar) -> Sign | None:
    side = signs.known_sign(value) if signs.is_real(value) else None
    return None if side is None else Sign(side or 1, bool(side))


class Interval(NamedTuple):
    """The open interval of the real ``t`` from ``low`` to ``high``, which may be infinite."""

    t: Any
    low: Any
    high: Any

    def pieces(self, points: list[Any]) -> list[Interval]:
        ends = [self.low]
        for point in sorted([*points, self.high], key=cmp_to_key(order)):
            if order(point, ends[-1]):
                ends.append(point)
        return [Interval(self.t, low, high) for low, high in pairwise(ends)]

    def middle(self) -> Any:
        if self.low.is_infinity():
            return SR.zero() if self.high.is_infinity() else self.high - 1
        return self.low + 1 if self.high.is_infinity() else (self.low + self.high) / 2

    def is_real(self, g: Any) -> bool:
        """False if that is not evident."""
        if not g.has(self.t):
            return signs.is_real(to_constant(g))
        head, operands, name = g.operator(), g.operands(), operator_name(g)
        if not all(map(self.is_real, operands)):
            return name == "abs"
        if name == "log" or (head is operator.pow and not _is_whole(operands[1])):
            return self.sign(operands[0]) in (POSITIVE, NOT_NEGATIVE)
        return name is None or name in ALWAYS_REAL

    def sign(self, g: Any) -> Sign | None:
        """``None`` if it is not evident."""
        if not g.has(self.t):
            return _constant_sign(to_constant(g))
        head, operands, name = g.operator(), g.operands(), operator_name(g)
        if g.is_polynomial(self.t) and g.degree(self.t) == 1:
            return self._linear_sign(g)
        if head in (add_vararg, mul_vararg):
            parts = [part for part in map(self.sign, operands) if part is not None]
            if len(parts) < len(operands):
                return None
            if head is mul_vararg:
                return Sign(prod(part.side for part in parts), all(part.is_strict for part in parts))
            is_one_sided = len({part.side for part in parts}) == 1
            return Sign(parts[0].side, any(part.is_strict for part in parts)) if is_one_sided else None
        if not all(map(self.is_real, operands)):
            return NOT_NEGATIVE if name == "abs" else None
        if name in ("exp", "cosh", "erfc"):
            return POSITIVE
        inner = self.sign(operands[0]) if head is operator.pow or name in (*SAME_SIGN, "abs") else None
        count = int(operands[1]) if head is operator.pow and _is_whole(operands[1]) else None
        if name == "abs" or (count is not None and count % 2 == 0):
            return Sign(1, inner is not None and inner.is_strict)
        return inner if inner is None or inner.side > 0 or count is not None or name is not None else None

    def _linear_sign(self, g: Any) -> Sign | None:
        level, slope = constant_at(g, {self.t: SR.zero()}), constant_at(g.derivative(self.t), {self.t: SR.zero()})
        ends = [
            (slope if end.is_positive_infinity() else -slope) if end.is_infinity() else level + slope * to_constant(end)
            for end in (self.low, self.high)
        ]
        found = [_constant_sign(narrow(value)) for value in ends if value]
        return found[0] if found and found[0] == found[-1] and signs.is_real(level) else None

    def zeros(self, g: Any) -> list[Any]:
        """Points of the interval, among which are all zeros of ``g`` at which its parts are finite."""
        if not g.has(self.t) or operator_name(g) == "exp":
            return []
        if (sign := self.sign(g)) is not None and sign.is_strict:
            return []
        if g.operator() is mul_vararg:
            return [zero for operand in g.operands() for zero in self.zeros(operand)]
        if g.operator() is operator.pow or operator_name(g) == "abs":
            return self.zeros(g.operands()[0])
        if operator_name(g) in QUOTIENTS:
            return self.zeros(SR(QUOTIENTS[operator_name(g)](g.operands()[0])))
        if g.is_polynomial(self.t):
            return self._inside(self._roots(g))
        found = self._by_inverting(g)
        if found is None:
            numerator, denominator = g.numerator_denominator()
            found = self.zeros(numerator) if denominator.has(self.t) else self._by_balls(g)
        return found

    def _inside(self, candidates: list[Scalar]) -> list[Any]:
        points = [to_expression(c) for c in candidates if signs.is_real(c)]
        return [point for point in points if order(point, self.low) > 0 and order(point, self.high) < 0]

    def _roots(self, g: Any) -> list[Scalar]:
        """The real ones, and perhaps others."""
        roots = []
        for p, _ in factor(polynomial(map(to_constant, g.expand().coefficients(self.t, sparse=False)))):
            if p.degree() == 1:
                roots.append(narrow(-p[0] / p[1]))
            elif p.degree() == 2:
                if _constant_sign(narrow(4 * p[0] * p[2] - p[1] ** 2)) != POSITIVE or not all(map(signs.is_real, p)):
                    roots += roots_of_quadratic(p)
            elif all(atom.is_algebraic_number for atom, _ in atoms_of(p.list())):
                found = QQbar["t"](list(map(to_algebraic_number, p.list()))).roots(multiplicities=False)
                roots += [to_constant(root) for root in found if root.imag().is_zero()]
            else:
                roots += map(to_constant, self._by_balls(sum(to_expression(c) * self.t**i for i, c in enumerate(p))))
        return roots

    def _by_inverting(self, g: Any) -> list[Any] | None:
        """For a constant plus a multiple of one power or one function of a real argument."""
        moving = [term for term in terms_of(g) if term.has(self.t)]
        if len(moving) > 1:
            return None
        weight, h = separated(moving[0], self.t)
        (base, exponent), name = as_power(h), operator_name(h)
        level, size = to_constant(g - moving[0]), to_constant(weight)
        if h.operator() is mul_vararg or not all(map(self.is_real, h.operands())):
            return None
        if level and operator_name(base) in ("sin", "cos") and _is_whole(exponent) and int(exponent) > 0:
            ends = [narrow(1 + size / level * end) for end in (1, -(int(exponent) % 2))]
            if all(signs.is_real(end) and end and is_positive(end) for end in ends):
                return []
        value = narrow(-level / size)
        if not signs.is_real(value):
            return [] if self.is_real(h) else None
        arguments = self._solutions(name, base, exponent, value)
        if arguments is None:
            return None
        u = exponent if exponent.has(self.t) else h.operands()[0]
        return [zero for argument in arguments for zero in self.zeros(u - argument)]

    def _solutions(self, name: str | None, base: Any, exponent: Any, value: Scalar) -> list[Any] | None:
        """Real arguments, among which are all at which a function or a power takes the value."""
        v = to_expression(value)
        if name == "exp" or (exponent.has(self.t) and not base.has(self.t) and self.sign(base) == POSITIVE):
            return [sage.log(v) / (1 if name else sage.log(base))] if signs.sign(value) > 0 else []
        if name is None and not exponent.has(self.t):
            root = (signs.sign(value) * v) ** (1 / exponent)
            return [root, -root]
        if name in INVERSES:
            return [INVERSES[name](v)]
        if name == "cosh":
            return [sage.arccosh(v), -sage.arccosh(v)] if signs.sign(value - 1) >= 0 else []
        if name in (*SAME_SIGN, "arcsin", "arctanh") and not value:
            return [SR.zero()]
        if name in ("sin", "cos", "tan"):
            if name != "tan" and signs.sign(1 - value**2) < 0:
                return []
            first = getattr(sage, "arc" + name)(v)
            return self._repeated(base.operands()[0], [first, -first if name == "cos" else pi - first], name == "tan")
        return None

    def _repeated(self, u: Any, firsts: list[Any], has_half_period: bool) -> list[Any] | None:
        """The values modulo 2*pi that a linear argument can reach."""
        if self.low.is_infinity() or self.high.is_infinity() or u.derivative(self.t).has(self.t):
            return None
        turns = [constant_at(u / (2 * pi), {self.t: end}) for end in (self.low, self.high)]
        if any(map(signs.has_parameters, turns)):
            return None
        low, high = sorted(map(signs.floor_of_real_part, turns))
        check_limit("max_degree", high - low, "the number of periods in the range of an integral")
        firsts = [firsts[0], firsts[0] + pi] if has_half_period else firsts
        return [first + 2 * pi * k for k in range(low - 1, high + 2) for first in firsts]

    def _by_balls(self, g: Any) -> list[Any]:
        """Shows that there is no zero, but for 0 and the ends."""
        if len(g.variables()) == 1 and not self.low.is_infinity() and not self.high.is_infinity():
            try:
                inner = [zero for zero in self._inside([QQ.zero()]) if not constant_at(g, {self.t: zero})]
                if all(piece._has_no_zero(g) for piece in self.pieces(inner)):
                    return inner
            except (FPSError, ArithmeticError, ValueError):
                pass
        raise UndecidedError("cannot find the singular points in the range of an integral")

    def _has_no_zero(self, g: Any) -> bool:
        """Beside a zero of order m at an end, g has no other where its m-th derivative has none."""
        low, high = (ball(to_constant(end), 100) for end in (self.low, self.high))
        at_ends = {0: self._first_derivative_not_zero(g, self.low), 1: self._first_derivative_not_zero(g, self.high)}
        pending = [(QQ.zero(), QQ.one())]
        for _ in range(MOST_BALLS):
            if not pending:
                return True
            start, stop = pending.pop()
            place = low + (high - low) * low.parent()(
                low.real().parent()((start + stop) / 2).add_error((stop - start) / 2)
            )
            tests = [g, *(at_ends[end] for end in at_ends if end in (start, stop))]
            if all(_enclosure(test, self.t, place).contains_zero() for test in tests):
                pending += [(start, (start + stop) / 2), ((start + stop) / 2, stop)]
        return False

    def _first_derivative_not_zero(self, g: Any, end: Any) -> Any:
        current = g
        try:
            for _ in range(HIGHEST_ZERO):
                if constant_at(current, {self.t: end}):
                    return current
                current = current.derivative(self.t)
        except (FPSError, ArithmeticError, ValueError):
            pass
        return g


def _is_whole(exponent: Any) -> bool:
    return exponent.is_numeric() and is_integer(to_constant(exponent))


def _enclosure(g: Any, t: Any, place: Any) -> Any:
    """Of the values on a ball; it holds every number unless the expression is analytic there."""
    if not g.has(t):
        value = to_constant(g)
        return place.parent()(value) if is_rational(value) else ball(value, 100)
    head, name = g.operator(), operator_name(g)
    if head is None:
        return place
    parts = [_enclosure(operand, t, place) for operand in g.operands()]
    if head is operator.pow and _is_whole(g.operands()[1]):
        return parts[0] ** int(g.operands()[1])
    if head in (add_vararg, mul_vararg):
        return head(*parts)
    if head is not operator.pow and (name not in IN_ARB or len(parts) > 1):
        raise UndecidedError(f"no enclosure of {name} is known")
    has_cut = head is operator.pow or name == "log" or (name or "").startswith("arc")
    value = parts[0] ** parts[1] if head is operator.pow else getattr(parts[0], name or "")()
    if has_cut and not (parts[0].imag().is_zero() and (name in SAME_SIGN or _is_off_cut(name, parts[0].real()))):
        return place.parent()(sage.NaN)
    return value


def _is_off_cut(name: str | None, real: Any) -> bool:
    return bool(abs(real) < 1 if name in ("arcsin", "arccos") else real > 0)
