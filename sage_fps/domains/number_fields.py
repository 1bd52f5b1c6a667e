"""Polynomials whose coefficients need just one root of -1 or of a prime, where PARI's gcd and factorization apply."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, pari

from .components import RATIONAL_POLYNOMIALS, joined, split
from .constants.field import CONSTANTS, Scalar, atoms_of
from .constants.tower import Tower, tower_of

LOWEST_DEGREE = 5  # below it, the conversions cost more than PARI saves
HIGHEST_FIELD_DEGREE = 12


class SimpleField:
    """QQ[y] modulo the irreducible relation of the one generator of a tower."""

    def __init__(self, tower: Tower) -> None:
        self.tower = tower
        relation = RATIONAL_POLYNOMIALS({e[0]: c for e, c in tower.relations[0].dict().items()})
        self.modulus = pari(relation.list()).Polrev("y")

    @staticmethod
    def holding(*polynomials: Any) -> SimpleField | None:
        if min(p.degree() for p in polynomials) < LOWEST_DEGREE:
            return None
        tower = tower_of(atoms_of(c for p in polynomials for c in p.list()))
        if len(tower.generators) != 1 or not tower.generators[0][0].is_prime_radical():
            return None
        return SimpleField(tower) if tower.generators[0][1] <= HIGHEST_FIELD_DEGREE else None

    def _to_pari(self, p: Any) -> Any:
        coefficients = [CONSTANTS(c).trimmed() for c in p.list()]
        components = split(coefficients, self.tower)
        assert components is not None  # numbers of such a field have no denominator
        generator = pari("y").Mod(self.modulus)
        return sum(generator ** e[0] * pari(q.list()).Polrev("x") for e, q in components.items())

    def _monic_coefficients(self, p: Any) -> list[Scalar]:
        lifted = (p / p.pollead("x")).liftall()
        degree = int(self.modulus.poldegree())
        columns = {(j,): [QQ(c.polcoef(j, "y")) for c in lifted.Vecrev()] for j in range(degree)}
        return joined({e: RATIONAL_POLYNOMIALS(column) for e, column in columns.items()}, self.tower)

    def gcd(self, p: Any, q: Any) -> list[Scalar]:
        common = self._to_pari(p).gcd(self._to_pari(q))
        return self._monic_coefficients(common) if common.poldegree("x") > 0 else [QQ.one()]

    def factors(self, p: Any) -> list[tuple[list[Scalar], int]]:
        return [(self._monic_coefficients(f), int(m)) for f, m in zip(*self.modulus.nffactor(self._to_pari(p)))]
