"""The sum of a solution of a rational recurrence at a rational point, by binary splitting."""

from __future__ import annotations

import logging
from math import inf, log2
from typing import Any

from sage.all import CBF, QQ, ZZ, ComplexBallField, lcm, matrix, pari

from ...limits import check_limit
from ...series.analytic import Solution
from .bounded import NoBoundYet, size, with_error
from .frobenius import Equation, Start, power, starts

logger = logging.getLogger(__name__)
BLOCK = 32  # so many steps are multiplied out once, as polynomials in the index
GUARD_BITS = 256  # each product that is applied to the balls widens them by a few bits
INTEGER_POLYNOMIALS = ZZ["t"]


def can_split(solution: Solution) -> bool:
    return solution.is_plain() and solution.operator.over_rationals() and solution.operator.span() > 0


def sum_by_splitting(solution: Solution, s: Any, t: Any, logarithm: Any) -> Any:
    """At the point ``t``, where t^step, for the step of the operator, is the rational ``s``."""
    field = ComplexBallField(t.parent().precision() + GUARD_BITS)
    return sum(
        t.parent()(_chain_sum(solution, start, s, field)) * power(t, logarithm, start.origin.exponent)
        for start in starts(solution)
    )


def _chain_sum(solution: Solution, start: Start, s: Any, field: Any) -> Any:
    operator, origin = solution.operator, start.origin.exponent
    n = QQ["t"].gen()
    # In the terms times s^n; each polynomial takes the index of the term that is being computed.
    polynomials = [p(origin + operator.step * (n - i)) * s**i for i, p in enumerate(operator.polynomials)]
    denominator = lcm([p.denominator() for p in polynomials])
    steps = _Steps([INTEGER_POLYNOMIALS(p * denominator) for p in polynomials])
    equation = Equation([CBF["t"](p * s**i) for i, p in enumerate(operator.polynomials)], operator.step, CBF.one())
    terms = [term[0] * s**i for i, term in enumerate(start.in_balls(field)[1])]
    state = [*([field.zero()] * operator.span() + terms)[-operator.span() :], sum(terms)]
    count, largest = len(terms), max(size(term).upper() for term in terms)
    while True:
        window = [[CBF(term)] for term in state[:-1]]
        try:
            tail = equation.tails(CBF(origin), window, count)[0]
            missing = float((tail.upper() / max(largest, size(state[-1]).upper())).log2()) + field.precision()
        except NoBoundYet:
            missing = field.precision()
        if missing <= 0:
            return with_error(state[-1], tail)
        blocks = steps.blocks_to_gain(count, missing + 16)
        check_limit("max_terms", count + blocks * BLOCK, "the number of terms")
        logger.info("summing %d terms by binary splitting", blocks * BLOCK)
        end = count + blocks * BLOCK
        while count < end:
            # Exact products that are longer than the precision would be wasted.
            block_bits = steps.denominator(ZZ(end)).nbits()
            blocks = min(max(2 * field.precision() // block_bits, 1), (end - count) // BLOCK)
            product, below = steps.product(count, blocks)
            inverse = ~field(below)
            state = [sum(value * entry for entry, value in zip(row, state)) * inverse for row in product.rows()]
            count += blocks * BLOCK


class _Steps:
    """The matrices that take the last terms and the sum one block further."""

    def __init__(self, polynomials: list[Any]) -> None:
        self.polynomials, span, n = polynomials, len(polynomials) - 1, INTEGER_POLYNOMIALS.gen()
        rows = [[INTEGER_POLYNOMIALS(int(i == j)) for j in range(span + 1)] for i in range(span + 1)]
        self.denominator = n**0
        for shift in range(BLOCK):
            leading, *others = (p(n + shift) for p in polynomials)
            last = [-sum(p * rows[span - i][j] for i, p in enumerate(others, 1)) for j in range(span + 1)]
            total = [leading * entry + added for entry, added in zip(rows[-1], last)]
            rows = [*([leading * entry for entry in row] for row in rows[1:-1]), last, total]
            self.denominator *= leading
        self.size, self.entries = span + 1, [entry for row in rows for entry in row]

    def product(self, start: int, blocks: int) -> tuple[Any, Any]:
        if blocks == 1:
            index = ZZ(start)
            entries = [entry(index) for entry in self.entries]
            denominator = self.denominator(index)
            return matrix(ZZ, self.size, self.size, entries), denominator
        half = blocks // 2
        (low, below), (high, above) = self.product(start, half), self.product(start + half * BLOCK, blocks - half)
        return high * low, above * below

    def blocks_to_gain(self, start: int, bits: float) -> int:
        """About how many make the terms smaller by so many bits, by the roots of the recurrence at each n."""
        blocks = 0
        while bits > 0:
            stride = 1 + (start // BLOCK + blocks) // 8
            n = start + (blocks + stride // 2) * BLOCK + BLOCK // 2
            check_limit("max_terms", n, "the number of terms")
            roots = pari([p(n) for p in self.polynomials]).Pol().polroots()
            ratio = max((float(root.abs()) for root in roots), default=0.0)
            bits += stride * BLOCK * log2(ratio) if ratio else -inf
            blocks += stride
        return blocks
