"""The formula of a node by the calculus of coefficients, with its derivation in words."""

from __future__ import annotations

from typing import Any

from sage.all import QQ

from ...domains.constants.symbols import bound_symbol
from ...formulas.linear_forms import Linear
from ...limits import current_limits
from ...series.analytic import Coefficients
from ...series.arithmetic import Integral, Product
from ...series.node import Node
from ..results import Result, Step
from ..rules import rule_result
from ..splitting import split
from .functions.algebra import Algebra, Exhausted
from .functions.products import OutOfReach
from .functions.reader import ClosedFormOf, Reader
from .search import MOST_LEAVES, SHORT, Search, leaves
from .summation.states import Note

# The parts of ``max_work`` that the searches with no, one and two sums may use.
SHARES = (0.1, 0.35, 0.35)
MOST_SPLITS = 6


class Calculus:
    """One search; ``closed_form`` gives what the other solvers find for a part."""

    def __init__(self, root: Node, closed_form: ClosedFormOf) -> None:
        self.root, self.closed_form, self.algebra = root, closed_form, Algebra()
        self._searches = {is_real: Search(self.algebra, is_real) for is_real in (False, True)}
        self._products: dict[tuple[Node, tuple[Node, ...]], tuple[Any, Any]] = {}

    def result(self, most_sums: int) -> Result:
        gaps: tuple[str, ...] = ()
        for depth, share in enumerate(SHARES[: most_sums + 1]):
            self.algebra.allowed = self.algebra.work + share * current_limits().max_work
            try:
                found = self._shortest(self.root, depth, MOST_SPLITS)
            except Exhausted:
                gaps = ("the search for a formula with finite sums reached its limit; raise max_work to go on",)
                continue
            if found is not None and _leaves(found) <= MOST_LEAVES:
                return found
        return Result(None, gaps=gaps)

    def _shortest(self, node: Node, depth: int, splits: int) -> Result | None:
        """As a whole; else, or if that is long, by parts; else as a product of closed forms."""
        if isinstance(node, Coefficients):
            return rule_result(node)
        best = self._whole(node, depth)
        try:
            if splits and (best is None or _leaves(best) > 2 * SHORT):
                best = min(filter(None, [best, self._by_parts(node, depth, splits - 1)]), key=_leaves, default=None)
            integrals = tuple(child for child in node.children if isinstance(child, Integral))
            if best is None and depth and integrals and isinstance(node, Product):
                best = self._whole(node, depth, integrals)
        except Exhausted:
            if best is None:
                raise
        return best

    def _by_parts(self, node: Node, depth: int, splits: int) -> Result | None:
        if (parts := split(node)) is None:
            return None
        forms, steps = [], []
        for part in parts.parts:
            form = self.closed_form(part)
            result = self._shortest(part, depth, splits) if form is None else Result(form)
            if result is None or result.form is None:
                return None
            forms.append(result.form)
            steps += result.steps
        form = parts.joined(forms)
        return None if form is None else Result(form, tuple(steps), was_split=True)

    def _whole(self, node: Node, depth: int, opaque: tuple[Node, ...] = ()) -> Result | None:
        try:
            product, unit = self._read(node, opaque)
            found = None if product is None else self._searches[node.is_plainly_real()].best(product, depth)
        except OutOfReach:
            return None
        if found is None:
            return None
        step = Step("calculus", derivation=lambda t: [_line(note, t**unit) for note in found.notes])
        return Result(found.form.rescaled(lambda _: QQ.one(), QQ.zero, unit), (step,))

    def _read(self, node: Node, opaque: tuple[Node, ...]) -> tuple[Any, Any]:
        if (node, opaque) not in self._products:
            self._products[node, opaque] = None, None
            read = Reader(self.algebra, node, self.closed_form, opaque)
            self._products[node, opaque] = read(node), read.unit
        return self._products[node, opaque]


def _leaves(result: Result) -> int:
    assert result.form is not None
    return leaves(result.form)


def _line(note: Note, t: Any) -> str:
    indices = [bound_symbol(name) for name in ("n", "m1", "m2", "m3")]
    letters = {
        name: value.expression(indices) if isinstance(value, Linear) else value.expression(t)
        for name, value in note.letters.items()
    }
    return f"{note.identity}, with {', '.join(f'{name} = {value}' for name, value in letters.items())}"
