"""Inverse functions, and Lambert's W."""

from __future__ import annotations

from typing import Any

import sage.all as sage
from sage.all import QQ, SR

from ..closed.form import ClosedForm, Piece
from ..closed.term import INDEX, Special, Term
from ..constants import elementary
from ..constants.field import CONSTANTS, ONE, Scalar, is_integer, narrow
from ..constants.polynomials import VARIABLE, T, over_rationals, polynomial
from ..constants.signs import is_real, known_sign
from ..constants.symbolic import to_constant, to_expression
from ..errors import FPSError, UndecidedError
from ..functions.rows import U
from ..holonomic.guessing import guess_for
from ..holonomic.proof import is_zero
from ..local import power_series
from ..local.analytic import Implicit
from ..local.arithmetic import (
    Derivative,
    add,
    constant,
    derivative,
    monomial,
    multiply,
    polynomial_at,
    scale,
    subtract,
)
from ..local.node import Expansion, Node
from ..local.truncated import PLAIN, plain_part
from ..operators.operator import Monomial, Operator, transposed
from . import build
from .composition import compose
from .reader import Reader

VARIABLE_NODE: Node = monomial(QQ.one(), QQ.one())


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
        return build.power(compose(derivative(self.children[0]), self), QQ(-1))

    def is_solved_by(self, other: Node) -> bool:
        return is_zero(subtract(compose(self.children[0], other), VARIABLE_NODE))

    def find_operator(self) -> Operator | None:
        """A guess, proved by putting the function in place of t, where the inverse becomes t."""
        operator, function = guess_for(self), self.children[0]
        if operator is None:
            return None
        rate, current, summands = build.divide(function, derivative(function)), VARIABLE_NODE, []
        for coefficient in transposed(operator.polynomials):
            summands.append(multiply(polynomial_at(coefficient.list(), build.power(function, operator.step)), current))
            current = multiply(rate, Derivative(current))
        try:
            return operator if is_zero(add(*summands)) else None
        except FPSError:
            return None

    def lagrange_form(self) -> ClosedForm | None:
        """By Lagrange's formula, if the function over t is exp(b*t^m) or (1 + b*t^m)^g."""
        function = self.children[0]
        rest = subtract(function, VARIABLE_NODE)
        first, slope = build.leading(rest)
        step = first.exponent - 1
        curve = function.terms(1 + 2 * step, 2 + 2 * step).get(Monomial(1 + 2 * step), QQ.zero())
        rate = narrow(slope - 2 * curve / slope)
        n = 1 + step * INDEX
        if rate:
            unit = build.power(add(constant(QQ.one()), monomial(rate, step)), slope / rate)
            special = sage.binomial(-to_expression(slope / rate) * n, INDEX, hold=True)
            term = Term(~(VARIABLE * step + ONE), rate, (), (Special(special, QQ.zero()),))
        else:
            unit = build.exponential(monomial(slope, step))
            front, power = (~(VARIABLE + 1), INDEX) if step == 1 else (ONE, INDEX - 1)  # n^(n - 1)/n! if it can be
            term = Term(CONSTANTS(front), narrow(-slope), ((T + 1, -1),), (Special(n**power, QQ.zero()),))
        if not is_zero(subtract(function, multiply(VARIABLE_NODE, unit))):
            return None
        return ClosedForm({}, (Piece(Monomial(QQ.one()), step, term),))


def inverse(small: Node, turns: int = 0) -> Node:
    """
    The series u with small(u) = t, for a series that tends to zero; roots of its leading coefficient are
    principal.
    """
    start, coefficient = build.start_of(small), build.leading(small)[1]
    normalized = multiply(VARIABLE_NODE, build.unit_power(small, 1 / start))
    root = monomial(build.constant_power(coefficient, -1 / start, turns), 1 / start)
    return root if is_zero(subtract(normalized, VARIABLE_NODE)) else compose(Reversion(normalized), root)


def _lambert_w(reader: Reader, expression: Any) -> Node:
    branch, operand = expression.operands()
    parts = build.approach(reader.read(operand))
    point = parts.limit()
    if point is None or (not point and not branch.is_trivial_zero()):
        raise build.Obstacle("it grows like an iterated logarithm")
    at_branch_point = point == -elementary.exp(QQ(-1))
    value: Scalar = QQ(-1) if at_branch_point else to_constant(SR(sage.lambert_w(branch, to_expression(point))))
    if parts.small is None:
        return constant(value)
    on_cut = is_real(point) and known_sign(point + (elementary.exp(QQ(-1)) if branch.is_trivial_zero() else 0)) != 1
    side = build.imaginary_side(parts.small) if on_cut or at_branch_point else 0
    if side < 0 or (at_branch_point and side) or (on_cut and not is_integer(to_constant(branch))):
        raise UndecidedError("lambert_w is not expanded across its branch cut")
    if not at_branch_point:
        # (w + u)*exp(w + u) - w*exp(w), where exp(w) is point/w
        growth = point / value if point else QQ.one()
        function = subtract(
            multiply(add(constant(value), VARIABLE_NODE), scale(build.exponential(VARIABLE_NODE), growth)),
            constant(point),
        )
        return add(constant(value), compose(inverse(function), parts.small))
    if to_constant(branch) not in (0, -1):
        raise UndecidedError("only the branches 0 and -1 of lambert_w are expanded at -1/e")
    side = 1 if branch.is_trivial_zero() else -1
    function = reader.at((side * U - 1) * sage.exp(side * U - 1) + sage.exp(-1), VARIABLE_NODE)
    return add(constant(value), scale(compose(inverse(function), parts.small), QQ(side)))


Reader.forms.update(lambert_w=_lambert_w)
