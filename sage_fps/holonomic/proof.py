"""Deciding whether a series is zero, and finding its leading terms."""

from __future__ import annotations

from contextlib import nullcontext
from typing import Any

from sage.all import QQ

from ..domains.constants.field import Scalar
from ..errors import UndecidedError
from ..limits import is_metered, metered
from ..operators.operator import Terms
from ..series.analytic import Solution
from ..series.arithmetic import Finite, IntegerPower, Product, Sum, add
from ..series.node import Node, once_per_node
from .algebra import Element
from .translation import Translation

QUICK_LOOKS = (1, 4, 12)
# With no proof either way, this many terms are searched for one that is not zero.
LAST_LOOKS = (40, 200, 1000)
MOST_DIFFERENTIATIONS = 3


def _look(node: Node, count: int) -> Terms:
    return node.expand(node.lower + count * (node.step or 1)).leading_terms()


def is_zero(node: Node) -> bool:
    return not leading_terms(node)


@once_per_node
def leading_terms(node: Node) -> Terms:
    """The terms of the lowest exponent; none if the series is proved to be zero."""
    if isinstance(node, Finite):
        return node.terms(node.lower, node.lower + (node.step or 1))
    for count in QUICK_LOOKS:
        if found := _look(node, count):
            return found
    if isinstance(node, (Product, IntegerPower)):
        factors = [leading_terms(child) for child in node.children]
        if not all(factors):
            return {}
        valuation = sum(next(iter(terms)).exponent for terms in factors) * getattr(node, "exponent", 1)
        return node.expand(valuation + node.step / 2).leading_terms()
    if isinstance(node, Sum) and (past := _past_sparse_gap(node)) is not None:
        return past
    with nullcontext() if is_metered() else metered():
        bound = _valuation_bound(node)
    if bound is not None:
        return _search(node, bound)
    for count in LAST_LOOKS[: 3 if not node.atoms else 1]:
        if found := _look(node, count):
            return found
    raise UndecidedError("cannot decide whether a series is zero: its first terms are, but no proof was found")


def _past_sparse_gap(node: Sum) -> Terms | None:
    """The leading terms if the summands that start early cancel, so that the gap to the others need not be searched."""
    far = node.lower + QUICK_LOOKS[-1] * node.step
    near, distant = list[Node](), list[Node]()
    for child in node.children:
        if isinstance(child, Finite):
            near.append(Finite({m: c for m, c in child.monomials.items() if m.exponent < far}))
            distant.append(Finite({m: c for m, c in child.monomials.items() if m.exponent >= far}))
        else:
            (near if child.lower < far else distant).append(child)
    rest = add(*distant)
    if isinstance(rest, Finite) and not rest.monomials:
        return None
    try:
        return leading_terms(rest) if is_zero(add(*near)) else None
    except UndecidedError:
        return None


def _search(node: Node, bound: Any) -> Terms:
    count = QUICK_LOOKS[-1]
    while node.step and node.lower + 2 * count * node.step <= bound:
        count *= 2
        if found := _look(node, count):
            return found
    return node.expand(bound + (node.step or 1) / QQ(2)).leading_terms()


def _valuation_bound(node: Node) -> Any:
    """An exponent that the valuation does not exceed unless the series is zero, or ``None``."""
    if isinstance(node, Solution):
        return node.lower
    translation = Translation(node.step)
    element = translation.element(node)
    # If theta^k of the series is zero, the series is a polynomial in log(t), of valuation 0.
    for order in range(MOST_DIFFERENTIATIONS + 1):
        (numerator,) = translation.numerators([element])
        if translation.is_holonomic(numerator):
            roots = _possible_valuations(translation, numerator, node.twists())
            return max([node.lower, *roots, *([QQ.zero()] if order else [])])
        if len(element) > 40:
            break
        element = translation.theta(element)
    return None


def _possible_valuations(translation: Translation, element: Element, twists: set[Scalar]) -> list[Any]:
    """The numerator has the leading exponents of the series, and each is a root of the indicial polynomial."""
    if not element:
        return []
    return [monomial.exponent for monomial in translation.operator(element).free_monomials(twists)]
