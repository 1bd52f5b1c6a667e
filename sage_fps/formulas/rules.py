"""A sequence that is known only by the rule that defines it, as a user's formula may be."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..domains.constants.symbolic import ExpressionKey
from .factors import Sequence
from .term import INDEX


@dataclass(frozen=True)
class Rule(Sequence):
    """``rule`` is an expression in ``INDEX``, which holds from ``start`` on."""

    rule: ExpressionKey
    start: int

    @property
    def first_index(self) -> int:
        return self.start

    def expression(self, n: Any) -> Any:
        return self.rule.expression.subs({INDEX: n})
