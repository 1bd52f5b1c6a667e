"""One far term of a recurrence over ``QQ`` or a number field, by binary splitting."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.all import QQ, ZZ, matrix

from ..domains.constants.field import Scalar, narrow
from ..domains.polynomials import Polynomial, evaluator, over_rationals
from ..domains.sizes import OBJECT_BYTES, check_memory, scalar_bytes
from ..interrupts import allow_interrupt
from .ratio_products import ratio_product

SHORT_RUN = 16

Rows = list[list[Scalar]]


def far_term(polynomials: list[Polynomial], window: list[Scalar], start: int, stop: int) -> Scalar:
    """The term b(stop - 1), where the sum of p_i(n)*b(n - i) is zero and ``window`` has the terms before b(start)."""
    if not any(window):
        return QQ.zero()
    leading, *weights = (evaluator(-p if i else p) for i, p in enumerate(polynomials))
    is_rational = all(map(over_rationals, polynomials))
    steps = _Steps(leading, weights, is_rational)
    steps.check_size(start, stop)
    if len(window) == 1 and is_rational:
        return window[0] * ratio_product(weights[0], leading, start, stop)
    rows, denominator = steps.product(start, stop)
    return narrow(sum((entry * value for entry, value in zip(rows[-1], window)), QQ.zero()) / denominator)


class _Steps:
    def __init__(self, leading: Callable[[Any], Scalar], weights: list[Any], is_rational: bool) -> None:
        self.leading, self.weights, self.is_rational = leading, weights, is_rational

    def check_size(self, start: int, stop: int) -> None:
        """From how much the product of the last steps grows when their number doubles."""
        if stop - start > 64 * SHORT_RUN:
            products = [self.product(stop - count, stop) for count in (2 * SHORT_RUN, 4 * SHORT_RUN)]
            half, whole = (sum(scalar_bytes(c) for row in [*rows, [d]] for c in row) for rows, d in products)
            check_memory(OBJECT_BYTES + 4 * (whole - half) * (stop - start) / (2 * SHORT_RUN), f"the term {stop - 1}")

    def product(self, start: int, stop: int) -> tuple[Any, Scalar]:
        """The matrix, and its denominator, that advances a window over these indices."""
        allow_interrupt()
        if stop - start <= SHORT_RUN:
            return self._run(start, stop)
        middle = (start + stop) // 2
        (low, low_denominator), (high, high_denominator) = self.product(start, middle), self.product(middle, stop)
        return high * low if self.is_rational else _times(high, low), high_denominator * low_denominator

    def _run(self, start: int, stop: int) -> tuple[Any, Scalar]:
        size = len(self.weights)
        rows, denominator = [[ZZ(i == j) for j in range(size)] for i in range(size)], ZZ.one()
        for n in map(ZZ, range(start, stop)):
            leading = self.leading(n)
            sources = [(weight(n), row) for weight, row in zip(self.weights, reversed(rows)) if weight]
            last = [sum(weight * row[j] for weight, row in sources) for j in range(size)]
            rows = [[leading * entry for entry in row] for row in rows[1:]] + [last]
            denominator *= leading
        return matrix(ZZ, rows) if self.is_rational else rows, denominator


def _times(first: Rows, second: Rows) -> Rows:
    return [[sum(a * b for a, b in zip(row, column)) for column in zip(*second)] for row in first]
