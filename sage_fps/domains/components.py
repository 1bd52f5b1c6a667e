"""
A polynomial over the constants as a few polynomials over ``QQ``, one for each monomial in the generators.

Products and linear maps then run on FLINT, not coefficient by coefficient.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.all import QQ, PolynomialRing

from ..limits import spend
from .constants.field import CONSTANTS, Constant, Scalar, common_tower
from .constants.tower import Tower

RATIONAL_POLYNOMIALS = PolynomialRing(QQ, "t")

Components = dict[Any, Any]  # by the exponents of the monomial


def split(coefficients: list[Scalar], tower: Tower) -> Components | None:
    """``None`` if a coefficient has a denominator."""
    columns: dict[Any, list[Any]] = {}
    for place, coefficient in enumerate(coefficients):
        top, bottom = CONSTANTS(coefficient).parts_in(tower)
        if bottom is not None:
            return None
        for exponents, value in top.dict().items():
            if exponents not in columns:
                columns[exponents] = [0] * len(coefficients)
            columns[exponents][place] = value
    return {exponents: RATIONAL_POLYNOMIALS(column) for exponents, column in columns.items()}


def joined(components: Components, tower: Tower) -> list[Scalar]:
    rows: list[dict[Any, Any]] = [{} for _ in range(max((p.degree() for p in components.values()), default=-1) + 1)]
    spend(len(rows) * len(components))
    for exponents, p in components.items():
        for row, value in zip(rows, p.list()):
            if value:
                row[exponents] = value
    return [Constant(tower, tower.ring(row)) for row in rows]


def mapped(coefficients: list[Scalar], linear_map: Callable[[Any], Any]) -> list[Scalar] | None:
    """The image under a linear map of the polynomials over ``QQ``; ``None`` if there are denominators."""
    tower = common_tower(coefficients)
    components = split(coefficients, tower)
    return None if components is None else joined({e: linear_map(p) for e, p in components.items()}, tower)


def multiplied(first: list[Scalar], second: list[Scalar]) -> list[Scalar] | None:
    """``None`` if there are denominators, or more pairs of monomials than of coefficients."""
    tower = common_tower([*first, *second])
    left = split(first, tower)
    right = None if left is None else split(second, tower)
    if left is None or right is None or len(left) * len(right) > len(first) * len(second):
        return None
    total: Components = {}
    for a, p in left.items():
        for b, q in right.items():
            product = p * q
            for exponents, weight in tower.reduce(tower.ring({a.eadd(b): 1})).dict().items():
                total[exponents] = total.get(exponents, 0) + weight * product
    return joined(total, tower)
