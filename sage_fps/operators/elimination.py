"""The first linear relation among vectors of rational functions, by elimination on primitive polynomial rows."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from sage.all import QQ, ZZ, matrix

from ..domains.constants.field import CONSTANTS, Constant, Scalar, common_tower, rational_gcd
from ..domains.constants.tower import Tower
from ..domains.modular import polynomial_value, specialization
from ..domains.polynomials import RATIONAL_POLYNOMIALS, VARIABLE, Polynomial, unflattened
from ..limits import check_limit

INTEGER_POLYNOMIALS = ZZ["t"]

Row = dict[Any, Any]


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
        parts = [{0: QQ.one()} if p is None else {e[0]: c for e, c in p.dict().items()} for p in (top, bottom)]
        scale = rational_gcd([1, *parts[0].values(), *parts[1].values()])
        top, bottom = (INTEGER_POLYNOMIALS({e: (c / scale).numerator() for e, c in part.items()}) for part in parts)
        return top, bottom

    def reduce(self, p: Any) -> Any:
        """Modulo the relations; zero also if a hidden relation makes it so, since no pivot may be a hidden zero."""
        if self.plain:
            return p
        p = self.tower.reduce(p)
        return p if self.tower.independent or Constant(self.tower, p) else 0 * p

    def reduced_row(self, row: Row) -> Row:
        reduced = ((key, self.reduce(entry)) for key, entry in row.items())
        return {key: entry for key, entry in reduced if entry}

    def product(self, p: Any, q: Any) -> Any:
        return p * q if self.plain else self.tower.product(p, q)

    def derivative(self, p: Any) -> Any:
        return p.derivative() if self.plain else p.derivative(self.variable)

    def size(self, p: Any) -> Any:
        return p.degree() if self.plain else len(p.coefficients())

    def check_size(self, p: Any) -> None:
        """With constants, a polynomial's terms count, twice over, in place of its degree."""
        check_limit("max_degree", self.size(p) * (1 if self.plain else 2), "the size of the equation's coefficients")

    def polynomial(self, p: Any) -> Polynomial:
        return RATIONAL_POLYNOMIALS(p) if self.plain else unflattened(self.tower, p)

    def modular_image(self, rows: list[Row]) -> Any:
        """The rows as the columns of a matrix at one point modulo a prime, or ``None``."""
        found = specialization(self.tower)
        if found is None:
            return None
        places = {key: i for i, key in enumerate({key: None for row in rows for key in row})}
        entries = {
            (places[key], j): polynomial_value(p, *found) for j, row in enumerate(rows) for key, p in row.items()
        }
        return matrix(found[0], len(places), len(rows), entries, sparse=False)

    def least_rank(self, rows: list[Row]) -> int:
        """A quick lower bound on the rank."""
        image = self.modular_image(rows)
        return 0 if image is None else int(image.rank())

    def primitive(self, row: Row) -> Row:
        if not row:
            return row
        entries = sorted(row.values(), key=self.size)
        # The gcd with one combination is nearly always that of all entries, and the divisions check it.
        common = entries[0].gcd(sum((2 * i + 1) * entry for i, entry in enumerate(entries[1:4])) + entries[-1])
        while not common.is_unit():
            divided = {key: entry.quo_rem(common) for key, entry in row.items()}
            remainder = next((remainder for _, remainder in divided.values() if remainder), None)
            if remainder is None:
                row = {key: quotient for key, (quotient, _) in divided.items()}
                break
            common = common.gcd(remainder)
        if self.plain:
            return row
        scale = ~rational_gcd(entry.content() for entry in row.values())  # integers multiply faster than fractions
        return {key: entry * scale for key, entry in row.items()}


class Weight(int):
    """The key under which a row records how much of the vector with this number it holds."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Weight) and int(self) == int(other)

    __hash__ = int.__hash__


class Echelon:
    """Primitive rows, each with a pivot that the later ones lack."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.pivots: list[tuple[Hashable, Row]] = []

    def reduced(self, row: Row) -> Row:
        row = self.domain.primitive(row)
        for key, pivot_row in self.pivots:
            if key in row:
                self.domain.check_size(row[key])
                row = _eliminated(self.domain, row, pivot_row, key)
        return row

    @staticmethod
    def is_relation(row: Row) -> bool:
        return all(isinstance(key, Weight) for key in row)

    def add(self, row: Row, rank: Callable[[Hashable], Any] = lambda _: 0) -> None:
        keys = [key for key in row if not isinstance(key, Weight)]
        self.pivots.append((min(keys, key=lambda key: (rank(key), self.domain.size(row[key]))), row))

    def weights(self, row: Row, count: int) -> list[Polynomial]:
        return [self.domain.polynomial(row.get(Weight(i), 0 * self.domain.one)) for i in range(count)]


def first_relation(domain: Domain, vectors: Iterable[tuple[Row, Any]]) -> list[Polynomial] | None:
    """
    Weights for the shortest initial run of the vectors that is linearly dependent, or ``None``.

    A vector is a row of polynomials and its denominator.
    """
    echelon = Echelon(domain)
    for number, (vector, denominator) in enumerate(vectors):
        row = echelon.reduced({**vector, Weight(number): denominator})
        if echelon.is_relation(row):
            return echelon.weights(row, number + 1)
        echelon.add(row)
    return None


def _eliminated(domain: Domain, row: Row, pivot_row: Row, key: Hashable) -> Row:
    common = row[key].gcd(pivot_row[key])
    own, other = pivot_row[key] // common, row[key] // common
    result = {k: domain.product(own, entry) for k, entry in row.items()}
    for k, entry in pivot_row.items():
        result[k] = result.get(k, 0) - domain.product(other, entry)
    return domain.primitive(domain.reduced_row(result))


def relation_among(vectors: list[dict[Any, Scalar]]) -> list[Polynomial] | None:
    domain = Domain(function for vector in vectors for function in vector.values())
    return first_relation(domain, map(domain.cleared, vectors))
