"""Polynomials over a number field with one generator, where PARI's gcd and factorization apply."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from sage.all import QQ, pari

from .constants.field import CONSTANTS, Dense, Scalar
from .constants.tower import RATIONAL_POLYNOMIALS, Tower, integral_modulus, tower_of


class SimpleField:
    """QQ[y] modulo an irreducible polynomial, where y is an integral multiple of the one generator of a tower."""

    def __init__(self, tower: Tower) -> None:
        self.tower = tower
        self.modulus, self.scale = integral_modulus(tower.modulus)
        self._y = None if self.scale == 1 else RATIONAL_POLYNOMIALS([0, self.scale])
        self._generator = RATIONAL_POLYNOMIALS([0, ~self.scale])

    @staticmethod
    def generated_by(generators: Iterable[Any]) -> SimpleField | None:
        tower = tower_of(generators)
        return None if tower.modulus is None else _field_of(tower)

    def element(self, value: Scalar) -> Any:
        value = CONSTANTS(value)
        if value.tower is not self.tower and not value.is_rational():
            top, bottom = value.trimmed().parts_in(self.tower)
            value = Dense(self.tower, self.tower.to_dense(top))
            value = value if bottom is None else value / Dense(self.tower, self.tower.to_dense(bottom))
        top = value.dense_parts[0]
        return pari((top if self._y is None else top(self._generator)).list()).Polrev("y").Mod(self.modulus)

    def scalar(self, element: Any) -> Scalar:
        top = RATIONAL_POLYNOMIALS([QQ(c) for c in element.lift().Vecrev()])
        return Dense(self.tower, top if self._y is None else top(self._y))

    def polynomial(self, coefficients: list[Scalar]) -> Any:
        return pari([self.element(c) for c in coefficients]).Polrev("x")

    def coefficients(self, p: Any) -> list[Scalar]:
        return [self.scalar(p.polcoef(i, "x")) for i in range(int(p.poldegree("x")) + 1)] if p else []

    def _monic_coefficients(self, p: Any) -> list[Scalar]:
        return self.coefficients(p / p.pollead("x"))

    def gcd(self, p: Any, q: Any) -> list[Scalar]:
        common = self.polynomial(p.list()).gcd(self.polynomial(q.list()))
        return self._monic_coefficients(common) if common.poldegree("x") > 0 else [QQ.one()]

    def factors(self, p: Any) -> list[tuple[list[Scalar], int]]:
        found = self.modulus.nffactor(self.polynomial(p.list()))
        return [(self._monic_coefficients(f), int(m)) for f, m in zip(*found)]


_field_of = lru_cache(maxsize=64)(SimpleField)
