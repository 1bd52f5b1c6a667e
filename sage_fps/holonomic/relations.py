"""Reducing an element of the differential algebra by the equations that define its implicit functions."""

from __future__ import annotations

from typing import Any

from sage.all import QQ

from ..domains.constants.field import ONE, is_rational, narrow
from ..series.analytic import Composite
from ..series.node import Node
from .algebra import Basis, Element, accumulate
from .translation import Translation

SEARCHED_TERMS = 12


def is_consequence(translation: Translation, node: Node) -> bool:
    """Whether the series, times one that is not zero, is a combination of those equations."""
    relations, nonzero = [], set()
    for number, (implicit, occurrence) in list(translation.unknowns.items()):
        if occurrence.terms(occurrence.lower, occurrence.lower + SEARCHED_TERMS * occurrence.step):
            nonzero.add(number)
        if (residual := implicit.residual()) is not None:
            if isinstance(occurrence, Composite):
                residual = occurrence.compose(residual, occurrence.children[1], occurrence.winding)
            relations.append(translation.element(residual))
    element = translation.element(node)
    for relation in reversed(relations):
        (element,), (relation,) = (translation.numerators([part]) for part in (element, relation))
        element = _remainder(translation, element, relation, nonzero)
    return not element


def _degree(basis: Basis, number: int) -> Any:
    return dict(basis.powers).get(number, QQ.zero())


def _remainder(translation: Translation, element: Element, relation: Element, nonzero: set[int]) -> Element:
    """By division in a generator in which the relation's leading coefficient is one invertible term."""

    def is_invertible(number: int) -> bool:
        return number in nonzero or translation.generators[number].kind != "function"

    for number in sorted({i for basis in relation for i, _ in basis.powers}, reverse=True):
        if translation.generators[number].kind == "base" or not all(
            is_rational(_degree(basis, number)) for basis in [*relation, *element]
        ):
            continue
        degrees = sorted(relation, key=lambda basis: _degree(basis, number))
        top, degree = degrees[-1], _degree(degrees[-1], number)
        is_alone = len(degrees) > 1 and _degree(degrees[-2], number) < degree and not top.angle
        if is_alone and all(is_invertible(i) for i, _ in top.powers if i != number):
            # Where the generator has an inverse, the element's least degree may be anything.
            span = degree - _degree(degrees[0], number) if is_invertible(number) else None
            least = min((_degree(basis, number) for basis in element), default=0)
            return _divided(translation, element, relation, top, number, degree if span is None else least + span)
    return element


def _divided(
    translation: Translation, element: Element, relation: Element, top: Basis, number: int, bound: Any
) -> Element:
    inverse = {Basis(tuple((i, narrow(-e)) for i, e in top.powers)): ONE}
    rest = translation.multiply({b: -c / relation[top] for b, c in relation.items() if b != top}, inverse)
    while high := {basis: c for basis, c in element.items() if _degree(basis, number) >= bound}:
        low = {basis: c for basis, c in element.items() if basis not in high}
        element = accumulate(low, translation.multiply(high, rest))
    return element
