"""What all methods of a series share: its node, its options, and the way to make another series."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import wraps
from typing import Any, NamedTuple, TypeVar

from sage.structure.element import CommutativeRingElement

from ..domains.constants.atoms import Atom
from ..limits import DEFAULT_LIMITS, Limits, enforced
from ..series.node import Node
from ..series.point import Point
from .smallest_base import base_for

Method = TypeVar("Method", bound=Callable[..., Any])


class Options(NamedTuple):
    limits: Limits = DEFAULT_LIMITS
    method: str | None = None
    real: bool = True
    guessed: bool = False  # whether it comes from ``guess``, or from a series that does

    @staticmethod
    def new(method: str | None = None, real: bool = True, /, **limits: Any) -> Options:
        """Those of a series that is being made."""
        return Options(DEFAULT_LIMITS.replaced(**limits), method, bool(real))

    def in_force(self) -> AbstractContextManager[None]:
        """All work on a series runs inside this."""
        return enforced(self.limits)

    def derived(self, *others: Options) -> Options:
        """Those of a result. A forced method belongs to one series only."""
        result = self._replace(method=None)
        for other in others:
            result = Options(
                result.limits.joined(other.limits), None, result.real and other.real, result.guessed or other.guessed
            )
        return result


def within_limits(method: Method) -> Method:
    @wraps(method)
    def limited(self: SeriesBase, *arguments: Any, **keywords: Any) -> Any:
        with self._options.in_force():
            return method(self, *arguments, **keywords)

    return limited  # type: ignore[return-value]


def making(method: Method) -> Method:
    """In place of ``within_limits``, for a method that returns a new series."""
    return within_limits(method)


class SeriesBase(CommutativeRingElement):
    def __init__(self, parent: Any, node: Node, options: Options | None = None) -> None:
        CommutativeRingElement.__init__(self, parent)
        self._node, self._options = node, options or Options()
        self._point: Point = parent._point

    def _like(self, node: Node, *others: SeriesBase) -> Any:
        """A series with coefficients in the same base."""
        return type(self)(self.parent(), node, self._options.derived(*(other._options for other in others)))

    def _extended(self, node: Node, *others: SeriesBase, ring: Any = None) -> Any:
        """A series whose coefficients may need a larger base."""
        ring = self.parent() if ring is None else ring
        ring = ring.change_ring(base_for(node, ring.base_ring()))
        return ring.element_class(ring, node, self._options.derived(*(other._options for other in others)))

    def _parameters(self) -> set[Atom]:
        found, pending = set(), [atom for atom, _ in self._node.atoms]
        while pending:
            atom = pending.pop()
            if atom.kind == "parameter":
                found.add(atom)
            pending += [inner for argument in atom.arguments for inner, _ in argument.generators()]
        return found

    def _symbol_names(self) -> set[str]:
        expressions = [self._point.local_variable(), *(atom.expression for atom in self._parameters())]
        return {str(variable) for expression in expressions for variable in expression.variables()}
