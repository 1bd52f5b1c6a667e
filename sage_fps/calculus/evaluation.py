"""What an equation needs of the layer above it: its expressions, evaluated at series."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

from ..series.node import Node


class Evaluator(Protocol):
    def read(self, expression: Any) -> Node: ...


# Takes pairs of a symbol and the series that it stands for.
MakeEvaluator = Callable[[list[tuple[Any, Node]]], Evaluator]
