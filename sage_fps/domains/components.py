"""
A polynomial over the constants as a few polynomials over ``QQ``, one for each monomial in the generators.

Linear maps then run on FLINT, and so does a product: as one product of integer polynomials, by Kronecker's
substitution. A whole computation converts its operands once, and takes no gcd of constants.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from itertools import zip_longest
from math import prod
from operator import add
from typing import Any

from sage.all import QQ, ZZ, lcm

from ..compat import product_series
from ..limits import check_limit, spend
from .constants.field import CONSTANTS, Constant, Dense, Scalar, common_tower, narrow
from .constants.tower import RATIONAL_POLYNOMIALS, Tower, rational_polynomial

Exponents = tuple[int, ...]
Parts = dict[Exponents, Any]

INTEGER_POLYNOMIALS = ZZ["t"]
FEW_PAIRS, FEW_ENTRIES = 16, 64
_DEGREE = RATIONAL_POLYNOMIALS.element_class.degree
RATIONAL_ZERO = QQ.zero()
ZERO, ONE = RATIONAL_POLYNOMIALS.zero(), RATIONAL_POLYNOMIALS.one()


def integer_polynomial(coefficients: list[Any]) -> Any:
    """From a list of integers. Calling the ring would first search for a conversion."""
    return INTEGER_POLYNOMIALS.element_class(INTEGER_POLYNOMIALS, coefficients)


class Components:
    """The sum of each monomial of the tower, named by its exponents, times its part."""

    __slots__ = ("parts", "tower")

    def __init__(self, tower: Tower, parts: Parts) -> None:
        self.tower, self.parts = tower, {exponents: p for exponents, p in parts.items() if p}

    @staticmethod
    def of(coefficients: list[Scalar], tower: Tower) -> Components | None:
        """``None`` if a coefficient has a denominator."""
        if not tower.generators:
            return Components(tower, {(0,): rational_polynomial([narrow(c) for c in coefficients])})
        if tower.is_univariate:
            dense = [_dense_parts(c, tower) for c in coefficients]
            if all(pair is not None and pair[1] is None for pair in dense):
                return Components(tower, {(j,): p for j, p in enumerate(_transposed([top for top, _ in dense]))})
        columns: dict[Exponents, list[Any]] = {}
        for place, coefficient in enumerate(coefficients):
            top, bottom = CONSTANTS(coefficient).parts_in(tower)
            if bottom is not None:
                return None
            for exponents, value in top.dict().items():
                if (key := tuple(exponents)) not in columns:
                    columns[key] = [0] * len(coefficients)
                columns[key][place] = value
        return Components(tower, {exponents: rational_polynomial(column) for exponents, column in columns.items()})

    @staticmethod
    def sum(summands: list[Any], rational: Any) -> Components:
        """Of several over one tower, and of a polynomial over ``QQ``."""
        tower = summands[0].tower
        parts = {(0,) * len(tower.gens): rational}
        for summand in summands:
            for exponents, p in summand.parts.items():
                parts[exponents] = parts[exponents] + p if exponents in parts else p
        return Components(tower, parts)

    def coefficients(self) -> list[Scalar]:
        length = self.degree() + 1
        if not self.tower.generators:
            return [CONSTANTS(c) for c in self.rational().list()]
        spend(length * len(self.parts))
        width = max(self.parts, default=(0,))[0] + 1
        if self.tower.is_univariate and width <= 4 * len(self.parts):
            return [Dense(self.tower, p) for p in _transposed([self.parts.get((j,), ZERO) for j in range(width)])]
        rows: list[Parts] = [{} for _ in range(length)]
        for exponents, p in self.parts.items():
            for row, value in zip(rows, p.list()):
                if value:
                    row[exponents] = value
        return [Constant(self.tower, self.tower.ring(row)) for row in rows]

    def one(self) -> Components:
        return Components(self.tower, {(0,) * len(self.tower.gens): RATIONAL_POLYNOMIALS.one()})

    def rational(self) -> Any:
        """The polynomial over ``QQ``, if no generator occurs; else ``None``."""
        if len(self.parts) > 1 or any(map(any, self.parts)):
            return None
        return next(iter(self.parts.values()), ZERO)

    def scalar(self, functional: Callable[[Any], Any]) -> Scalar:
        """The image under a linear map from the polynomials over ``QQ`` to ``QQ``; for at most one generator."""
        values = [RATIONAL_ZERO] * (max(self.parts, default=(0,))[0] + 1)
        for (j,), p in self.parts.items():
            values[j] = functional(p)
        return Dense(self.tower, rational_polynomial(values)) if len(values) > 1 else CONSTANTS(values[0])

    def degree(self) -> int:
        return int(max(map(_DEGREE, self.parts.values()))) if self.parts else -1

    def mapped(self, linear_map: Callable[[Any], Any]) -> Components:
        """The image under a linear map of the polynomials over ``QQ``."""
        return Components(self.tower, {exponents: linear_map(p) for exponents, p in self.parts.items()})

    def scaled(self, factor: Dense) -> Components:
        """Times an element of the number field that is its tower."""
        weights: Parts = {(j,): c for j, c in enumerate(factor.top.list()) if c}
        if len(weights) * len(self.parts) > FEW_PAIRS:
            return self.times(Components(self.tower, {exponents: ONE * c for exponents, c in weights.items()}))
        spend(len(weights) * len(self.parts))
        return Components(self.tower, _reduced(self.tower, _by_pairs(self.parts, weights, None)))

    def is_quadratic(self) -> bool:
        """Whether the tower is a quadratic field."""
        return self.tower.modulus is not None and self.tower.modulus.degree() == 2

    def conjugate_and_norm(self, count: int) -> tuple[Components, Any]:
        """Over a quadratic field; of the norm, the first ``count`` terms."""
        modulus: Any = self.tower.modulus
        plain, multiple = self.parts.get((0,), ZERO), self.parts.get((1,), ZERO)
        mirrored = plain - multiple * modulus[1]
        norm = product_series(plain, mirrored, count) + product_series(multiple, multiple, count) * modulus[0]
        spend(count // 2)
        return Components(self.tower, {(0,): mirrored, (1,): -multiple}), norm

    def __add__(self, other: Components) -> Components:
        sums = {e: p + self.parts[e] if e in self.parts else p for e, p in other.parts.items()}
        return Components(self.tower, self.parts | sums)

    def __neg__(self) -> Components:
        return self.mapped(lambda p: -p)

    def __sub__(self, other: Components) -> Components:
        return self + -other

    def __lshift__(self, count: int) -> Components:
        return self.mapped(lambda p: p << count)

    def __rshift__(self, count: int) -> Components:
        return self.mapped(lambda p: p >> count)

    def truncate(self, count: int) -> Components:
        return self.mapped(lambda p: p.truncate(count))

    def derivative(self) -> Components:
        return self.mapped(lambda p: p.derivative())

    def integral(self) -> Components:
        return self.mapped(lambda p: p.integral())

    def times(self, other: Components, count: int | None = None, skipped: int = 0) -> Components:
        """The product; or its first ``count`` terms, shifted down past the ``skipped`` ones."""
        if count is None and len(self.parts) * len(other.parts) <= FEW_PAIRS:
            spend(len(self.parts) * len(other.parts))
            return Components(self.tower, _reduced(self.tower, _by_pairs(self.parts, other.parts, None)))
        count = self.degree() + other.degree() + 1 if count is None else count
        if count <= 0:
            return Components(self.tower, {})
        (left, scale), (right, other_scale) = (_integral(f.truncate(count).parts) for f in (self, other))
        if not left or not right:
            return Components(self.tower, {})
        widths = [max(a) + max(b) + 1 for a, b in zip(zip(*left), zip(*right))]
        is_dense = len(left) * len(right) > 1.5 * prod(widths)
        spend(min(len(left) * len(right), prod(widths)) * count // 8)
        product = _by_substitution(left, right, widths, count, skipped) if is_dense else _by_pairs(left, right, count)
        product = _reduced(self.tower, {exponents: p >> skipped for exponents, p in product.items()})
        check_limit("max_size", len(product), "the number of terms in one constant")
        inverse = ~(scale * other_scale)
        return Components(self.tower, {exponents: p * inverse for exponents, p in product.items()})


def _dense_parts(value: Scalar, tower: Tower) -> Any:
    if not isinstance(value, Constant):
        return ONE * value, None
    return value.dense_parts if value.tower is tower or value.is_rational() else None


def _transposed(rows: list[Any]) -> list[Any]:
    """Over one denominator, so that each new polynomial is brought to lowest terms once, not each coefficient."""
    width = max((p.degree() for p in rows), default=-1) + 1
    if len(rows) == 1:
        return [ONE * c for c in rows[0].list()]
    if width * len(rows) <= FEW_ENTRIES:
        columns = zip_longest(*[p.list() for p in rows], fillvalue=RATIONAL_ZERO)
        return [rational_polynomial(list(column)) for column in columns]
    denominator = ZZ(lcm([p.denominator() for p in rows]))
    inverse = ~denominator
    integral = [p * denominator for p in rows]
    # Column by column: so many numbers alive at once would set off the garbage collector.
    return [rational_polynomial([p[j] for p in integral]) * inverse for j in range(width)]


def _integral(parts: Parts) -> tuple[Parts, Any]:
    """Parts with integer coefficients, and their denominator."""
    scale = QQ(lcm([p.denominator() for p in parts.values()]))
    return {exponents: p * scale for exponents, p in parts.items()}, scale


def _by_pairs(left: Parts, right: Parts, count: int | None) -> Parts:
    total: Parts = {}
    for a, p in left.items():
        for b, q in right.items():
            key, product = tuple(map(add, a, b)), p * q if count is None else product_series(p, q, count)
            total[key] = total[key] + product if key in total else product
    return total


def _by_substitution(left: Parts, right: Parts, widths: list[int], count: int, skipped: int) -> Parts:
    """Each generator becomes a power of the variable, so high that a part spills only on skipped terms of the next."""
    length = int(sum(max(p.degree() for p in parts.values()) for parts in (left, right))) + 1
    block = max(min(length, count), length - skipped)
    strides = [prod(widths[:i]) for i in range(len(widths))]

    def packed(parts: Parts) -> Any:
        places = {sum(e * s for e, s in zip(exponents, strides)): p for exponents, p in parts.items()}
        return _packed([places.get(i, ZERO) for i in range(max(places) + 1)], block)

    pieces = _unpacked(packed(left) * packed(right), prod(widths), block)
    return {tuple(i // s % w for s, w in zip(strides, widths)): p.truncate(count) for i, p in enumerate(pieces) if p}


def _packed(pieces: list[Any], block: int) -> Any:
    if len(pieces) == 1:
        return pieces[0]
    half = len(pieces) // 2
    return _packed(pieces[:half], block) + (_packed(pieces[half:], block) << (half * block))


def _unpacked(p: Any, count: int, block: int) -> list[Any]:
    if count == 1:
        return [p]
    half = count // 2
    return _unpacked(p.truncate(half * block), half, block) + _unpacked(p >> (half * block), count - half, block)


def _reduced(tower: Tower, parts: Parts) -> Parts:
    if not tower.relations:
        return parts
    if tower.modulus is not None and max(parts, default=(0,))[0] < tower.relation_degrees[0]:
        return parts
    total: Parts = {}
    for exponents, p in parts.items():
        for key, weight in _normal_form(tower, exponents):
            term = p if weight == 1 else p * weight
            total[key] = total[key] + term if key in total else term
    return total


@lru_cache(maxsize=4096)
def _normal_form(tower: Tower, exponents: Exponents) -> list[tuple[Exponents, Any]]:
    return [(tuple(e), c) for e, c in tower.ring({exponents: 1}).reduce(tower.relations).dict().items()]


def mapped(coefficients: list[Scalar], linear_map: Callable[[Any], Any]) -> list[Scalar] | None:
    """The image under a linear map of the polynomials over ``QQ``; ``None`` if there are denominators."""
    components = Components.of(coefficients, common_tower(coefficients))
    return None if components is None else components.mapped(linear_map).coefficients()


def multiplied(first: list[Scalar], second: list[Scalar]) -> list[Scalar] | None:
    """``None`` if there are denominators, or more pairs of monomials than of coefficients."""
    tower = common_tower([*first, *second])
    left = Components.of(first, tower)
    right = None if left is None else Components.of(second, tower)
    if left is None or right is None:
        return None
    if len(left.parts) * len(right.parts) > len(first) * len(second) and not tower.is_univariate:
        return None
    return left.times(right).coefficients()
