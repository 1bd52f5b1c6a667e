"""A hash that depends on the value of a series, and not on how its constants are written."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from sage.all import QQ

from ..domains.constants.balls import estimate
from ..domains.constants.field import Scalar, is_rational, narrow
from ..domains.constants.zero_proofs import simplified
from ..errors import LimitExceededError, UndecidedError
from ..holonomic.proof import leading_terms
from ..operators.operator import Monomial, Terms
from ..series.arithmetic import Finite, subtract
from ..series.node import Node

HASHED_TERMS = 4
GRID = 2**20 / 0.7390851332151607  # no value that occurs in practice lies on the edge of a cell


def _cell(value: Scalar) -> Any:
    """The logarithm, rounded. A rational number is treated alike, since it may be written as another constant."""
    with suppress(UndecidedError):
        if not (number := estimate(value, 256)):
            return None
        return round(float(number.abs().log()) * GRID), round(abs(float(number.argument())) * GRID)
    return None


def series_hash(node: Node) -> int:
    """From the first terms that are not zero. A rational constant hashes as the number does."""
    seen: Terms = {}
    with suppress(UndecidedError, LimitExceededError):
        for _ in range(HASHED_TERMS):
            if not (found := leading_terms(subtract(node, Finite(seen)) if seen else node)):
                break
            seen = {**seen, **found}
    if set(seen) <= {Monomial(QQ.zero())} and is_rational(value := simplified(sum(seen.values(), QQ.zero()))):
        return hash(narrow(value))
    return hash(frozenset((m.exponent, m.log, _cell(m.twist) if m.twist else 0, _cell(c)) for m, c in seen.items()))
