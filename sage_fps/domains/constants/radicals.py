"""Algebraic numbers in radicals, where that is simple."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, SR, QQbar

from .algebraic import AlgebraicNumber, field_generator
from .elementary import power, root_of_unity
from .field import Scalar, is_rational, narrow


def in_radicals(number: Any, minimal: Any) -> Scalar | None:
    """A root of a monic irreducible polynomial, if that is a shifted binomial and the angle is simple."""
    degree = minimal.degree()
    if degree == 1:
        return -minimal[0]
    center = -minimal[degree - 1] / degree
    centered = minimal(minimal.parent().gen() + center)
    if len(centered.coefficients()) != 2:
        return None
    bits = 100 + center.height().nbits() + centered[0].height().nbits()
    turn = QQ((((number.n(bits) - center).argument() * degree / SR.pi().n(100)).round(), 2 * degree))
    if 24 % turn.denominator():
        return None
    return narrow(center + power(abs(centered[0]), QQ((1, degree))) * root_of_unity(turn))


def from_algebraic_number(number: Any, minimal: Any = None, names: tuple[str, str] | None = None) -> Scalar:
    """An element of ``QQbar`` as a constant: under the given names, else in radicals where that is simple."""
    minimal = number.minpoly() if minimal is None else minimal
    radicals = in_radicals(number, minimal)
    if radicals is not None and (names is None or is_rational(radicals) or _says_its_value(names[0], minimal)):
        return radicals
    is_alias = radicals is not None and all(atom.is_prime_radical() for atom, _ in radicals.generators())
    return field_generator(number, minimal, names, alias=radicals.trimmed() if is_alias else None)  # type: ignore[union-attr]


def _says_its_value(name: str, minimal: Any) -> bool:
    """The names that Sage and this package give to square roots."""
    return minimal.degree() == 2 and not minimal[1] and (name == f"sqrt{-minimal[0]}" or minimal[0] == 1)


def from_algebraic_expression(head: AlgebraicNumber, operand: Any) -> Scalar:
    return from_algebraic_number(QQbar(operand.pyobject())) if head.generator is None else head.generator
