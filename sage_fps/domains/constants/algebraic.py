"""Algebraic numbers as constants, and back."""

from __future__ import annotations

from math import prod
from typing import Any

from sage.all import AA, SR, ZZ, QQbar

from .atoms import Atom
from .field import CONSTANTS, Constant, Scalar, atom_power


def algebraic_atom(number: Any, expression: Any = None) -> Constant:
    """An irrational element of ``QQbar`` as a generator of its own, shown as ``expression``."""
    minimal = number.minpoly()
    real = bool(number.imag() == 0)
    approximation = number.n(100)
    key = f"root({minimal.list()}, {approximation.real().n(70)}, {0 if real else approximation.imag().n(70)})"
    lower = tuple(CONSTANTS(c) for c in minimal.list()[:-1])
    if expression is None:
        expression = SR(AA(number) if real else number)
    return atom_power(Atom("algebraic", key, expression, lower, real=real, positive=real and bool(number > 0)))


def to_algebraic_number(value: Scalar) -> Any:
    if not isinstance(value, Constant):
        return QQbar(value)
    occurring = value.generators()
    if not all(atom.is_algebraic_number for atom, _ in occurring):
        raise TypeError(f"{value} is not written as an algebraic number")
    roots = [_generator_value(*pair) if pair in occurring else None for pair in value.tower.generators]

    def evaluated(polynomial: Any) -> Any:
        terms = polynomial.dict().items()
        return sum((c * prod(roots[i] ** e for i, e in exponents.sparse_iter()) for exponents, c in terms), QQbar(0))

    numerator = evaluated(value.numerator_)
    return numerator if value.denominator_ is None else numerator / evaluated(value.denominator_)


def _generator_value(atom: Atom, index: int) -> Any:
    if atom.kind == "radical":
        return to_algebraic_number(atom.arguments[0]) ** (1 / ZZ(index))
    return QQbar(atom.expression.pyobject() if atom.expression.is_numeric() else atom.expression)


def field_generator(field: Any) -> Any:
    """The generator of an absolute number field in ``QQbar``: as embedded, else the largest real root if any."""
    if QQbar.has_coerce_map_from(field):
        return QQbar(field.gen())
    roots = field.polynomial().roots(QQbar, multiplicities=False)
    if field.coerce_embedding() is not None:
        target = QQbar(0).n(200).parent()(field.gen_embedding())
        return min(roots, key=lambda root: abs(root.n(200) - target))
    return max(roots, key=lambda root: (root.imag() == 0, root.real(), root.imag()))
