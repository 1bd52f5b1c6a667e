"""Raising the working precision until balls are as narrow as was asked."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.all import ComplexBallField

from ...errors import UndecidedError
from .bounded import NoBoundYet, size

GUARD_BITS = 40
MOST_ATTEMPTS = 8
ZERO_BITS = 1100  # a ball about 0 that is narrower than every float by the precision is taken as it is


def to_precision(compute: Callable[[Any], list[Any]], precision: int, is_exact: bool = True) -> list[Any]:
    """
    The balls that ``compute`` gives in a field that makes them narrow beside the largest of them.

    Unless the input ``is_exact``, the search ends when they stop shrinking.
    """
    extra, best, last_width = GUARD_BITS, None, None
    for _ in range(MOST_ATTEMPTS):
        try:
            balls = compute(ComplexBallField(precision + extra))
        except NoBoundYet:
            balls = []
        if not balls or not all(size(ball).is_finite() for ball in balls):
            extra = 2 * extra + precision // 4
            continue
        best, width = balls, max(ball.rad() for ball in balls)
        least = max(ball.below_abs().lower() for ball in balls)
        if width <= least >> (precision + 1) or (not least and width.log2() < -precision - ZERO_BITS):
            break
        if not is_exact and last_width is not None and 2 * width > last_width:
            break
        last_width = width
        extra += 2 * (int((width / least).log2()) + precision) + GUARD_BITS if least else max(2 * extra, precision)
    if best is None:
        raise UndecidedError("found no bound on the tail of the series at this point")
    return best
