"""Inverse functions."""

from __future__ import annotations

from typing import Any

from sage.all import QQ

from ..domains.polynomials import over_rationals, polynomial
from ..errors import FPSError
from ..holonomic.guessing import guess_for
from ..holonomic.proof import is_zero
from ..operators.operator import Operator, transposed
from ..series import power_series
from ..series.analytic import Implicit
from ..series.arithmetic import (
    VARIABLE_NODE,
    Derivative,
    add,
    derivative,
    monomial,
    multiply,
    polynomial_at,
    subtract,
)
from ..series.node import Expansion, Node
from ..series.truncated import PLAIN, plain_part
from . import branches
from .composition import compose


class Reversion(Implicit):
    """The inverse of a series that is t times a power series, starting with 1, in t^step."""

    def __init__(self, function: Node) -> None:
        super().__init__([function], QQ.one(), function.step)

    def _parts(self, count: int, precision: Any) -> Expansion:
        unit = plain_part((yield self.children[0], precision).on(QQ.one(), self.step, count))
        # With s = t^step, the function to the power step is a power series in s, and so is its inverse.
        ratio = power_series.unit_power(unit, self.step, count)
        if over_rationals(ratio):
            inverse = ratio.shift(1).revert_series(count + 1).shift(-1)
            return {PLAIN: power_series.unit_power(inverse, 1 / self.step, count)}
        exponents = [1 + self.step * k for k in range(count)]
        return {PLAIN: polynomial(power_series.unit_power(unit, -n, k + 1)[k] / n for k, n in enumerate(exponents))}

    def slope(self) -> Node:
        return branches.power(compose(derivative(self.children[0]), self), QQ(-1))

    def is_solved_by(self, other: Node) -> bool:
        return is_zero(subtract(compose(self.children[0], other), VARIABLE_NODE))

    def find_operator(self) -> Operator | None:
        """A guess, proved by putting the function in place of t, where the inverse becomes t."""
        operator, function = guess_for(self), self.children[0]
        if operator is None:
            return None
        rate, current, summands = branches.divide(function, derivative(function)), VARIABLE_NODE, []
        for coefficient in transposed(operator.polynomials):
            summands.append(
                multiply(polynomial_at(coefficient.list(), branches.power(function, operator.step)), current)
            )
            current = multiply(rate, Derivative(current))
        try:
            return operator if is_zero(add(*summands)) else None
        except FPSError:
            return None


def inverse(small: Node, turns: int = 0) -> Node:
    """
    The series u with small(u) = t, for a series that tends to zero; roots of its leading coefficient are
    principal.
    """
    start, coefficient = branches.start_of(small), branches.leading(small)[1]
    normalized = multiply(VARIABLE_NODE, branches.unit_power(small, 1 / start))
    root = monomial(branches.constant_power(coefficient, -1 / start, turns), 1 / start)
    return root if is_zero(subtract(normalized, VARIABLE_NODE)) else compose(Reversion(normalized), root)
