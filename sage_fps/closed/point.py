"""The expansion point, and how powers of the local variable are written in the user's variable."""

from __future__ import annotations

from typing import Any, NamedTuple

from sage.all import QQ, SR, ZZ

from ..constants.symbolic import to_constant, to_expression
from ..local.arithmetic import add, constant, monomial
from ..local.node import Node
from ..operators.operator import Monomial


class Point(NamedTuple):
    """
    The variable is at + side*t, or side/t if ``at`` is ``None``, with the local variable t > 0.

    From the left, the user sees integer powers of -t, which is x - at or 1/x, and other powers of t.
    """

    variable: Any
    at: Any
    side: int

    def variable_node(self) -> Node:
        if self.at is None:
            return monomial(QQ(self.side), QQ(-1))
        return add(constant(to_constant(self.at)), monomial(QQ(self.side), QQ.one()))

    def describe(self) -> str:
        if self.at is None:
            return "+Infinity" if self.side > 0 else "-Infinity"
        return str(self.at) if self.side > 0 else f"{self.at} from the left"

    def sign(self, term: Monomial) -> int:
        """What turns the coefficient of a power of t into the one that the user sees, and back."""
        return -1 if self.side < 0 and not term.twist and term.exponent in ZZ and ZZ(term.exponent) % 2 else 1

    def _base(self, side: int) -> Any:
        return side * (self.variable if self.at is None else self.variable - self.at)

    def power(self, exponent: Any, is_integral: bool) -> Any:
        return self._base(1 if is_integral else self.side) ** (-exponent if self.at is None else exponent)

    def logarithm(self) -> Any:
        """log(t)."""
        logarithm = self._base(self.side).log()
        return -logarithm if self.at is None else logarithm

    def local_variable(self) -> Any:
        return self.power(QQ.one(), False)

    def term(self, coefficient: Any, term: Monomial) -> Any:
        """The monomial of t with its coefficient."""
        is_integral = not term.twist and term.exponent in ZZ
        coefficient = coefficient * self.sign(term) * (self.logarithm() ** term.log if term.log else 1)
        exponent = to_expression(term.total)
        if self.at is None or self.at.is_trivial_zero() or not term.total:
            return coefficient * self.power(exponent, is_integral)
        # Left to itself, Sage would turn (x - 1/2)^2 into (2*x - 1)^2/4, and multiply out 3*(x - 1).
        base = self._base(1 if is_integral else self.side)
        power = base if term.total == 1 else base.power(-exponent if self.at is None else exponent, hold=True)
        return power if (coefficient - 1).is_trivial_zero() else coefficient.mul(power, hold=True)

    def add(self, summands: list[Any]) -> Any:
        if len(summands) < 2:
            return summands[0] if summands else SR.zero()
        return summands[0].add(*summands[1:], hold=self.at is not None and not self.at.is_trivial_zero())
