"""Guessing an operator from first terms, and proving the guess for a series."""

from __future__ import annotations

import logging
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from sage.all import QQ, matrix

from ..domains.accessors import length_of
from ..domains.constants.field import Scalar, atoms_of, is_rational, narrow, rational_gcd, rational_ratio
from ..domains.linear import kernel
from ..domains.modular import modular_matrix
from ..domains.polynomials import Polynomial, polynomial
from ..errors import LimitExceededError, NotHolonomicError, UndecidedError
from ..interrupts import between_library_calls
from ..operators.operator import Operator, Terms, transposed
from ..series.analytic import Solution
from ..series.arithmetic import Derivative, Finite, add, derivative, monomial, multiply, scale
from ..series.node import Memo, Node
from .proof import is_zero
from .translation import initial_values, operator_of

logger = logging.getLogger(__name__)

SPARE_TERMS = 6
RATIONAL_TERMS, OTHER_TERMS = 64, 14
LARGEST_REDUCED_ORDER = 6
# Coefficients whose number of terms grows faster than this are too costly to guess from.
GROWTH_OF_CONSTANTS = 2
_PROVED_GUESSES: Memo[int, Operator | None] = Memo()


def guess_operator(
    values: list[Scalar], origin: Scalar, step: Any, spare: int = SPARE_TERMS, max_order: int = 8
) -> Operator | None:
    """An operator with few unknowns that fits the coefficients at origin + step*n, with ``spare`` of them left over."""
    # Zeros that a symmetry explains confirm nothing, and only hide the equation.
    stride = int(rational_gcd(n for n, value in enumerate(values) if value)) or 1
    values, step = values[::stride], step * stride
    exponents = [origin + step * n for n in range(len(values))]

    def system(order: int, span: int) -> list[list[Scalar]]:
        weighted = [[value * e**k for k in range(order + 1)] for value, e in zip(values, exponents)]
        blank = [QQ.zero()] * (order + 1)
        return [
            [w for i in range(span + 1) for w in (weighted[n - i] if i <= n else blank)] for n in range(len(values))
        ]

    may_fit = _rank_test(values, exponents, max_order)
    # An equation at a zero that every operator of the size predicts confirms nothing.
    room = min(len(values), 2 * sum(map(bool, values)) + 2 * _trailing_zeros(values)) - spare + 1
    sizes = []
    for order in range(1, min(room, max_order + 1)):
        widest = room // (order + 1) - 1
        if widest >= 0 and may_fit(order, widest):
            sizes += [(order, span) for span in range(widest + 1)]
    for order, span in sorted(sizes, key=lambda size: (size[0] + 1) * (size[1] + 1)):
        width = (order + 1) * (span + 1)
        basis = kernel(system(order, span), width) if may_fit(order, span) else []
        if basis:
            return Operator([polynomial(basis[0][i : i + order + 1]) for i in range(0, width, order + 1)], step)
    return None


@between_library_calls
def _rank_test(values: list[Scalar], exponents: list[Scalar], max_order: int) -> Callable[[int, int], bool]:
    """Whether an operator of an order and a span fits modulo a prime; the terms are reduced only once."""
    image = modular_matrix([values, exponents], len(values)) if values else None
    if image is None:
        return lambda order, span: True
    powers = matrix(list(accumulate([image[1]] * max_order, lambda row, e: row.pairwise_product(e), initial=image[0])))

    @between_library_calls
    def may_fit(order: int, span: int) -> bool:
        columns = matrix(powers.base_ring(), (order + 1) * (span + 1), len(values))
        for i in range(min(span + 1, len(values))):
            columns.set_block(i * (order + 1), i, powers.submatrix(0, 0, order + 1, len(values) - i))
        return bool(columns.rank() < columns.nrows())

    return may_fit


def _trailing_zeros(values: list[Scalar]) -> int:
    return next((i for i, value in enumerate(reversed(values)) if value), len(values))


