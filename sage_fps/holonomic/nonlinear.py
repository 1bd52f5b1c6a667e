"""Polynomial differential equations for series that are not holonomic."""

from __future__ import annotations

import logging
from itertools import combinations_with_replacement
from math import comb
from typing import Any

from sage.all import QQ

from ..constants.modular import likely_support
from ..constants.polynomials import Polynomial
from ..errors import LimitExceededError
from ..local.node import Node
from ..operators.elimination import Domain, first_relation
from ..operators.operator import coprime
from .algebra import Element, scalar
from .translation import Translation

logger = logging.getLogger(__name__)

# Pairs of a degree and an order are tried while there are at most so many monomials.
MOST_MONOMIALS = 130
HIGHEST_QUADRATIC_ORDER = 6

# Each term is a polynomial in t, and the orders of the derivatives that it multiplies.
PolynomialEquation = list[tuple[Polynomial, tuple[int, ...]]]


def polynomial_equation(node: Node) -> PolynomialEquation | None:
    """One of degree 2 if there is one of modest order, else one with few possible monomials."""
    translation = Translation(QQ.one())
    derivatives = [translation.element(node)]
    if translation.has_opaque_part:
        return None
    products: dict[tuple[int, ...], Element] = {(): scalar(1)}

    def product(orders: tuple[int, ...]) -> Element:
        while orders and len(derivatives) <= orders[-1]:
            derivatives.append(translation.multiply(translation.theta(derivatives[-1]), translation.power_of_t(QQ(-1))))
        if orders not in products:
            products[orders] = translation.multiply(product(orders[:-1]), derivatives[orders[-1]])
        return products[orders]

    sizes = [(d, r) for d in range(3, 9) for r in range(1, 6) if comb(d + r + 1, d) <= MOST_MONOMIALS]
    sizes.sort(key=lambda size: comb(size[0] + size[1] + 1, size[0]))
    for degree, order in [*((2, r) for r in range(1, HIGHEST_QUADRATIC_ORDER + 1)), *sizes]:
        logger.info("looking for a differential equation of degree %d and order %d", degree, order)
        monomials = [m for d in range(degree + 1) for m in combinations_with_replacement(range(order + 1), d)]
        monomials.sort(key=lambda m: (m[-1:], len(m), m[::-1]))
        try:
            vectors = translation.numerators([product(m) for m in monomials])
        except LimitExceededError:
            continue
        domain = Domain(value for vector in vectors for value in vector.values())
        rows = [domain.cleared(vector) for vector in vectors]
        support = _likely_support(domain, [row for row, _ in rows])
        relation = first_relation(domain, [rows[i] for i in support])
        if relation is not None:
            return [(p, monomials[i]) for p, i in zip(coprime(relation), support) if p]
    return None


def _likely_support(domain: Domain, rows: list[dict[Any, Any]]) -> list[int]:
    """The vectors in the first relation at one point modulo a prime."""
    image = domain.modular_image(rows)
    if image is None:
        return list(range(len(rows)))
    reduced = image.rref()
    first = next((j for j in range(len(rows)) if j not in reduced.pivots()), None)
    return [] if first is None else [*(likely_support(reduced, first) or ()), first]
