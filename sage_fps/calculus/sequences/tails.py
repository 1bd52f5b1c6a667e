"""The series whose coefficients, from some index on and along a progression, are one summand."""

from __future__ import annotations

from math import prod
from typing import Any

from sage.all import QQ

from ...domains.constants import elementary
from ...domains.constants.field import Scalar, narrow
from ...domains.factoring import factor
from ...domains.polynomials import numerator_and_denominator, polynomial, substituted
from ...formulas.term import Term
from ...holonomic.guessing import applied_polynomial
from ...operators.closure import first_regular_index, product_recurrence
from ...series.arithmetic import Finite, add, integral, monomial, multiply, scale, subtract
from ...series.node import Node
from ..composition import compose
from .named import Generated
from .recurrences import sequence_node
from .summands import Summand, Unsupported

LARGEST_SECTION = 6  # a section is a sum over the roots of unity of its modulus


def tail(summand: Summand, first: int, period: int, residue: int) -> Node:
    """The sum over m >= first of summand(m) * t^(period*m + residue); the summand is regular there."""
    origin = QQ(period * first + residue)
    factors = [named.recurrent if isinstance(named, Generated) else named for named in summand.named]
    if None in factors:
        if len(factors) > 1:
            raise Unsupported
        return _weighted(summand, summand.named[0], first, origin, period)
    top, bottom = numerator_and_denominator(summand.ratio())
    recurrence, start = [-top, bottom], first
    for named in factors:
        start = first_regular_index(recurrence, first_regular_index(named.recurrence, max(start, named.first)))
        is_zero = 1 in (len(recurrence), len(named.recurrence))
        recurrence = [polynomial([1])] if is_zero else product_recurrence(recurrence, named.recurrence)
    end = first_regular_index(recurrence, start) + len(recurrence) - 1 if factors else first + 1
    values = [prod((named.value(m) for named in factors), start=summand.value(m)) for m in range(first, end)]
    return sequence_node(values, [substituted(p, 1, first) for p in recurrence], origin, QQ(period), start - first)


def _weighted(summand: Summand, named: Generated, first: int, origin: Any, period: int) -> Node:
    """For a sequence with no recurrence; its weight must be a rational function times a power."""
    top, bottom = (substituted(p, 1, first) for p in numerator_and_denominator(summand.ratio()))
    weight = Term.with_ratio(summand.value(first), top, bottom)
    if weight.products or named.slope > LARGEST_SECTION:
        raise Unsupported
    node = _section(named, first, weight.base, origin, period)
    # Multiplying a coefficient by its exponent is theta; dividing by it is an integral.
    above, below = (
        substituted(p, QQ((1, period)), -origin / period) for p in numerator_and_denominator(weight.rational)
    )
    node = scale(applied_polynomial(above, node), 1 / below.leading_coefficient())
    for p, multiplicity in factor(below):
        if p.degree() > 1:
            raise Unsupported
        for _ in range(multiplicity):
            node = multiply(monomial(QQ.one(), -p[0]), integral(multiply(monomial(QQ.one(), p[0] - 1), node)))
    return node


def _section(named: Generated, first: int, base: Scalar, origin: Any, period: int) -> Node:
    """The sum over i of named(first + i) * base^i * t^(origin + period*i)."""
    slope, start = named.slope, named.slope * first + named.shift
    rest = subtract(named.node, Finite(named.node.terms(named.node.lower, QQ(start))))
    root = elementary.some_square_root(base) if slope == 2 else elementary.power(base, QQ((1, slope)))
    rates = [narrow(root * elementary.root_of_unity(QQ((j, slope)))) for j in range(slope)]
    power = QQ((period, slope))
    parts = [scale(compose(rest, monomial(rate, power), 0), rate**-start / slope) for rate in rates]
    return multiply(monomial(QQ.one(), origin - power * start), add(*parts))
