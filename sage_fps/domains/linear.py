"""Linear algebra over ``QQ`` or the constants: sums of products, and linear systems."""

from __future__ import annotations

from functools import reduce
from typing import Any

from sage.all import QQ, lcm, matrix

from ..limits import check_limit
from .accessors import length_of
from .constants.field import Constant, Dense, Scalar, common_tower, densified, is_rational, narrow, quotient
from .constants.tower import RATIONAL_POLYNOMIALS, Tower, polynomial_gcd

Rows = list[list[Scalar]]
FEW_COLUMNS = 12  # up to here, building a matrix costs more than it saves
FEW_PAIRS = 8  # and up to here, finding a common denominator


def sum_of_products(pairs: list[tuple[Scalar, Scalar]]) -> Scalar:
    """It is brought to lowest terms once, not after each product and each sum."""
    if len(pairs) == 1:
        return densified(pairs[0][0]) * pairs[0][1]
    tower = common_tower(value for pair in pairs for value in pair)
    if len(pairs) > FEW_PAIRS and tower.is_univariate and (total := _dense_sum(tower, pairs)) is not None:
        return total
    if not tower.generators or tower.is_univariate:
        products = [densified(a) * b for a, b in pairs]
        return sum(products[1:], products[0]) if products else QQ.zero()
    one, sums = tower.ring.one(), dict[Any, Any]()
    for pair in pairs:
        (a, b), (c, d) = (value.parts_in(tower) if isinstance(value, Constant) else (value, None) for value in pair)
        bottom = (b or one) * (d or one)
        product = tower.reduce(tower.product(one * a, one * c))
        check_limit("max_size", product.number_of_terms(), "the number of terms in one constant")
        sums[bottom] = sums.get(bottom, 0) + product
    common = reduce(lambda a, b: a * (b // polynomial_gcd(a, b)), sums)
    top = tower.reduce(sum(top * (common // bottom) for bottom, top in sums.items()))
    return quotient(tower, top, common) if top else QQ.zero()


def _dense_sum(tower: Tower, pairs: list[tuple[Scalar, Scalar]]) -> Scalar | None:
    """In integers, over one denominator; ``None`` unless all are polynomials that FLINT holds."""
    forms = [(_integral_form(a), _integral_form(b)) for a, b in pairs]
    if any(a is None or b is None for a, b in forms):
        return None
    denominators = [a[2] * b[2] for a, b in forms]
    common, total = lcm(denominators), RATIONAL_POLYNOMIALS.zero()
    for ((p, i, _), (q, j, _)), denominator in zip(forms, denominators):
        total += (p * (common // denominator) * q) << (i + j)
    return Dense.reduced(tower, total / common)


def _integral_form(value: Any) -> Any:
    if type(value) is Dense:
        return value.integral_form
    return (
        None
        if isinstance(value, Constant)
        else (RATIONAL_POLYNOMIALS.one() * value.numerator(), 0, value.denominator())
    )


def _weight(value: Scalar) -> int:
    if not isinstance(value, Constant):
        return 0
    return length_of(value) + ((value.bottom if type(value) is Dense else value.denominator_) is not None)


def _echelon(rows: Rows, width: int) -> tuple[Rows, list[int]]:
    """The reduced echelon form, with pivots in the first ``width`` columns only."""
    rows, pivots = [list(row) for row in rows], list[int]()
    for column in range(width):
        rank = len(pivots)
        candidates = [i for i in range(rank, len(rows)) if rows[i][column]]
        if not candidates:
            continue
        chosen = min(candidates, key=lambda i: _weight(rows[i][column]))
        inverse = 1 / rows[chosen][column]
        pivot_row = [narrow(entry * inverse) for entry in rows[chosen]]
        rows[chosen] = rows[rank]
        rows[rank] = pivot_row
        filled = [j for j, entry in enumerate(pivot_row) if entry]
        for row in rows:
            multiple = row[column]
            if row is not pivot_row and multiple:
                for j in filled:
                    row[j] = narrow(row[j] - multiple * pivot_row[j])
        pivots.append(column)
    return rows, pivots


def kernel(rows: Rows, width: int) -> Rows:
    """A basis of the vectors that all rows annihilate; each ends in 1, and earlier ones end earlier."""
    if rows and all(is_rational(entry) for row in rows for entry in row):
        reduced = matrix(QQ, len(rows), width, [narrow(entry) for row in rows for entry in row]).rref()
        pivots = list(reduced.pivots())
        echelon = [list(row) for row in reduced[: len(pivots)]] if len(pivots) < width else []
    else:
        echelon, pivots = _echelon(rows, width)
    basis = []
    for free in sorted(set(range(width)) - set(pivots)):
        vector = [QQ.zero()] * width
        vector[free] = QQ.one()
        for row, pivot in zip(echelon, pivots):
            vector[pivot] = -row[free]
        basis.append(vector)
    return basis


def combination(vectors: Rows, target: list[Scalar]) -> list[Scalar] | None:
    """Weights that combine the vectors into the target, using early vectors by preference; or ``None``."""
    rows = [[vector[i] for vector in vectors] + [value] for i, value in enumerate(target)]
    if len(vectors) > FEW_COLUMNS and all(is_rational(entry) for row in rows for entry in row):
        basis = kernel(rows, len(vectors) + 1)
        return [-weight for weight in basis[-1][:-1]] if basis and basis[-1][-1] else None
    echelon, pivots = _echelon(rows, len(vectors))
    if any(row[-1] for row in echelon[len(pivots) :]):
        return None
    weights = [QQ.zero()] * len(vectors)
    for row, pivot in zip(echelon, pivots):
        weights[pivot] = row[-1]
    return weights
