"""Algebraic numbers in radicals, where that is simple."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, SR

from .algebraic import algebraic_atom
from .elementary import power, root_of_unity
from .field import Scalar, narrow


def from_algebraic_number(number: Any) -> Scalar:
    """An element of ``QQbar`` as a constant, in radicals where that is simple."""

    minimal = number.minpoly()
    degree = minimal.degree()
    if degree == 1:
        return -minimal[0]
    center = -minimal[degree - 1] / degree
    centered = minimal(minimal.parent().gen() + center)
    if len(centered.coefficients()) == 2:
        radius = power(abs(centered[0]), QQ((1, degree)))
        turn = QQ((((number - center).n(100).argument() * degree / SR.pi().n(100)).round(), 2 * degree))
        if 24 % turn.denominator() == 0:
            return narrow(center + radius * root_of_unity(turn))
    return algebraic_atom(number)
