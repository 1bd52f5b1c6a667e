"""What a solver is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from ..formulas.closed_form import ClosedForm
from ..holonomic.algebra import Element
from ..holonomic.translation import Translation
from ..series.node import Node

HYPERGEOMETRIC_TYPE = "sum of series of hypergeometric type"


class Step(NamedTuple):
    """One solved part, for ``explain``: the route, the step of the operator if one was solved, and the derivation."""

    route: str
    operator_step: Any = None
    derivation: Callable[[Any], list[str]] | None = None  # its lines, given the local variable


class Result(NamedTuple):
    """
    A form; or else the class of series that a complete search has ``ruled_out``, or the ``gaps`` in the search.

    A result that names no class proves nothing, whether it has gaps or not.
    """

    form: ClosedForm | None
    steps: tuple[Step, ...] = ()
    gaps: tuple[str, ...] = ()
    was_split: bool = False
    ruled_out: str | None = None


class Problem:
    """A series that is not split any further, with what several solvers need to know of it."""

    def __init__(self, node: Node, method: str | None, quick: bool) -> None:
        self.node, self.method, self.quick = node, method, quick

    @cached_property
    def translation(self) -> Translation:
        return Translation(self.node.step)

    @cached_property
    def element(self) -> Element:
        return self.translation.element(self.node)


# ``None`` passes the problem on to the next solver; a result, with a form or without, ends the search.
Solver = Callable[[Problem], "Result | None"]
