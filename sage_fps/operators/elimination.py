"""The first linear relation among vectors of rational functions, by elimination on primitive polynomial rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from sage.all import ZZ

from ..constants.field import CONSTANTS, Scalar, common_tower
from ..constants.polynomials import RATIONAL_POLYNOMIALS, VARIABLE, Polynomial, unflattened
from ..constants.tower import Tower

INTEGER_POLYNOMIALS = ZZ["t"]

Row = dict[Hashable, Any]


class Domain:
    """Polynomials in the variable and the constants of a tower; FLINT's when there are no constants."""

    def __init__(self, functions: Iterable[Scalar]) -> None:
        self.tower: Tower = common_tower([VARIABLE, *functions])
        self.plain = len(self.tower.generators) == 1
        self.variable = INTEGER_POLYNOMIALS.gen() if self.plain else self.tower.gens[-1]
        self.one = self.variable**0

    def cleared(self, functions: dict[Any, Scalar]) -> tuple[Row, Any]:
        """Polynomials and their common denominator."""
        fractions = {key: self._fraction(CONSTANTS(function)) for key, function in functions.items()}
        common = self.one
        for _, bottom in fractions.values():
            common *= bottom // common.gcd(bottom)
        return {key: self.reduce(top * (common // bottom)) for key, (top, bottom) in fractions.items()}, common

    def _fraction(self, function: Any) -> tuple[Any, Any]:
        top, bottom = function.parts_in(self.tower)
        if not self.plain:
            return top, self.one if bottom is None else bottom
        top = unflattened(self.tower, top)
        bottom = RATIONAL_POLYNOMIALS.one() if bottom is None else unflattened(self.tower, bottom)
        return top.numerator() * bottom.denominator(), bottom.numerator() * top.denominator()

    def reduce(self, p: Any) -> Any:
        return p if self.plain else self.tower.reduce(p)

    def derivative(self, p: Any) -> Any:
        return p.derivative() if self.plain else p.derivative(self.variable)

    def size(self, p: Any) -> Any:
        return p.degree() if self.plain else len(p.coefficients())

    def polynomial(self, p: Any) -> Polynomial:
        return RATIONAL_POLYNOMIALS(p) if self.plain else unflattened(self.tower, p)

    def primitive(self, row: Row) -> Row:
        common = None
        for entry in sorted(row.values(), key=self.size):
            common = entry if common is None else common.gcd(entry)
            if common.is_unit():
                break
        if common is not None and not common.is_unit():
            row = {key: entry // common for key, entry in row.items()}
        if self.plain or not row:
            return row
        scale = ~next(iter(row.values())).lc()
        return {key: entry * scale for key, entry in row.items()}


class Weight(int):
    """The key under which a row records how much of the vector with this number it holds."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Weight) and int(self) == int(other)

    __hash__ = int.__hash__


def first_relation(domain: Domain, vectors: Iterable[tuple[Row, Any]]) -> list[Polynomial] | None:
    """
    Weights for the shortest initial run of the vectors that is linearly dependent, or ``None``.

    A vector is a row of polynomials and its denominator.
    """
    pivots: list[tuple[Hashable, Row]] = []
    for number, (vector, denominator) in enumerate(vectors):
        row = domain.primitive({**vector, Weight(number): denominator})
        for key, pivot_row in pivots:
            if key in row:
                row = _eliminated(domain, row, pivot_row, key)
        keys = [key for key in row if not isinstance(key, Weight)]
        if not keys:
            return [domain.polynomial(row.get(Weight(i), 0 * domain.one)) for i in range(number + 1)]
        pivots.append((min(keys, key=lambda key: domain.size(row[key])), row))
    return None


def _eliminated(domain: Domain, row: Row, pivot_row: Row, key: Hashable) -> Row:
    common = row[key].gcd(pivot_row[key])
    own, other = pivot_row[key] // common, row[key] // common
    result = {k: own * entry for k, entry in row.items()}
    for k, entry in pivot_row.items():
        result[k] = result[k] - other * entry if k in result else -other * entry
    reduced = ((k, domain.reduce(entry)) for k, entry in result.items())
    return domain.primitive({k: entry for k, entry in reduced if entry})


def relation_among(vectors: list[dict[Any, Scalar]]) -> list[Polynomial] | None:
    domain = Domain(function for vector in vectors for function in vector.values())
    return first_relation(domain, map(domain.cleared, vectors))
