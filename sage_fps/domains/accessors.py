"""What the layers above may ask about the written form of a constant. Each function takes rational numbers too."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, reduce
from math import prod
from typing import Any

from sage.all import QQ

from .constants.atoms import Atom
from .constants.field import (
    CONSTANTS,
    ONE,
    SHORT_NUMERATOR,
    Constant,
    Dense,
    Scalar,
    common_tower,
    narrow,
    quotient,
    rational_gcd,
)


def numerator_of(value: Scalar) -> Constant:
    """A polynomial in the generators, with rational coefficients."""
    value = CONSTANTS(value)
    return Constant(value.tower, value.numerator_)


def denominator_of(value: Scalar) -> Constant:
    """A monic polynomial in the generators; 1 for a rational number."""
    value = CONSTANTS(value)
    return ONE if value.denominator_ is None else Constant(value.tower, value.denominator_)


def written_key(value: Scalar) -> tuple[Any, ...]:
    """Equal for irrational constants that are written alike. Unlike the constant, it is quick to hash and compare."""
    if type(value) is Dense:
        return value.tower, Dense, value.top, value.bottom
    return value.tower, Constant, value.numerator_, value.denominator_


def is_written_alike_everywhere(value: Constant) -> bool:
    """Whether neither assumptions nor hidden relations bear on how it is shown."""
    pairs = value.tower.generators
    return value.tower.independent and all(
        not atom.has_parameters or (atom.kind == "parameter" and index == 1) for atom, index in pairs
    )


def split_rational(value: Constant) -> tuple[Any, Constant]:
    """The coefficient of a numerator with one term, and the rest; else 1 and the constant."""
    top = value.top if type(value) is Dense else value.numerator_
    if not top.is_term():
        return QQ.one(), value
    scale = top.leading_coefficient() if type(value) is Dense else top.lc()
    return scale, value._scaled(~scale)


def length_of(value: Scalar) -> int:
    """The number of terms in the numerator."""
    if type(value) is Dense:
        return int(value.top.number_of_terms())
    return int(value.numerator_.number_of_terms()) if isinstance(value, Constant) else int(bool(value))


def leading_rational(value: Scalar) -> Any:
    """The first coefficient of the numerator. Its sign tells a constant from its negative."""
    return value.numerator_.lc() if isinstance(value, Constant) else QQ(value)


def rational_content(values: Iterable[Scalar]) -> Any:
    """The gcd of the coefficients of all numerators."""
    return rational_gcd(c for value in values for c in CONSTANTS(value).numerator_.coefficients())


def common_factor(values: Iterable[Scalar]) -> Constant:
    """The gcd of the numerators over the lcm of the denominators, up to a rational factor."""
    constants = list(map(CONSTANTS, values))
    tower = common_tower(constants)
    parts = [value.parts_in(tower) for value in constants]
    top = reduce(lambda a, b: a.gcd(b), (p for p, _ in parts))
    bottom = reduce(lambda a, b: a.lcm(b), (q or tower.ring.one() for _, q in parts))
    return quotient(tower, top, bottom)


def numerator_factors(value: Scalar) -> list[tuple[Constant, int]]:
    """The irreducible factors of the numerator as a polynomial in the generators, with their multiplicities."""
    value = CONSTANTS(value)
    return [(Constant(value.tower, f), int(m)) for f, m in value.numerator_.factor()]


def split_numerator(value: Scalar, is_outer: Callable[[Atom], bool]) -> list[tuple[Constant, Constant]]:
    """Each monomial in the outer generators, with its coefficient; their products add up to the numerator."""
    value = CONSTANTS(value)
    tower = value.tower
    outer = [is_outer(atom) for atom, _ in tower.generators] or [False]
    groups: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
    for exponents, coefficient in value.numerator_.dict().items():
        front, rest = (tuple(e if o == side else 0 for e, o in zip(exponents, outer)) for side in (True, False))
        groups.setdefault(front, {})[rest] = coefficient
    return [(Constant(tower, tower.ring({e: 1})), Constant(tower, tower.ring(rest))) for e, rest in groups.items()]


def with_generators_replaced(value: Constant, image: Callable[[Atom, int], Scalar]) -> Scalar:
    """The value of the written form, with the image of each generator that occurs in its place."""
    occurring = value.generators()
    images = [image(*pair) if pair in occurring else None for pair in value.tower.generators]
    power = cache(lambda place, exponent: images[place] ** exponent)

    def evaluated(p: Any) -> Scalar:
        terms = p.dict().items()
        return sum((prod((power(*pair) for pair in e.sparse_iter()), start=c) for e, c in terms), QQ.zero())

    top = evaluated(value.numerator_)
    return narrow(top if value.denominator_ is None else top / evaluated(value.denominator_))


def _place(value: Constant, generator: Constant) -> int | None:
    ((atom, _),) = generator.generators()
    return value.tower.position.get(atom)


def numerator_coefficients(value: Scalar, generator: Constant) -> list[Constant]:
    """Those of the powers 0, 1, ... of a constant that is a single generator, such as a parameter."""
    value = CONSTANTS(value)
    if (place := _place(value, generator)) is None:
        return [numerator_of(value)]
    g, top = value.tower.gens[place], value.numerator_
    return [Constant(value.tower, top.coefficient({g: i})).trimmed() for i in range(top.degree(g) + 1)]


def partial(value: Scalar, generator: Constant) -> Scalar:
    """The derivative by a constant that is a single free generator, with the other generators held fixed."""
    if not isinstance(value, Constant) or (place := _place(value, generator)) is None:
        return QQ.zero()
    tower = value.tower
    g, top, bottom = tower.gens[place], value.numerator_, value.denominator_ or tower.ring.one()
    slope = tower.reduce(top.derivative(g) * bottom - top * bottom.derivative(g))
    return Constant(tower, slope) / Constant(tower, bottom) ** 2


def plain_float(value: Scalar) -> float | None:
    """To about 12 digits, for a short sum of real roots of primes whose terms do not cancel; else ``None``."""
    if not isinstance(value, Constant) or value.denominator_ is not None or length_of(value) > SHORT_NUMERATOR:
        return None
    generators = value.tower.generators
    if not all(atom.is_prime_radical() and 0 < atom.arguments[0].rational() < 2**20 for atom, _ in generators):
        return None
    roots = [float(atom.arguments[0].rational()) ** (1 / index) for atom, index in generators]
    terms = [float(c) * prod(r**e for r, e in zip(roots, key)) for key, c in value.numerator_.dict().items()]
    size = sum(map(abs, terms))
    return sum(terms) if 1e-100 < size < min(1e100, 1000 * abs(sum(terms))) else None
