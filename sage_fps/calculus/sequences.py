"""From a formula for the coefficients to a node: each hypergeometric summand gives a two-term recurrence."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from math import lcm, prod
from typing import Any, NamedTuple

from sage.all import QQ, ZZ
from sage.symbolic.operators import add_vararg, mul_vararg

from ..domains.constants import elementary
from ..domains.constants.field import CONSTANTS, ONE, Scalar, is_integer, is_rational, narrow
from ..domains.constants.signs import IMAGINARY_UNIT
from ..domains.constants.symbolic import operator_name, to_constant
from ..domains.factoring import integer_roots
from ..domains.polynomials import VARIABLE, Polynomial, evaluate, function_at, numerator_and_denominator, substituted
from ..holonomic.guessing import solution
from ..holonomic.termwise import operator_from_recurrence
from ..limits import check_limit
from ..operators.operator import Monomial, add_term
from ..series.analytic import Coefficients
from ..series.arithmetic import Finite, add
from ..series.node import Node
from ..series.rules import evaluation

CHECKED_TERMS = 4
MOST_SUMMANDS = 500
LATER = "if the recurrence holds only from a later index, give that as holds_from"


class _NotHypergeometric(Exception):
    pass


class Summand(NamedTuple):
    """
    rational(k) * base^k, times gamma(slope*k + shift)^e for each entry ((slope, shift), e) of ``gammas``,
    times (f(0) * ... * f(k - 1))^e for each entry (f, e) of ``products``.
    """

    rational: Scalar
    base: Scalar = QQ.one()
    gammas: tuple[tuple[tuple[Any, Scalar], int], ...] = ()
    products: tuple[tuple[Scalar, int], ...] = ()

    def times(self, other: Summand) -> Summand:
        base = narrow(self.base * other.base)
        return Summand(self.rational * other.rational, base, self.gammas + other.gammas, self.products + other.products)

    def inverse(self) -> Summand:
        gammas, products = (tuple((key, -e) for key, e in pairs) for pairs in (self.gammas, self.products))
        return Summand(~CONSTANTS(self.rational), 1 / self.base, gammas, products)

    def value(self, k: int) -> Scalar:
        value = function_at(self.rational, 0, k) * self.base**k
        for (slope, shift), e in self.gammas:
            value *= (elementary.gamma if e > 0 else elementary.reciprocal_gamma)(slope * k + shift) ** abs(e)
        for function, e in self.products:
            value *= prod((function_at(function, 0, i) for i in range(k)), start=ONE) ** e
        return narrow(value)

    def period(self) -> int:
        return lcm(*(int(slope.denominator()) for (slope, _), _ in self.gammas))

    def ratio(self) -> Scalar:
        """That of the terms one period apart."""
        period = self.period()
        ratio = function_at(self.rational, 1, period) / self.rational * self.base**period
        for (slope, shift), e in self.gammas:
            ratio *= elementary.rising(VARIABLE * slope + shift, int(slope * period)) ** e
        for function, e in self.products:
            ratio *= prod(function_at(function, 1, i) for i in range(period)) ** e
        return ratio

    def first_regular_index(self) -> int:
        """From there on, no factor has a zero or a pole that it does not keep for ever."""
        functions = [self.rational, *(function for function, _ in self.products)]
        roots = [
            root for function in functions for p in numerator_and_denominator(function) for root in integer_roots(p)
        ]
        roots += [int((-narrow(shift) / slope).floor()) + 1 for (slope, shift), _ in self.gammas if is_rational(shift)]
        return max(roots, default=-1) + 1


def _merged(summands: list[Summand]) -> list[Summand]:
    total: dict[Any, Scalar] = {}
    for summand in summands:
        add_term(total, summand[1:], summand.rational)
    if len(total) > MOST_SUMMANDS:
        raise _NotHypergeometric
    return [Summand(rational, *rest) for rest, rational in total.items()]


def _product(first: list[Summand], second: list[Summand]) -> list[Summand]:
    return _merged([a.times(b) for a in first for b in second])


def _rational(expression: Any, k: Any) -> Scalar:
    summands = _summands(expression, k)
    if len(summands) > 1 or any(summand[1:] != (1, (), ()) for summand in summands):
        raise _NotHypergeometric
    return summands[0].rational if summands else QQ.zero()


def rational_function(expression: Any, variable: Any) -> Scalar:
    try:
        return _rational(expression, variable)
    except _NotHypergeometric:
        raise ValueError(f"{expression} is not a rational function of {variable}") from None


def _linear(expression: Any, k: Any) -> tuple[Scalar, Scalar]:
    top, bottom = numerator_and_denominator(_rational(expression, k))
    if top.degree() > 1 or bottom.degree():
        raise _NotHypergeometric
    return narrow(top[1] / bottom[0]), narrow(top[0] / bottom[0])


def _gamma(slope: Scalar, shift: Scalar, exponent: int = 1) -> Summand:
    if not is_rational(slope):
        raise _NotHypergeometric
    if not slope:
        return Summand((elementary.gamma if exponent > 0 else elementary.reciprocal_gamma)(shift))
    return Summand(QQ.one(), gammas=(((narrow(slope), narrow(shift)), exponent),))


def _rising(first: tuple[Scalar, Scalar], count: tuple[Scalar, Scalar]) -> Summand:
    """The Pochhammer symbol; for arguments among the poles of gamma, by reflection."""
    last = (first[0] + count[0], first[1] + count[1])
    if all(map(is_integer, (*first, *last))) and max(tuple(map(narrow, end)) for end in (first, last)) <= (0, 0):
        sign = Summand(elementary.power(QQ(-1), count[1]), elementary.power(QQ(-1), count[0]))
        return sign.times(_gamma(-first[0], 1 - first[1])).times(
            _gamma(-first[0] - count[0], 1 - first[1] - count[1], -1)
        )
    return _gamma(*last).times(_gamma(*first, -1))


def _summands(expression: Any, k: Any) -> list[Summand]:
    if not expression.has(k):
        return _merged([Summand(evaluation(expression, [])(()))])
    head, operands, name = expression.operator(), expression.operands(), operator_name(expression)
    if head is None:
        return [Summand(VARIABLE)]
    if head is add_vararg:
        return _merged([summand for operand in operands for summand in _summands(operand, k)])
    if head is mul_vararg:
        return reduce(_product, (_summands(operand, k) for operand in operands))
    if head is operator.pow:
        return _power(operands[0], operands[1], k)
    if name in ("product", "finite_product") and not operands[0].has(k) and _linear(operands[3], k)[0] == 1:
        factor, low, high = _rational(operands[0], operands[1]), ZZ(operands[2]), int(_linear(operands[3], k)[1])
        front = prod((function_at(factor, 0, j) for j in range(low, high + 1)), start=ONE)
        front /= prod((function_at(factor, 0, j) for j in range(high + 1, low)), start=ONE)
        return [Summand(front, products=((function_at(factor, 1, high + 1), 1),))]
    if name not in ("exp", "sin", "cos", "sinh", "cosh", "gamma", "factorial", "pochhammer", "binomial"):
        raise _NotHypergeometric
    (slope, shift), *others = (_linear(operand, k) for operand in operands)
    if name in ("gamma", "factorial") and not others:
        return [_gamma(slope, shift + (name == "factorial"))]
    if name == "pochhammer":
        return [_rising((slope, shift), others[0])]
    if name == "binomial":
        count = others[0]
        if not slope and not is_integer(shift):  # the same, without gamma at arguments that decrease
            sign = Summand(elementary.power(QQ(-1), count[1]), elementary.power(QQ(-1), count[0]))
            return [sign.times(_rising((slope, -shift), count)).times(_gamma(count[0], count[1] + 1, -1))]
        return [_rising((slope - count[0], shift - count[1] + 1), count).times(_gamma(count[0], count[1] + 1, -1))]
    if others:
        raise _NotHypergeometric
    unit = IMAGINARY_UNIT if name in ("sin", "cos") else 1
    weights = {"exp": (2, 0), "sin": (1 / unit, -1 / unit), "sinh": (1, -1)}.get(name, (1, 1))
    growths = [(elementary.exp(sign * unit * shift), elementary.exp(sign * unit * slope)) for sign in (1, -1)]
    return _merged([Summand(front * weight / 2, base) for (front, base), weight in zip(growths, weights)])


def _power(base: Any, exponent: Any, k: Any) -> list[Summand]:
    if not base.has(k):
        slope, shift = _linear(exponent, k)
        value = to_constant(base)
        if not value:
            raise _NotHypergeometric
        return [Summand(elementary.power(value, shift), elementary.power(value, slope))]
    count = None if exponent.has(k) else to_constant(exponent)
    summands = _summands(base, k)
    if count is None or not is_integer(count) or (count < 0 and len(summands) != 1):
        raise _NotHypergeometric
    if len(summands) == 1 and summands[0][1:] == (1, (), ()):
        return [Summand(summands[0].rational ** int(count))]
    return reduce(_product, [summands if count > 0 else [summands[0].inverse()]] * abs(int(count)))


def sequence_node(values: list[Scalar], recurrence: list[Polynomial], origin: Any, step: Any, start: int) -> Node:
    """
    The series with the coefficients b(n) at origin + step*n, where b satisfies the recurrence from ``start`` on.

    The values must reach past start + order, and past each index that the leading coefficient leaves free.
    """
    known = Finite({Monomial(origin + step * n): narrow(value) for n, value in enumerate(values) if value})
    return (
        solution(operator_from_recurrence(known, recurrence, origin, step, start), known) if known.monomials else known
    )


def _tail(summand: Summand, first: int) -> list[Node]:
    """The sum over k >= first of summand(k) * t^k."""
    period, nodes = summand.period(), []
    top, bottom = numerator_and_denominator(summand.ratio())
    for k in range(first, first + period):
        recurrence = [substituted(p, period, k) for p in (-top, bottom)]
        nodes.append(sequence_node([summand.value(k)], recurrence, QQ(k), QQ(period), 0))
    return nodes


def formula_node(term: Any, k: Any, start: int) -> Node:
    """The sum over k >= start of term * t^k."""
    by_rule = Coefficients(term, k, start)
    direct = by_rule.value
    try:
        summands = _merged(_summands(by_rule.rule, k))
        first = max([start, 0, *(summand.first_regular_index() for summand in summands)])
        check_limit("max_degree", first - start, "the number of irregular first terms")
        head = Finite({Monomial(QQ(n)): value for n in range(start, first) if (value := direct(n))})
        node = add(head, *(part for summand in summands for part in _tail(summand, first)))
    except (_NotHypergeometric, ZeroDivisionError):
        direct(start)
        return by_rule
    # Sage's functions have conventions of their own at the poles of gamma, so compare where those would show.
    terms = node.terms(QQ(first), QQ(first + CHECKED_TERMS))
    agrees = all(terms.get(Monomial(QQ(n)), 0) == direct(n) for n in range(first, first + CHECKED_TERMS))
    return node if agrees else by_rule


def unrolled(
    recurrence: list[Polynomial], right: Callable[[int], Scalar], given: dict[int, Scalar], start: int, count: int
) -> list[Scalar]:
    """a(start), ..., where the sum of p_i(n) * a(n + i) is right(n) for n >= start. Checks the given values."""
    order, values = len(recurrence) - 1, list[Scalar]()
    for index in range(start, max(start + count, *(i + 1 for i in given)) if given else start + count):
        n = QQ(index - order)
        leading = evaluate(recurrence[-1], n) if n >= start else QQ.zero()
        rest = QQ.zero()
        if n >= start:
            rest = right(int(n)) - sum(evaluate(p, n) * a for p, a in zip(recurrence[:-1], values[int(n) - start :]))
        if not leading and rest:
            raise ValueError(
                f"the initial values contradict the recurrence at n = {n}, where its leading coefficient is zero; "
                f"{LATER}"
            )
        if not leading and index not in given:
            raise ValueError(f"too few initial values: the recurrence does not determine the term of index {index}")
        value = narrow(rest / leading) if leading else given[index]
        if index in given and given[index] != value:
            raise ValueError(
                f"the initial value {given[index]} of index {index} contradicts the recurrence, which gives {value}; "
                f"{LATER}"
            )
        values.append(value)
    return values
