"""Constants modulo a prime, for quick tests of rank. Such a test guides a search, and bounds a rank from below."""

from __future__ import annotations

from functools import lru_cache
from math import prod
from typing import Any

from sage.all import GF, QQ, ZZ, matrix, previous_prime

from .constant_polynomials import constant_polynomials
from .constants.field import Scalar, common_tower, is_rational, narrow
from .constants.tower import RATIONAL_POLYNOMIALS, RATIONAL_TOWER, Tower

LARGEST_PRIME = 8388593  # below 2^23, where Sage's matrices are fastest
MOST_PRIMES = 300
LARGEST_RELATION = 64


@lru_cache(maxsize=64)
def specialization(tower: Tower) -> tuple[Any, list[Any]] | None:
    """A prime field, and values there of the generators that satisfy their relations; or ``None``."""
    prime = LARGEST_PRIME
    for _ in range(
        MOST_PRIMES if all(r.degree(tower.gens[i]) <= LARGEST_RELATION for i, r in tower.relation_at.items()) else 0
    ):
        field = GF(prime)
        point = [field(3) ** (1000 + 77 * i) for i in range(len(tower.gens))]
        for place, relation in tower.relation_at.items():
            generator = tower.gens[place]
            coefficients = [relation.coefficient({generator: j}) for j in range(relation.degree(generator) + 1)]
            roots = field["t"]([polynomial_value(c, field, point) for c in coefficients]).roots(multiplicities=False)
            if not roots:
                break
            point[place] = roots[0]
        else:
            return field, point
        prime = previous_prime(prime)
    return None


def polynomial_value(p: Any, field: Any, point: list[Any]) -> Any:
    if p.parent().base_ring() is ZZ:
        return p.change_ring(field)(*point)
    terms = p.dict().items()
    return sum((prod((point[i] ** e for i, e in key.sparse_iter()), start=field(c)) for key, c in terms), field.zero())


def modular_matrix(rows: list[list[Scalar]], width: int) -> Any:
    """The matrix at one point modulo a prime, or ``None`` if a denominator vanishes or no such point is found."""
    tower = common_tower(entry for row in rows for entry in row)
    found = specialization(tower)
    if found is None:
        return None
    field, point = found
    known: dict[int, Any] = {}  # rows often share their entries

    def image(value: Scalar) -> Any:
        if is_rational(value):
            return field(narrow(value))
        if id(value) not in known:
            top, bottom = value.parts_in(tower)
            known[id(value)] = polynomial_value(top, field, point) / (
                1 if bottom is None else polynomial_value(bottom, field, point)
            )
        return known[id(value)]

    try:
        return matrix(field, len(rows), width, [image(entry) for row in rows for entry in row])
    except ZeroDivisionError:
        return None


def may_have_kernel(rows: list[list[Scalar]], width: int) -> bool:
    """By the rank modulo a prime, which misses only a kernel that rests on a hidden relation of constants."""
    image = modular_matrix(rows, width)
    return image is None or bool(image.rank() < width)


def modular_polynomials(polynomials: list[Any]) -> list[Any] | None:
    """As :func:`modular_matrix`."""
    if all(p.base_ring() is QQ for p in polynomials):
        is_defined = all(p.denominator() % LARGEST_PRIME for p in polynomials)
        return [_image(p, LARGEST_PRIME) for p in polynomials] if is_defined else None
    parts = [constant_polynomials()(p).components() for p in polynomials]
    if None not in parts and len(towers := {part.tower for part in parts} - {RATIONAL_TOWER}) == 1:
        return _modular_components(parts, *towers)
    width = max(p.degree() for p in polynomials) + 1
    image = modular_matrix([p.padded_list(width) for p in polynomials], width)
    return None if image is None else [image.base_ring()["t"](list(row)) for row in image]


@lru_cache(maxsize=64)
def _polynomials_modulo(prime: int) -> Any:
    return GF(prime)["t"]


def _modular_components(polynomials: list[Any], tower: Tower) -> list[Any] | None:
    if (found := specialization(tower)) is None:
        return None
    prime, root = found[0].order(), found[1][0].lift()
    images = []
    for p in polynomials:
        lifted = sum((q * root.powermod(j, prime) for (j,), q in p.parts.items()), RATIONAL_POLYNOMIALS.zero())
        if not all(q.denominator() % prime for q in p.parts.values()):
            return None
        images.append(_image(lifted, prime))
    return images


@lru_cache(maxsize=256)
def _image(p: Any, prime: int) -> Any:
    """A search reduces one recurrence many times."""
    return _polynomials_modulo(prime)(p.list())


def likely_support(reduced: Any, column: int) -> list[int] | None:
    """The earlier columns of a reduced echelon form that combine into this one, or ``None`` if none do."""
    pivots = reduced.pivots()
    return (
        None
        if column in pivots
        else [pivot for row, pivot in enumerate(pivots) if pivot < column and reduced[row, column]]
    )
