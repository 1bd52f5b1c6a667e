"""
What is known of the parameters while a series is made or used.

A series is made in a ``Draft``, which may choose the sign of a parameter and notes each fact that a branch rests
on. The finished series keeps an immutable ``Context``. Nothing here reads or changes Sage's assumptions.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from contextlib import AbstractContextManager
from typing import Any

from ...limits import context_in_force, with_context
from .atoms import Atom
from .field import CONSTANTS, Scalar, is_rational, narrow

INTEGER_KINDS = ("integer", "even", "odd")
INEQUALITIES = ("positive", "nonnegative")


def constant_key(value: Scalar) -> str:
    """Text that identifies a constant; printed forms do not, since algebraic numbers print rounded."""
    if is_rational(value):
        return str(narrow(value))
    value = value.trimmed()
    names = ",".join(f"{atom.key}/{index}" for atom, index in value.tower.generators)
    return f"{value.numerator_}|{value.denominator_}|{names}"


def free_atoms(value: Scalar) -> frozenset[Atom]:
    """The parameters and the values of undefined functions on which a constant depends."""
    return frozenset() if is_rational(value) else frozenset().union(*(atom.free for atom, _ in value.generators()))


def is_dummy(atom: Atom) -> bool:
    """An index or an unknown of our own. It counts as positive, and no condition speaks of it."""
    return atom.is_dummy


class Fact:
    """
    The ``value`` is of a ``kind``: positive, nonnegative, zero, nonzero, real, nonreal, complex, integer, even or odd.

    The kind "unknown" stands for an assumption that we cannot honour. ``shown`` is the user's own relation.
    """

    def __init__(self, kind: str, value: Scalar, shown: Any = None) -> None:
        self.kind, self.value, self.shown = kind, CONSTANTS(value).trimmed(), shown
        self.free = free_atoms(self.value)
        self.key = (kind, constant_key(self.value))
        # That a parameter is real goes without saying; it is noted since a complex value may be put in later.
        self.is_convention = kind == "real" and all(a in self.free and i == 1 for a, i in self.value.generators())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fact) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


Facts = tuple[Fact, ...]


def united(*groups: Iterable[Fact]) -> Facts:
    return tuple(dict.fromkeys(fact for group in groups for fact in group))


def connected(facts: Facts, free: frozenset[Atom]) -> Facts:
    """The facts that bear on these parameters, directly or through others."""
    while True:
        found = tuple(fact for fact in facts if not fact.free.isdisjoint(free))
        wider = free.union(*(fact.free for fact in found))
        if wider == free:
            return found
        free = wider


class Context:
    """
    ``used`` are the facts without which the series would be another. Questions about the series may also rely on
    the user's ``assumed`` facts and on those ``taken`` by convention, such as a < 1 for sqrt(1 - a).
    """

    can_choose = False
    operands: tuple[Context, ...] = ()  # those that a draft started from

    def __init__(self, used: Facts = (), assumed: Facts = (), taken: Facts = (), free: Iterable[Atom] = ()) -> None:
        self.used, self.assumed, self.taken, self.free = used, assumed, taken, frozenset(free)
        self.facts = united(assumed, used, taken) if assumed or taken else used

    def note(self, *facts: Fact) -> None:
        """Only a draft notes anything."""

    def afterwards(self) -> Context:
        """The context in which a node that was made in this one computes its terms from then on."""
        return self

    def in_force(self) -> AbstractContextManager[None]:
        return with_context(self)

    def memos(self, node: Any) -> dict[Any, dict[Any, Any]]:
        """The findings about a node with parameters that hold here. They start from those of its making."""
        shelf, key = self._shelf(node)
        if key not in shelf:
            shelf[key] = {memo: dict(found) for memo, found in node.memos.items()}
        return shelf[key]

    def _shelf(self, node: Any) -> tuple[dict[Any, Any], Hashable]:
        return node.later_memos, frozenset(self.facts)


class Draft(Context):
    can_choose = True

    def __init__(
        self, used: Facts = (), assumed: Facts = (), free: Iterable[Atom] = (), operands: tuple[Context, ...] = ()
    ) -> None:
        super().__init__(used, assumed, (), free)
        self.operands = operands
        self._memos: dict[Any, Any] = {}
        self._afterwards = BLANK

    def note(self, *facts: Fact) -> None:
        kept = [fact for fact in facts if not any(map(is_dummy, fact.free))]
        self.used, self.facts = united(self.used, kept), united(self.facts, kept)

    def afterwards(self) -> Context:
        if self._afterwards.used != self.used:
            self._afterwards = Context(self.used)
        return self._afterwards

    def memos(self, node: Any) -> dict[Any, dict[Any, Any]]:
        return node.memos if node.context is self else super().memos(node)

    def _shelf(self, node: Any) -> tuple[dict[Any, Any], Hashable]:
        if all(atom.kind == "parameter" and index == 1 for atom, index in node.atoms if atom.has_parameters):
            return node.later_memos, None  # no branch is chosen in rational functions of the parameters
        return self._memos, node


BLANK = Context()


def current_context() -> Context:
    return context_in_force() or BLANK
