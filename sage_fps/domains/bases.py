"""Sage's fields as base rings: which one holds a series, and how constants get into it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from math import prod
from typing import Any

from sage.all import AA, QQ, SR, I, PolynomialRing, QQbar, QuadraticField
from sage.categories.fields import Fields
from sage.categories.pushout import pushout
from sage.rings.fraction_field import FractionField_generic
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing_generic
from sage.structure.coerce_exceptions import CoercionException
from sage.symbolic.ring import SymbolicRing

from ..compat import POLYNOMIAL_RINGS
from .constants.algebraic import to_algebraic_number
from .constants.atoms import Atom
from .constants.embeddings import generator_constant
from .constants.field import Constant, Dense, Scalar, atom_power, is_rational, narrow
from .constants.signs import IMAGINARY_ATOM
from .constants.symbolic import from_number, to_expression
from .constants.tower import RATIONAL_POLYNOMIALS, FieldGenerator
from .constants.zero_proofs import simplified

Generator = tuple[Atom, int]
ADVICE = "give them a common embedding, or use map_coefficients with a homomorphism"


def check_base(base: Any, name: str) -> None:
    if base is SR:
        return
    if base not in Fields():
        raise TypeError(f"the base must be a field, not {base}")
    if base.characteristic() != 0:
        raise ValueError(f"the base must have characteristic zero, unlike {base}")
    if name in parameter_names(base):
        raise ValueError(f"the variable {name} is already a parameter of {base}")
    while isinstance(base, FractionField_generic):
        base = base.base_ring().fraction_field()
    if base not in (QQ, QQbar, AA) and not isinstance(base, NumberField):
        raise TypeError(f"the base must be QQ, a number field, QQbar, rational functions over these, or SR; not {base}")


def parameter_names(base: Any) -> tuple[str, ...]:
    if not isinstance(base, FractionField_generic):
        return ()
    return (*parameter_names(base.base_ring().fraction_field()), *base.variable_names())


def _is_parameter(atom: Atom, index: int) -> bool:
    return atom.kind == "parameter" and index == 1


def _name(atom: Atom) -> str:
    return str(atom.expression.variables()[0])


def _in_radicals(atom: Atom, index: int) -> list[Generator]:
    return atom.alias.generators() if isinstance(atom, FieldGenerator) and atom.alias is not None else [(atom, index)]


def smallest_base(generators: Iterable[Generator]) -> Any:
    generators = {pair for generator in generators for pair in _in_radicals(*generator)}
    numbers = {pair for pair in generators if pair[0].is_algebraic_number}
    names = sorted({_name(atom) for atom, index in generators if _is_parameter(atom, index)})
    if not all(_is_parameter(*pair) for pair in generators - numbers):
        return SR
    field = QQbar if numbers else QQ
    if len(numbers) == 1:
        ((atom, index),) = numbers
        if atom == IMAGINARY_ATOM:
            field = I.parent()
        elif index == 2 and atom.is_prime_radical():
            radicand = atom.arguments[0].rational()
            field = QuadraticField(radicand, f"sqrt{radicand}")
    if not names:
        return field
    return SR if field is QQbar else PolynomialRing(field, names).fraction_field()


def embeds(small: Any, large: Any) -> bool:
    """Whether one field coerces into another. Sage claims that every number field does into every fraction field."""
    if isinstance(large, FractionField_generic):
        names = set(parameter_names(small)) <= set(parameter_names(large))
        return names and small is not SR and bool(numbers_of(large).has_coerce_map_from(numbers_of(small)))
    if large is SR or not large.has_coerce_map_from(small):
        return large is SR
    if small is not large and small is not QQ and isinstance(small, NumberField) and not _keeps_place(small, large):
        raise TypeError(f"{small} coerces into {large}, but their places in the complex numbers differ; embed both")
    return True


def _keeps_place(small: Any, large: Any) -> bool:
    """Whether the generators stand for the same numbers in both fields. A coercion that a user adds may not."""
    return not isinstance(large, NumberField) or all(from_number(g) == from_number(large(g)) for g in small.gens())


def _is_embedded(field: Any) -> bool:
    if field in (QQ, QQbar, AA):
        return True
    image = field.gen_embedding() if field.is_absolute() else None
    return image is not None and (not isinstance(image.parent(), NumberField) or _is_embedded(image.parent()))


def check_conversion(source: Any, target: Any, generators: Iterable[Generator]) -> None:
    """Refuse to choose by ourselves how the numbers of one field lie in another."""
    if source is SR or target is SR or not any(atom.is_algebraic_number for atom, _ in generators):
        return
    first, second = numbers_of(source), numbers_of(target)
    if not (embeds(first, second) or embeds(second, first) or (_is_embedded(first) and _is_embedded(second))):
        raise TypeError(f"{first} and {second} have no common embedding; {ADVICE}")


def joined_base(first: Any, second: Any) -> Any:
    if embeds(second, first) or embeds(first, second):
        return first if embeds(second, first) else second
    if isinstance(first, FractionField_generic) or isinstance(second, FractionField_generic):
        names = sorted({*parameter_names(first), *parameter_names(second)})
        return PolynomialRing(joined_base(*map(numbers_of, (first, second))), names).fraction_field()
    try:
        return pushout(first, second)
    except (CoercionException, TypeError, ValueError):
        if QQbar.has_coerce_map_from(first) and QQbar.has_coerce_map_from(second):
            return QQbar
        raise TypeError(f"no field is known to hold both {first} and {second}; {ADVICE}") from None


def numbers_of(base: Any) -> Any:
    return numbers_of(base.base_ring().fraction_field()) if isinstance(base, FractionField_generic) else base


def prints_decimals(base: Any) -> bool:
    """Whether Sage shows the irrational numbers of this field by their digits."""
    return numbers_of(base) is QQbar or numbers_of(base) is AA


def _in_numbers(value: Scalar, field: Any) -> Any:
    number = to_algebraic_number(value)
    if field in (QQ, QQbar, AA):
        return field(number)
    for root in number.minpoly().roots(field, multiplicities=False):
        if from_number(root) == value:
            return root
    raise TypeError(f"{value} is not in {field}")


@lru_cache(maxsize=1024)
def _image(atom: Atom, index: int, base: Any) -> Any:
    """The generator in the base, or ``None``."""
    if _is_parameter(atom, index):
        return base(_name(atom)) if _name(atom) in parameter_names(base) else None
    if base is QQ:  # a root that is rational by a hidden relation is found with the whole constant
        return None
    level = numbers_of(base)
    while isinstance(level, NumberField) and level is not QQ:
        generator = generator_constant(level)
        if not is_rational(generator) and not (generator - atom_power(atom, QQ((1, index)))).generators():
            shift = narrow(generator - atom_power(atom, QQ((1, index))))
            return base(level.gen() - shift)
        level = level.base_field()
    try:
        return base(_in_numbers(atom_power(atom, QQ((1, index))), numbers_of(base)))
    except (TypeError, ValueError):
        return None


def _in_quadratic_field(p: Any, generator: Any) -> Any:
    """With one reduction to lowest terms, which is most of the cost."""
    denominator = p.denominator()
    integers = p * denominator
    return (generator * integers[1] + integers[0]) * ~denominator


@lru_cache(maxsize=256)
def _dense_conversion(atom: Atom, index: int, base: Any) -> Any:
    """The map from polynomials in the generator to the base, or ``None``."""
    image = _image(atom, index, base)
    if image is None:
        return None
    if isinstance(base, NumberField) and base.is_absolute() and image == base.gen():
        ring = base.polynomial_ring()
        if base.degree() == 2:
            return lambda p: _in_quadratic_field(p, image)
        return lambda p: type(image)(base, ring.element_class(ring, p))
    if isinstance(base, FractionField_generic) and base.base_ring() is QQ and base.ngens() == 1 and image == base.gen():
        ring = base.ring()
        if isinstance(ring.gen(), type(RATIONAL_POLYNOMIALS.gen())):
            return lambda p: type(image)(base, ring.element_class(ring, p), ring.one(), coerce=False, reduce=False)
    return lambda p: base(p(image))


def in_base(value: Scalar, base: Any) -> Any:
    """The constant as an element of the base; a ``TypeError`` if it is none."""
    value = simplified(value)
    if not isinstance(value, Constant):
        return value if base is QQ else base(value)
    if value.is_rational():
        return base(value.rational())
    if base is SR:
        return to_expression(value)
    if type(value) is Dense and (convert := _dense_conversion(*value.tower.generators[0], base)) is not None:
        return convert(value.top) if value.bottom is None else convert(value.top) / convert(value.bottom)
    occurring = value.generators()
    images = [_image(*pair, base) if pair in occurring else base.one() for pair in value.tower.generators]
    if any(image is None for image in images):
        return _whole_in_base(value, base)

    def evaluated(p: Any) -> Any:
        return sum(c * prod(images[i] ** e for i, e in exponents.sparse_iter()) for exponents, c in p.dict().items())

    numerator = base(evaluated(value.numerator_))
    return numerator if value.denominator_ is None else numerator / evaluated(value.denominator_)


def is_generator_in(base: Any, atom: Atom, index: int) -> bool:
    return base is SR or _image(atom, index, base) is not None


def holds(base: Any, values: Iterable[Scalar]) -> bool:
    try:
        for value in values:
            if base is QQ and not is_rational(value) and value.tower.independent:
                return False
            in_base(value, base)
    except TypeError:
        return False
    return True


def _whole_in_base(value: Constant, base: Any) -> Any:
    """A product of roots, such as sqrt(2)*sqrt(3), can lie in a field that holds neither."""
    try:
        if not isinstance(base, FractionField_generic):
            return _in_numbers(value, base)
        if all(atom.is_algebraic_number for atom, _ in value.generators()):
            return base(_in_numbers(value, numbers_of(base)))
        return base(to_expression(value).fraction(numbers_of(base)))
    except (TypeError, ValueError, NotImplementedError):
        raise TypeError(f"the coefficient {to_expression(value)} is not in {base}") from None


def coefficient_field(ring: Any, name: str) -> Any:
    """The field that holds a ring's elements once the variable ``name`` is taken out, or ``None``."""
    if ring is SR or isinstance(ring, SymbolicRing):
        return SR
    polynomials = ring.ring() if isinstance(ring, FractionField_generic) else ring
    if isinstance(polynomials, (*POLYNOMIAL_RINGS, LaurentPolynomialRing_generic)):
        below = coefficient_field(polynomials.base_ring(), name)
        others = [other for other in polynomials.variable_names() if other != name]
        return below if below is None or below is SR or not others else PolynomialRing(below, others).fraction_field()
    try:
        field = ring.fraction_field()
        check_base(field, name)
    except (AttributeError, TypeError, ValueError, NotImplementedError):
        return None
    return field
