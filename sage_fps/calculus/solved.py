"""Proofs from the uniqueness of an equation's solution."""

from __future__ import annotations

from sage.all import QQ

from ..series.analytic import Implicit
from ..series.arithmetic import Finite, Product, Sum, add, constant, multiply, scale
from ..series.node import Node
from . import branches

AGREEING_TERMS = 12


class Solved(Implicit):
    def proves_zero(self, node: Node, occurrence: Node) -> bool:
        other = isolated(node, self) if occurrence is self else None
        return other is not None and self.is_solved_by(other)


def isolated(node: Node, unknown: Node) -> Node | None:
    """The series -b/a, if the node is written a*unknown + b and that series begins like the unknown."""
    a, b = _linear_parts(node, unknown)
    if a is None:
        return None
    other = scale(branches.divide(b, a), QQ(-1))
    low, high = min(other.lower, unknown.lower), unknown.lower + AGREEING_TERMS * (unknown.step or 1)
    return other if other.terms(low, high) == unknown.terms(low, high) else None


def _linear_parts(node: Node, unknown: Node) -> tuple[Node | None, Node]:
    if node is unknown:
        return constant(QQ.one()), Finite({})
    parts = [_linear_parts(child, unknown) for child in node.children] if isinstance(node, (Sum, Product)) else []
    places = [i for i, (a, _) in enumerate(parts) if a is not None]
    if not places:
        return None, node
    if isinstance(node, Sum):
        return add(*(a for a, _ in parts if a is not None)), add(*(b for _, b in parts))
    others, (a, b) = node.children[: places[0]] + node.children[places[0] + 1 :], parts[places[0]]
    return multiply(a or Finite({}), *others), multiply(b, *others)
