"""Maps between fields of coefficients, on constants: homomorphisms, and the way down one finite extension."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.all import QQ, PolynomialRing
from sage.rings.fraction_field import FractionField_generic
from sage.rings.number_field.number_field_base import NumberField

from ..errors import UndecidedError
from .accessors import denominator_of, split_numerator, with_generators_replaced
from .bases import check_base, embeds, holds, in_base, is_generator_in, numbers_of, parameter_names
from .constants.atoms import Atom
from .constants.field import Scalar, atom_power, is_rational, narrow
from .constants.symbolic import to_constant


def with_numbers(base: Any, numbers: Any) -> Any:
    """The field with the parameters of ``base`` over other numbers."""
    names = parameter_names(base)
    return PolynomialRing(numbers, names).fraction_field() if names else numbers


class Homomorphism:
    """A field homomorphism of Sage's on the field ``source``, or on its numbers alone."""

    def __init__(self, morphism: Any, source: Any) -> None:
        self.morphism, self.source = morphism, source
        self._fixes_parameters = not embeds(source, morphism.domain())
        if self._fixes_parameters and not embeds(numbers_of(source), morphism.domain()):
            raise TypeError(f"the coefficients lie in {source}, and the map is defined on {morphism.domain()}")
        check_base(morphism.codomain(), "")
        self.target = with_numbers(source, morphism.codomain()) if self._fixes_parameters else morphism.codomain()
        self._images: dict[tuple[Atom, int], Scalar] = {}

    def is_injective(self) -> bool:
        """Sage also lets a map of rational functions put a number for a parameter."""
        if self._fixes_parameters or not isinstance(self.source, FractionField_generic):
            return True
        images = [self(to_constant(g)) for g in self.source.gens()]
        return len(parameter_names(self.source)) == 1 and not holds(numbers_of(self.target), images)

    def covers(self, generators: Any) -> bool:
        return all(is_generator_in(self.source, *pair) for pair in generators)

    def __call__(self, value: Scalar) -> Scalar:
        if is_rational(value):
            return narrow(value)
        if self.covers(value.generators()):
            return with_generators_replaced(value, self._image)
        if not self._fixes_parameters:
            return self._whole(value)
        top, bottom = (
            sum(monomial * self._whole(number) for monomial, number in split_numerator(part, _is_no_number))
            for part in (value, denominator_of(value))
        )
        return narrow(top / bottom)

    def _whole(self, value: Scalar) -> Scalar:
        field = numbers_of(self.source) if self._fixes_parameters else self.source
        return to_constant(self.morphism(self.morphism.domain()(in_base(value, field))))

    def _image(self, atom: Atom, index: int) -> Scalar:
        if (atom, index) not in self._images:
            generator = atom_power(atom, QQ((1, index)))
            is_fixed = self._fixes_parameters and _is_no_number(atom)
            self._images[atom, index] = generator if is_fixed else self._whole(generator)
        return self._images[atom, index]


def _is_no_number(atom: Atom) -> bool:
    return not atom.is_algebraic_number


class Extension:
    """A number field, perhaps with parameters, over its base field."""

    def __init__(self, field: Any) -> None:
        self.field, self.numbers = field, numbers_of(field)
        if not isinstance(self.numbers, NumberField):
            raise TypeError(f"norms and traces need a series over a number field, not over {field}; use change_ring")
        self.below = with_numbers(field, self.numbers.base_field())
        self.degree = int(self.numbers.relative_degree())
        self.basis = [to_constant(self.numbers.gen() ** j) for j in range(self.degree)]

    @cached_property
    def automorphisms(self) -> list[Homomorphism] | None:
        """Those over the base field, if the extension is normal."""
        numbers = self.numbers
        polynomial = numbers.relative_polynomial().change_ring(numbers)
        roots = polynomial.roots(multiplicities=False)
        return (
            [Homomorphism(numbers.hom([r], numbers), self.field) for r in roots] if len(roots) == self.degree else None
        )

    @cached_property
    def _traces(self) -> list[Scalar]:
        return [to_constant((self.numbers.gen() ** j).matrix().trace()) for j in range(self.degree)]

    def coordinates(self, value: Scalar) -> list[Scalar]:
        """In the ``basis``."""
        bottom = denominator_of(value)
        if any(atom.is_algebraic_number for atom, _ in bottom.generators()) and not holds(self.below, [bottom]):
            raise UndecidedError(f"cannot clear the denominator of {value} of its algebraic numbers")
        total = [QQ.zero()] * self.degree
        for monomial, number in split_numerator(value, _is_no_number):
            for j, c in enumerate(in_base(number, self.numbers).list()):
                total[j] += monomial * to_constant(c)
        return [narrow(c / bottom) for c in total]

    def trace(self, value: Scalar) -> Scalar:
        return narrow(sum(c * trace for c, trace in zip(self.coordinates(value), self._traces)))

    def norm(self, value: Scalar) -> Scalar:
        """From the traces of the powers, by Newton's identities."""
        sums, symmetric = [self.trace(value**k) for k in range(1, self.degree + 1)], [QQ.one()]
        for k in range(1, self.degree + 1):
            symmetric.append(sum((-1) ** i * sums[i] * symmetric[k - 1 - i] for i in range(k)) / k)
        return narrow(symmetric[-1])
