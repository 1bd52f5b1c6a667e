"""The generators in which constants are written, and the relations among them."""

from __future__ import annotations

from functools import lru_cache
from math import lcm
from typing import Any

from sage.all import QQ, PolynomialRing

from ...limits import is_metered, spend
from .atoms import FREE_KINDS, Atom

LARGEST_RATIONALIZED_DEGREE = 64
MOST_RATIONALIZED_PAIRS = 10**5
FEW_PAIRS, WORDS_PER_UNIT_OF_WORK = 25, 100


Generators = tuple[tuple[Atom, int], ...]


@lru_cache(maxsize=64)
def generator_ring(count: int) -> Any:
    # In this order the relation of a generator has a power of that generator as its leading term.
    count = max(count, 1)
    return PolynomialRing(QQ, count, [f"g{i}" for i in range(count)], order="invlex")


def _words(polynomial: Any) -> int:
    """About how many machine words a coefficient has."""
    return int(polynomial.lc().height().nbits()) // 64


class Tower:
    """Polynomials in a list of generators, modulo the relations of the algebraic ones."""

    def __init__(self, generators: Generators) -> None:
        self.generators = generators
        self.ring = generator_ring(len(generators))
        self.gens = self.ring.gens()
        self.position = {atom: i for i, (atom, _) in enumerate(generators)}
        self.relation_at: dict[int, Any] = {}
        for i, (atom, index) in enumerate(generators):
            if atom.is_algebraic:
                lower = [self.embed(c.numerator_, c.tower) for c in atom.arguments]
                g = self.gens[i]
                if atom.kind == "radical":
                    self.relation_at[i] = g**index - lower[0]
                else:
                    self.relation_at[i] = g ** len(lower) + sum(c * g**j for j, c in enumerate(lower))
        self._power_sums: dict[int, list[Any]] = {}
        self.relations = list(self.relation_at.values())
        others = [a for a, _ in generators if a.kind not in (*FREE_KINDS, "conjugates") and not a.is_prime_radical()]
        # With independent generators, a constant is zero only if its reduced numerator is.
        self.independent = not others or (len(others) == 1 and others[0].key in ("pi", "exp(1)"))

    def embed(self, polynomial: Any, source: Tower) -> Any:
        """A polynomial of a tower that this one contains, written in this one."""
        if source is self:
            return polynomial
        if polynomial.is_constant():
            return self.ring(polynomial.constant_coefficient())
        moves = [
            (self.position[atom], self.generators[self.position[atom]][1] // index) for atom, index in source.generators
        ]
        terms = {}
        for exponents, coefficient in polynomial.dict().items():
            moved = [0] * len(self.gens)
            for exponent, (place, scale) in zip(exponents, moves):
                moved[place] = exponent * scale
            terms[tuple(moved)] = coefficient
        return self.ring(terms)

    def product(self, p: Any, q: Any) -> Any:
        """Not reduced. It counts as work, by its pairs of terms and the length of their numbers."""
        if is_metered() and (pairs := p.number_of_terms() * q.number_of_terms()) > FEW_PAIRS:
            spend(pairs * (4 + _words(p) + _words(q)) // WORDS_PER_UNIT_OF_WORK)
        return p * q

    def reduce(self, polynomial: Any) -> Any:
        if is_metered():
            terms = polynomial.number_of_terms()
            spend(terms + terms * terms // 1000 + int(terms * _words(polynomial) ** 1.5) // 100)
        return polynomial.reduce(self.relations) if self.relations else polynomial

    def rationalizer(self, polynomial: Any) -> Any:
        """A factor whose product with ``polynomial`` has no algebraic generator, or ``None`` if too large."""
        cofactor = self.ring.one()
        for i in sorted(self.relation_at, reverse=True):
            if polynomial.degree(self.gens[i]) > 0:
                step = self._adjugate(polynomial, i)
                if step is None or self._is_too_long(polynomial, step) or self._is_too_long(cofactor, step):
                    return None
                cofactor, polynomial = (self.reduce(self.product(p, step)) for p in (cofactor, polynomial))
        return cofactor

    def _is_too_long(self, p: Any, q: Any) -> bool:
        """A denominator may keep its roots, unless a sum is to be taken over them."""
        is_summed = any(atom.kind == "conjugates" for atom, _ in self.generators)
        return not is_summed and p.number_of_terms() * q.number_of_terms() > MOST_RATIONALIZED_PAIRS

    def _adjugate(self, element: Any, place: int) -> Any:
        """The product of the other conjugates in one generator, by Faddeev and LeVerrier's recursion."""
        g, relation = self.gens[place], self.relation_at[place]
        degree = relation.degree(g)
        if element.is_term() and self.generators[place][0].kind == "radical":
            return g ** (degree - element.degree(g))
        if element.is_term():
            return self.reduce(((relation - relation.coefficient({g: 0})) // g) ** element.degree(g))
        if degree > LARGEST_RATIONALIZED_DEGREE:
            return None
        adjugate = self.ring.one()
        for m in range(1, degree):
            if self._is_too_long(element, adjugate):
                return None
            product = self.reduce(self.product(element, adjugate))
            adjugate = product - self.trace(product, place) / m
        return adjugate

    def trace(self, element: Any, place: int) -> Any:
        """The sum of the conjugates in one algebraic generator."""
        g, relation = self.gens[place], self.relation_at[place]
        if place not in self._power_sums:
            degree = relation.degree(g)
            lower = [relation.coefficient({g: j}) for j in range(degree)]
            sums = [self.ring(degree)]
            for m in range(1, degree):
                earlier = sum(lower[degree - j] * sums[m - j] for j in range(1, m))
                sums.append(self.reduce(-m * lower[degree - m] - earlier))
            self._power_sums[place] = sums
        return self.reduce(sum(element.coefficient({g: j}) * s for j, s in enumerate(self._power_sums[place]) if s))


@lru_cache(maxsize=4096)
def _tower(generators: Generators) -> Tower:
    return Tower(generators)


def tower_of(generators: Any) -> Tower:
    """The least tower with these pairs of an atom and a root index."""
    indices: dict[Atom, int] = {}
    pending = list(generators)
    while pending:
        atom, index = pending.pop()
        if atom not in indices and atom.is_algebraic:
            pending.extend(pair for argument in atom.arguments for pair in argument.tower.generators)
        indices[atom] = lcm(indices.get(atom, 1), int(index))
    return _tower(tuple(sorted(indices.items(), key=lambda pair: (pair[0].depth, pair[0].key))))


@lru_cache(maxsize=4096)
def join(first: Tower, second: Tower) -> Tower:
    return tower_of(first.generators + second.generators)


RATIONAL_TOWER = Tower(())
