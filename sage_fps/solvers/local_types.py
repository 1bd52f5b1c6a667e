"""Van Hoeij's local types: how a hypergeometric solution can behave at infinity and at each singular class."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from math import prod
from typing import Any, NamedTuple

from sage.all import QQ, binomial

from ..closed.term import standard_shift
from ..constants.field import Scalar, narrow
from ..constants.polynomials import RATIONAL_POLYNOMIALS, Polynomial, factor, narrowed, polynomial, scaled, substituted
from ..constants.roots import roots

# Valuation growths are computed if the singular points of a class lie at most so far apart.
WIDEST_CLASS = 60


class SingularClass(NamedTuple):
    """
    The roots of ``standard`` plus the integers.

    The dictionaries give the multiplicity of standard(t + s), by s, in the first and the last coefficient.
    The ratio of a solution has between ``least`` and ``most`` more zeros than poles in the class.
    """

    standard: Polynomial
    trailing: dict[int, int]
    leading: dict[int, int]
    least: int
    most: int


def edges(recurrence: list[Polynomial]) -> Iterator[tuple[Any, Polynomial]]:
    """Each slope v of the Newton polygon, with the polynomial of the z for which a ratio can be z*n^v at infinity."""
    degrees = {i: p.degree() for i, p in enumerate(recurrence) if p}
    for slope in sorted({QQ((degrees[i] - degrees[j], j - i)) for i, j in combinations(degrees, 2)}):
        height = max(degree + slope * i for i, degree in degrees.items())
        edge = [i for i, degree in degrees.items() if degree + slope * i == height]
        if len(edge) > 1:
            places = range(edge[0], edge[-1] + 1)
            yield slope, polynomial(recurrence[i].leading_coefficient() if i in edge else QQ.zero() for i in places)


def exponents_at_infinity(recurrence: list[Polynomial], slope: int, base: Scalar) -> Polynomial:
    """The polynomial of the r for which a solution can behave like base^n * gamma(n)^slope * n^r."""
    order = len(recurrence) - 1
    linear = [RATIONAL_POLYNOMIALS([j, 1]) ** abs(slope) for j in range(order)]
    twisted = [prod(linear[:i] if slope > 0 else linear[i:], start=p) for i, p in enumerate(recurrence)]
    # Only the order + 1 highest coefficients can matter.
    top = max(p.degree() for p in twisted)
    return indicial_at_infinity([scaled(p.shift(min(0, order - top)), base**i) for i, p in enumerate(twisted)])


def indicial_at_infinity(recurrence: list[Polynomial]) -> Polynomial:
    """The polynomial of the r for which a solution can behave like n^r."""
    differences = [
        narrowed(sum(p * binomial(i, j) for i, p in enumerate(recurrence) if i >= j)) for j in range(len(recurrence))
    ]
    height = max(q.degree() - j for j, q in enumerate(differences) if q)
    result, falling = RATIONAL_POLYNOMIALS.zero(), RATIONAL_POLYNOMIALS.one()
    for j, q in enumerate(differences):
        if q and q.degree() - j == height:
            result += scaled(falling, q.leading_coefficient())
        falling *= RATIONAL_POLYNOMIALS([-j, 1])
    return narrowed(result)


def singular_classes(recurrence: list[Polynomial]) -> list[SingularClass]:
    found: list[tuple[Polynomial, dict[int, int], dict[int, int]]] = []
    for side, p in enumerate((recurrence[0], recurrence[-1]), 1):
        for irreducible, multiplicity in factor(p):
            shift = standard_shift(irreducible)
            standard = substituted(irreducible, 1, -shift)
            entry = next((e for e in found if e[0].degree() == standard.degree() and e[0] == standard), None)
            if entry is None:
                found.append(entry := (standard, {}, {}))
            entry[side][shift] = multiplicity  # type: ignore[index]
    return [SingularClass(p, low, high, -sum(high.values()), sum(low.values())) for p, low, high in found]


def narrowed_class(recurrence: list[Polynomial], singular: SingularClass) -> SingularClass:
    """With the bounds that the valuation growths of the solutions give."""
    shifts = [*singular.trailing, *singular.leading]
    if max(shifts) - min(shifts) > WIDEST_CLASS:
        return singular
    steps = range(-max(shifts), -min(shifts) + 1)
    lost, gained = sum(singular.leading.values()), sum(singular.trailing.values())
    forward = _least_valuation([[substituted(p, 1, s) for p in recurrence] for s in steps], singular.standard, lost + gained)
    backward = _least_valuation(
        [[substituted(p, 1, s) for p in reversed(recurrence)] for s in reversed(steps)], singular.standard, lost + gained
    )
    return singular._replace(least=forward - lost, most=gained - backward)


def _least_valuation(steps: list[list[Polynomial]], prime: Polynomial, precision: int) -> int:
    """That of the entries of the product of the steps' companion matrices, without their denominators."""
    modulus, order = prime ** (precision + 1), len(steps[0]) - 1
    one = modulus.parent().one()
    window = [[one * int(i == j) for j in range(order)] for i in range(order)]
    for step in steps:
        *weights, leading = (p % modulus for p in step)
        last = [-sum(w * row[j] for w, row in zip(weights, window)) % modulus for j in range(order)]
        window = [[leading * entry % modulus for entry in row] for row in window[1:]] + [last]
    entries, valuation = [entry for row in window for entry in row if entry], 0
    while valuation < precision:
        divided = [entry.quo_rem(prime) for entry in entries]
        if any(remainder for _, remainder in divided):
            break
        entries, valuation = [quotient for quotient, _ in divided], valuation + 1
    return valuation


def split_class(singular: SingularClass) -> list[SingularClass]:
    """The classes of the two roots of a quadratic, which a solution over the extension may treat differently."""
    classes = []
    for root in roots(singular.standard):
        linear = polynomial([narrow(-root), 1])
        shift = standard_shift(linear)
        trailing, leading = ({s + shift: m for s, m in side.items()} for side in (singular.trailing, singular.leading))
        classes.append(SingularClass(substituted(linear, 1, -shift), trailing, leading, singular.least, singular.most))
    return classes
