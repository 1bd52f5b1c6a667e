"""
Elements of Sage's number fields as constants.

Each field has one place in the complex numbers, which fixes the branches of roots and logarithms. It is the
field's own embedding, if it has one. Otherwise the generator is the last real root of its polynomial, or the last
of all, over the place of the base field.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import count
from typing import Any

import sage.all as sage
from sage.all import QQ, ComplexField, ComplexIntervalField, QQbar, latex
from sage.rings.number_field.number_field import NumberField_cyclotomic
from sage.rings.number_field.number_field_base import NumberField

from .algebraic import field_generator, sorted_roots, to_algebraic_number
from .field import Dense, Scalar, is_rational, narrow
from .radicals import from_algebraic_number
from .signs import IMAGINARY_UNIT
from .tower import RATIONAL_POLYNOMIALS, location, separating_bits


def _last(minimal: Any, roots: list[Any]) -> Any:
    return max(roots, key=lambda root: ((place := location(minimal, root))[1] == 0, place))


def _embedded_generator(field: Any, minimal: Any) -> Any:
    """The generator of an absolute field in ``QQbar``."""
    image = field.gen_embedding()
    if image is None:
        return _last(minimal, sorted_roots(minimal))
    if isinstance(image.parent(), NumberField):
        return to_algebraic_number(from_field_element(image))
    if image.parent() in (sage.AA, QQbar):
        return QQbar(image)
    if isinstance(field, NumberField_cyclotomic) and QQbar.has_coerce_map_from(field):
        return QQbar(field.gen())
    numbers = ComplexField(2 * separating_bits(minimal) + 64)
    try:
        target = numbers(image)
    except TypeError:  # a p-adic embedding
        return _last(minimal, sorted_roots(minimal))
    return min(sorted_roots(minimal), key=lambda root: abs(numbers(root) - target))


def _relative_generator(field: Any, names: tuple[str, str]) -> Scalar:
    relation = [from_field_element(c) for c in field.relative_polynomial().monic().list()]
    if len(relation) == 2:
        return -relation[0]
    minimal = RATIONAL_POLYNOMIALS(field.gen().absolute_minpoly())
    coefficients, roots = list(map(to_algebraic_number, relation)), sorted_roots(minimal)
    for doubling in count():
        if len(roots) == len(relation) - 1:
            break
        intervals = ComplexIntervalField(64 << doubling)
        p = intervals["t"]([c.interval(intervals) for c in coefficients])
        roots = [root for root in roots if p(root.interval(intervals)).contains_zero()]
    if all(map(is_rational, relation)):
        return from_algebraic_number(_last(minimal, roots), minimal, names)
    return field_generator(_last(minimal, roots), minimal, names, relation=relation)


@lru_cache(maxsize=256)
def generator_constant(field: Any) -> Scalar:
    """The generator over the base field."""
    names = field.variable_name(), str(latex(field.gen()))
    if not field.is_absolute():
        return _relative_generator(field, names)
    minimal = RATIONAL_POLYNOMIALS(field.polynomial()).monic()
    if minimal.degree() == 1:
        return -minimal[0]
    return from_algebraic_number(_embedded_generator(field, minimal), minimal, names)


def from_field_element(number: Any) -> Scalar:
    field = number.parent()
    if field is sage.I.parent():
        return narrow(number[0] + IMAGINARY_UNIT * number[1])
    if not isinstance(field, NumberField):  # an order
        return from_field_element(field.number_field()(number))
    if field is QQ:
        return number
    generator = generator_constant(field)
    if field.is_absolute() and type(generator) is Dense and generator.top.is_gen():
        return narrow(Dense(generator.tower, RATIONAL_POLYNOMIALS(number.list())))
    total = QQ.zero()
    for coefficient in reversed(number.list()):
        total = total * generator + from_field_element(coefficient)
    return narrow(total)
