"""Bounds on the tail of a series that a rule for its coefficients defines, from the size of each factor of the rule."""

from __future__ import annotations

import operator
from functools import reduce
from typing import Any, NamedTuple

from sage.all import CBF, QQ, RBF, RIF, ZZ
from sage.symbolic.operators import add_vararg, mul_vararg

from ...domains.constants.field import is_integer, is_rational, narrow
from ...domains.constants.symbolic import operator_name, to_constant
from ...errors import UndecidedError
from .bounded import NoBoundYet, enclosure, geometric

ONE = RBF.one()


class Size(NamedTuple):
    """From some index on, the absolute value lies in ``scale`` times base^k * k!^factorials * k^degree."""

    scale: Any
    base: Any = ONE
    factorials: Any = QQ.zero()
    degree: Any = RBF.zero()

    def times(self, other: Size) -> Size:
        return Size(
            self.scale * other.scale,
            self.base * other.base,
            self.factorials + other.factorials,
            self.degree + other.degree,
        )

    def power(self, exponent: Any) -> Size:
        return Size(self.scale**exponent, self.base**exponent, self.factorials * exponent, self.degree * exponent)


def _between(low: Any, high: Any) -> Any:
    return RBF(RIF(RBF(low).lower(), RBF(high).upper()))


def _number(expression: Any) -> Any:
    return enclosure(to_constant(expression), CBF)


class _Sizes:
    """For k from ``first`` on, which is at least 2."""

    def __init__(self, k: Any, first: int) -> None:
        self.k, self.first = k, ZZ(first)

    def of(self, expression: Any) -> Size:
        head, operands = expression.operator(), expression.operands()
        if not expression.has(self.k):
            return Size(_number(expression).abs())
        if head is mul_vararg:
            return reduce(Size.times, map(self.of, operands))
        if head is operator.pow:
            return self._power(expression, *operands)
        if expression.is_polynomial(self.k):
            *lower, leading = (_number(c).abs() for c in expression.expand().list(self.k))
            rest = sum((c / self.first**i for i, c in enumerate(reversed(lower), 1)), RBF.zero())
            return Size(_between(leading - rest, leading + rest), degree=RBF(len(lower)))
        if head is add_vararg:
            sizes = list(map(self.of, operands))
            scales, bases, factorials, degrees = zip(*sizes)
            return Size(_between(0, sum(scales)), bases[0].max(*bases), max(factorials), degrees[0].max(*degrees))
        return self._function(expression, operator_name(expression), operands)

    def _linear(self, expression: Any) -> tuple[Any, Any]:
        slope = expression.derivative(self.k)
        if slope.has(self.k):
            raise _unknown()
        return to_constant(slope), to_constant(expression.subs({self.k: 0}))

    def _power(self, expression: Any, base: Any, exponent: Any) -> Size:
        if not base.has(self.k):
            slope, shift = (enclosure(c, CBF) * _number(base).log() for c in self._linear(exponent))
            return Size(shift.exp().abs(), slope.exp().abs())
        if exponent.has(self.k):
            raise _unknown()
        if is_rational(value := to_constant(exponent)):
            return self.of(base).power(narrow(value))
        if not base.is_trivially_equal(self.k):
            raise _unknown()
        return Size(ONE, degree=_number(exponent).real())

    def _shift(self, argument: Any) -> Any:
        """The c of an argument k + c."""
        slope, shift = self._linear(argument)
        if slope != 1 or not is_integer(shift):
            raise _unknown()
        if self.first + narrow(shift) < 2:
            raise NoBoundYet
        return ZZ(narrow(shift))

    def _factorial(self, shift: Any) -> Size:
        """(k + shift)! is k! times or over |shift| factors between k - |shift| and k + |shift|."""
        spread = abs(shift) / self.first
        return Size(_between(1 - spread, 1 + spread) ** shift, ONE, QQ.one(), RBF(shift))

    def _function(self, expression: Any, name: str | None, operands: list[Any]) -> Size:
        if name == "exp":
            return self._power(expression, expression.parent()(1).exp(), operands[0])
        if name in ("sin", "cos") and all(enclosure(c, CBF).imag().is_zero() for c in self._linear(operands[0])):
            return Size(_between(0, 1))
        if name in ("factorial", "gamma") and len(operands) == 1:
            return self._factorial(self._shift(operands[0]) - (name == "gamma"))
        if name == "zeta":
            self._shift(operands[0])
            return Size(_between(1, 2))
        if name in ("harmonic_number", "log") and len(operands) == 1:
            return Size(_between(0, 1 + abs(self._shift(operands[0])) / self.first), degree=ONE)
        if name == "stieltjes" and not self._shift(operands[0]):  # Berndt's bound
            return self._factorial(ZZ(-1)).times(Size(_between(0, 4), 1 / RBF.pi()))
        if name == "psi" and len(operands) == 2 and not operands[1].has(self.k):
            # n! times the sum of (a + j)^(-n - 1), in which no term is larger than a^(-n - 1) for a > 0.
            shift, a = self._shift(operands[0]), _number(operands[1]).real()
            if a > 0:
                return self._factorial(shift).times(Size(_between(0, (1 + a) * a ** (-shift - 1)), 1 / a))
        raise _unknown()


def _unknown() -> UndecidedError:
    return UndecidedError("no bound is known for the coefficients that a rule defines")


def rule_tail(rule: Any, k: Any, first: int, radius: Any) -> Any:
    """A bound on the sum of |rule| * radius^k over k from ``first`` on."""
    if first < 2:
        raise NoBoundYet
    scale, base, factorials, degree = _Sizes(k, first).of(rule)
    if factorials > 0:
        raise _unknown()
    n = RBF(first)
    ratio = base * radius * (n + 1) ** factorials * (1 + 1 / n) ** degree.max(0)
    return scale * (base * radius) ** first * (n + 1).gamma() ** factorials * n**degree * geometric(ratio)
