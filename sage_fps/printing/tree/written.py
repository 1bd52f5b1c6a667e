"""Symbolic expressions that print as we wrote them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.all import SR, ZZ, Expression
from sage.symbolic.function import BuiltinFunction

from ...interrupts import holding_interrupts
from .gathering import with_one_root
from .nodes import Call, Tree
from .symbolic import tree_of
from .text import text
from .typesetting import typeset


class WrittenExpression(Expression):
    """
    An element of the symbolic ring like any other, but for how it prints.

    Sage would turn (x - 4)/4 into x/4 - 1, and order the terms as it likes. What is computed from it is plain again.
    """

    def __init__(self, expression: Any, tree: Callable[[], Tree]) -> None:
        super().__init__(SR, expression)
        self._plain, self._tree = expression, tree

    @holding_interrupts
    def _repr_(self) -> str:
        return text(with_one_root(self._tree()))

    @holding_interrupts
    def _latex_(self) -> str:
        return typeset(with_one_root(self._tree()))

    def __reduce__(self) -> tuple[Any, ...]:
        return SR, (self._plain,)


class OnProgression(BuiltinFunction):
    """``body`` at ``index == value`` if the value is an integer of at least ``low``, else zero."""

    def __init__(self) -> None:
        super().__init__("on_progression", nargs=4)

    def _eval_(self, body: Any, index: Any, value: Any, low: Any) -> Any:
        value = SR(value)
        if value.variables():
            return None
        if not value.is_numeric() or value.pyobject() not in ZZ or ZZ(value.pyobject()) < ZZ(low):
            return ZZ.zero()
        return SR(body).subs({index: ZZ(value.pyobject())})

    def _tree(self, operands: tuple[Any, ...]) -> Tree:
        return Call("on_progression", self, *(tree_of(SR(operand)) for operand in operands))

    def _print_(self, *operands: Any) -> str:
        return text(self._tree(operands))

    def _print_latex_(self, *operands: Any) -> str:
        return typeset(self._tree(operands))


on_progression = OnProgression()
