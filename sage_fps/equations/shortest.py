"""
The recurrence of least order that we can prove for a sequence, given a longer one.

The least recurrence divides every other one on the right. So a guess leads to a common right divisor, and that holds
for the sequence once it holds at as many successive indices, past all singular ones, as the longer one has order.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from math import gcd
from typing import Any, NamedTuple

from sage.all import QQ

from ..domains.constants.field import Scalar, is_rational, narrow
from ..domains.factoring import integer_roots
from ..domains.linear import kernel
from ..domains.modular import may_have_kernel
from ..domains.polynomials import (
    Polynomial,
    evaluate,
    function_at,
    numerator_and_denominator,
    polynomial,
    product,
    substituted,
)
from ..errors import LimitExceededError, UndecidedError
from ..formulas.closed_form import ClosedForm
from ..limits import check_limit, metered
from ..operators.operator import coprime

# The most unknown coefficients of a guess.
RATIONAL_UNKNOWNS, OTHER_UNKNOWNS = 150, 16
SPARE_EQUATIONS = 5
LATEST_REGULAR_INDEX = 2000

Values = Callable[[int, int], list[Scalar]]  # the terms from one index up to another


class Relation(NamedTuple):
    """The sum of p_i(n) * a(n + i) is zero for n >= start."""

    polynomials: list[Polynomial]
    start: int

    def order(self) -> int:
        return len(self.polynomials) - 1

    def regular_index(self) -> int:
        """Past it no term is free; nor is any stray term hidden by a root of the lowest coefficient."""
        free = [root + self.order() for root in integer_roots(self.polynomials[-1])]
        stray = [root for root in integer_roots(self.polynomials[0]) if root < LATEST_REGULAR_INDEX]
        return max([self.start - 1, *free, *stray]) + 1


def _residual(polynomials: list[Polynomial], n: int, values: list[Scalar]) -> Scalar:
    return sum(evaluate(p, QQ(n)) * value for p, value in zip(polynomials, values) if p)


def _from_earliest(polynomials: list[Polynomial], start: int, first: int, values: Values) -> Relation:
    known = values(first, start + len(polynomials))
    while start > first and not _residual(polynomials, start - 1, known[start - 1 - first :]):
        start -= 1
    return Relation(polynomials, start)


def constant_relation(form: ClosedForm, step: Any, first: int, values: Values) -> Relation | None:
    """The shortest one with constant coefficients, if the form is that of a rational function of t^step."""
    bound = 0
    for piece in form.pieces:
        top, bottom = numerator_and_denominator(piece.term.rational)
        if piece.term.products or piece.term.factors or bottom.degree():
            return None
        roots = 1 if piece.term.roots is None else piece.term.roots.polynomial.degree()
        bound += int((piece.step / step).numerator()) * (top.degree() + 1) * roots
    exponents = [m.exponent for m in form.finite] + [piece.origin.exponent for piece in form.pieces]
    start = int((max(exponents, default=QQ.zero()) / step).floor()) + 1
    check_limit("max_degree", bound, "the order of the recurrence")
    # Some recurrence of that order holds from there on, so twice as many terms determine the shortest.
    connection = _berlekamp_massey(values(start, start + 2 * bound))
    return _from_earliest(coprime([polynomial([c]) for c in reversed(connection)]), max(start, first), first, values)


def _berlekamp_massey(terms: list[Scalar]) -> list[Scalar]:
    """The c_i of the shortest relation a(n) + c_1 * a(n - 1) + ... = 0."""
    current, previous = [QQ.one()], [QQ.one()]
    order, gap, last_error = 0, 1, QQ.one()
    for n in range(len(terms)):
        error = narrow(sum(c * terms[n - i] for i, c in enumerate(current[: order + 1]) if c))
        if not error:
            gap += 1
            continue
        scale, corrected = error / last_error, current + [QQ.zero()] * (gap + len(previous) - len(current))
        for i, c in enumerate(previous):
            corrected[gap + i] = narrow(corrected[gap + i] - scale * c)
        if 2 * order <= n:
            order, previous, last_error, gap = n + 1 - order, current, error, 0
        current, gap = corrected, gap + 1
    return (current + [QQ.zero()] * order)[: order + 1]


def shortest_relation(known: Relation, first: int, values: Values, form: ClosedForm | None, step: Any) -> Relation:
    """``known`` itself unless a lower order is proved. The sequence begins at ``first``."""
    with suppress(LimitExceededError, UndecidedError), metered():
        while known.order() > 1 and known.regular_index() - first <= LATEST_REGULAR_INDEX:
            candidate = _ratio_relation(form, step, known.order()) or _guess(known, values)
            shorter = None if candidate is None else _proved(known, candidate, first, values)
            if shorter is None and form is None:
                break
            known, form = shorter or known, None
    return known


def _ratio_relation(form: ClosedForm | None, step: Any, order: int) -> list[Polynomial] | None:
    """That of a form with one hypergeometric term, which no guess may reach if there are parameters."""
    if form is None or len(form.pieces) != 1:
        return None
    origin, stride, term = form.pieces[0]
    count = stride / step
    if term.factors or term.roots is not None or count >= order or count.denominator() > 1:
        return None
    top, bottom = numerator_and_denominator(function_at(term.rational, 1, 1) / term.rational * term.base)
    top = product(top, *(p**e for p, e in term.products if e > 0))
    bottom = product(bottom, *(p**-e for p, e in term.products if e < 0))
    ends = [substituted(p, 1 / count, -(origin.exponent / step).floor() / count) for p in (-top, bottom)]
    return [ends[0], *[polynomial([])] * int(count - 1), ends[1]]


def _guess(known: Relation, values: Values) -> list[Polynomial] | None:
    """One of lower order that fits the terms, with the least degree."""
    start, order = known.regular_index(), known.order()
    sample = values(start, start + 2 * order)
    places = [i for i, value in enumerate(sample) if value]
    if not places:
        return [polynomial([1])]
    # Terms that a symmetry makes zero confirm nothing.
    stride = gcd(*(i - places[0] for i in places), *(i for i, p in enumerate(known.polynomials) if p))
    start, width, unit = start + places[0], order // stride, sample[places[0]]
    is_plain = all(is_rational(value / unit) for value in sample)
    needed = 2 * max(p.degree() for p in known.polynomials) + 2 * width
    highest = min(needed, (RATIONAL_UNKNOWNS if is_plain else OTHER_UNKNOWNS) // width - 1)
    if width < 2 or highest < 0:
        return None
    count = width * (highest + 2) + SPARE_EQUATIONS
    terms = [narrow(value / unit) for value in values(start, start + stride * count)[::stride]]

    def system(degree: int) -> tuple[list[list[Scalar]], int]:
        size = width * (degree + 1)
        powers = ([QQ(start + stride * n) ** e for e in range(degree + 1)] for n in range(size + SPARE_EQUATIONS))
        return [[value * p for value in terms[n : n + width] for p in row] for n, row in enumerate(powers)], size

    if not may_have_kernel(*system(highest)):
        return None
    degree = next(degree for degree in range(highest + 1) if may_have_kernel(*system(degree)))
    if not (basis := kernel(*system(degree))):
        return None
    polynomials = [polynomial([])] * (stride * (width - 1) + 1)
    polynomials[::stride] = [polynomial(basis[0][i : i + degree + 1]) for i in range(0, len(basis[0]), degree + 1)]
    return polynomials


def _trimmed(polynomials: list[Polynomial]) -> list[Polynomial]:
    """Without zeros at either end, and without a common factor."""
    places = [i for i, p in enumerate(polynomials) if p]
    return coprime([substituted(p, 1, -places[0]) for p in polynomials[places[0] : places[-1] + 1]]) if places else []


def _common_right_divisor(first: list[Polynomial], second: list[Polynomial]) -> list[Polynomial]:
    """Euclid's algorithm, where the shift and the nonzero rational functions are units."""
    first, second = _trimmed(first), _trimmed(second)
    while second:
        while len(first) >= len(second):
            gap = len(first) - len(second)
            moved = [polynomial([])] * gap + [substituted(p, 1, gap) for p in second]
            first = _trimmed([product(p, moved[-1]) - product(q, first[-1]) for p, q in zip(first, moved)])
        first, second = second, first
    return first


def _proved(known: Relation, candidate: list[Polynomial], first: int, values: Values) -> Relation | None:
    divisor = _common_right_divisor(known.polynomials, candidate)
    # From here on, the solution of the divisor that begins like the sequence solves the known recurrence too.
    start = Relation(divisor, known.regular_index()).regular_index()
    if len(divisor) > known.order() or start - first > LATEST_REGULAR_INDEX:
        return None
    terms = values(start, start + known.order() + len(divisor))
    if any(_residual(divisor, start + i, terms[i:]) for i in range(known.order())):
        return None
    return _from_earliest(divisor, start, first, values)