def guess_for(node: Node, max_order: int = 8) -> Operator | None:
    if len(node.shapes) != 1 or not node.step or any(log for _, log in node.shapes):
        return None
    for count in (OTHER_TERMS // 2, OTHER_TERMS):
        first = node.terms(node.lower, node.lower + count * node.step)
        start = min(first, key=lambda m: m.exponent, default=None)
        if any(_is_large(value / first[start], count) for value in first.values() if start is not None):
            return None
    if start is None or _brings_new_constants(first):
        return None
    step = rational_gcd(m.exponent - start.exponent for m in first) or node.step
    is_plain = not start.twist and all(rational_ratio(value, first[start]) is not None for value in first.values())
    count = OTHER_TERMS if not is_plain else RATIONAL_TERMS // 2 if node.atoms else RATIONAL_TERMS
    terms = node.terms(start.exponent, start.exponent + count * step)
    if any(((m.exponent - start.exponent) / step).denominator() > 1 for m in terms):
        step = node.step
    grid = [start._replace(exponent=start.exponent + n * step) for n in range(count)]
    values = [narrow(terms.get(m, QQ.zero()) / first[start]) for m in grid]
    return (
        None
        if any(_is_large(value, OTHER_TERMS) for value in values)
        else guess_operator(values, start.total, step, max_order=max_order)
    )


def _brings_new_constants(terms: Terms) -> bool:
    """The coefficients of a holonomic series lie in the field of the first few."""
    values = [terms[m] for m in sorted(terms, key=lambda m: m.exponent)]
    early, late = ({atom for atom, _ in atoms_of(part)} for part in (values[:-2], values[-2:]))
    return len(values) > OTHER_TERMS // 3 and not late <= early


def _is_large(value: Scalar, count: int) -> bool:
    return not is_rational(value) and length_of(value) > GROWTH_OF_CONSTANTS * count


def applied(operator: Operator, node: Node) -> Node:
    """The series that the operator makes of the node."""
    summands = []
    for coefficient in transposed(operator.polynomials):
        factor = add(*(monomial(c, operator.step * i) for i, c in coefficient.dict().items()))
        summands.append(multiply(factor, node))
        node = multiply(monomial(QQ.one(), QQ.one()), Derivative(node))
    return add(*summands)


def applied_polynomial(p: Polynomial, node: Node) -> Node:
    """The series with each coefficient multiplied by the value of the polynomial at its exponent."""
    summands = []
    for c in p.list():
        summands.append(scale(node, c))
        node = multiply(monomial(QQ.one(), QQ.one()), derivative(node))
    return add(*summands)


def _annihilates(operator: Operator, node: Node) -> bool:
    logger.info("proving a guessed equation of order %d", operator.order())
    rest = applied(operator, node)
    # A sparse beginning can fit a false equation, which a few more terms refute far sooner than the proof fails.
    if node.atoms and rest.terms(rest.lower, node.lower + 2 * OTHER_TERMS * node.step):
        return False
    return is_zero(rest)


def proved_guess(node: Node, max_order: int = 8) -> Operator | None:
    """An operator guessed from the terms and proved by clearing denominators; quotients can have one."""
    known = _PROVED_GUESSES(node)
    if max_order not in known:
        try:
            operator = guess_for(node, max_order)
            known[max_order] = operator if operator is not None and _annihilates(operator, node) else None
        except (UndecidedError, LimitExceededError):
            return None
    return known[max_order]


def any_operator(node: Node) -> Operator:
    """As :func:`operator_of`, for every series that we can prove holonomic."""
    try:
        return operator_of(node)
    except NotHolonomicError:
        operator = proved_guess(node)
        if operator is None:
            raise NotHolonomicError("found no linear differential equation with polynomial coefficients") from None
    return operator


def solution(operator: Operator, node: Node) -> Node:
    """The same series as a solution of an operator that annihilates it."""
    initial = initial_values(node, operator)
    return Solution(operator, initial) if initial else Finite({})


def least_operator(node: Node, step: Any) -> Operator:
    """An operator in t^step, with the order brought down by constants and by a proved guess while it is small."""
    try:
        operator = operator_of(node, step)
        if node.atoms and 1 < operator.order() <= LARGEST_REDUCED_ORDER:
            operator = operator_of(node, step, least=True)
    except NotHolonomicError:
        operator = operator_of(solution(any_operator(node), node), step)
    while 1 < operator.order() <= LARGEST_REDUCED_ORDER:
        lower = proved_guess(node, operator.order() - 1)
        if lower is None or (lower.span() and (lower.step / step).denominator() != 1):
            break
        operator = lower
    return operator
