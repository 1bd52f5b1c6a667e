"""
Elements of Sage's number fields as constants.

Each field has one place in the complex numbers, which fixes the branches of roots and logarithms. It is the
field's own embedding, if it has one. Otherwise the generator is the last real root of its polynomial, or the last
of all, over the place of the base field.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sage.all as sage
from sage.all import CLF, QQ, RLF, ZZ, ComplexField, ComplexIntervalField, RealField
from sage.rings.number_field.number_field_base import NumberField

from .algebraic import Root, nearest_location, root_at, root_locations, to_algebraic_number
from .field import Dense, Scalar, atom_power, densified, is_rational, narrow
from .radicals import from_root
from .signs import IMAGINARY_UNIT
from .tower import RATIONAL_POLYNOMIALS, Location, Tower, rational_polynomial, separating_bits


def _last(places: list[Location]) -> Location:
    return max(places, key=lambda place: (place[1] == 0, place))


def _embedded_place(field: Any, minimal: Any) -> Location:
    """That of the generator of an absolute field."""
    image = field.gen_embedding()
    if image is None:
        return _last(root_locations(minimal))
    if isinstance(image.parent(), NumberField):
        image = to_algebraic_number(from_field_element(image))
    bits = separating_bits(minimal)
    try:
        # A lazy real number is slow to become a complex one.
        floats = (RealField if image.parent() is RLF else ComplexField)(2 * bits + 8)
        value = image.eval(floats) if image.parent() in (RLF, CLF) else floats(image)
    except TypeError:  # a p-adic embedding
        return _last(root_locations(minimal))
    place = (value.real() << bits).round(), ZZ((value.imag() * 2**bits).round())
    return place if image.parent() in (RLF, CLF) else nearest_location(minimal, place)


def _relative_generator(field: Any, names: tuple[str, str]) -> Scalar:
    relation = [from_field_element(c) for c in field.relative_polynomial().monic().list()]
    if len(relation) == 2:
        return -relation[0]
    minimal = RATIONAL_POLYNOMIALS(field.gen().absolute_minpoly())
    coefficients = list(map(to_algebraic_number, relation))
    roots, bits = {place: root_at(minimal, place) for place in root_locations(minimal)}, 64
    while len(roots) >= len(relation):
        intervals = ComplexIntervalField(bits := 2 * bits)
        p = intervals["t"]([intervals(c) for c in coefficients])
        roots = {place: root for place, root in roots.items() if p(intervals(root)).contains_zero()}
    place = _last(list(roots))
    if all(map(is_rational, relation)):
        return from_root(minimal, place, names)
    return atom_power(Root(minimal, place, names, relation))


@lru_cache(maxsize=256)
def generator_constant(field: Any) -> Scalar:
    """The generator over the base field."""
    names = field.variable_name(), field.latex_variable_names()[0]
    if not field.is_absolute():
        return _relative_generator(field, names)
    minimal = RATIONAL_POLYNOMIALS(field.polynomial()).monic()
    if minimal.degree() == 1:
        return -minimal[0]
    generator = from_root(minimal, _embedded_place(field, minimal), names)
    return densified(generator) if generator.tower.modulus is not None else generator


def tower_of_generator(ring: Any) -> Tower | None:
    """If the ring is an absolute number field whose generator is the one generator of a tower."""
    if ring is QQ or ring is sage.I.parent() or not isinstance(ring, NumberField) or not ring.is_absolute():
        return None
    generator = generator_constant(ring)
    return generator.tower if type(generator) is Dense and generator.top == RATIONAL_POLYNOMIALS.gen() else None


def from_field_element(number: Any) -> Scalar:
    field = number.parent()
    if field is QQ:
        return number
    if field is sage.I.parent():
        return narrow(number[0] + IMAGINARY_UNIT * number[1])
    if not isinstance(field, NumberField):  # an order
        return from_field_element(field.number_field()(number))
    if (tower := tower_of_generator(field)) is not None:
        return narrow(Dense(tower, rational_polynomial(number.list())))
    generator, total = generator_constant(field), QQ.zero()
    for coefficient in reversed(number.list()):
        total = total * generator + from_field_element(coefficient)
    return narrow(total)
