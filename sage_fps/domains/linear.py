"""Linear algebra over ``QQ`` or the constants: sums of products, and linear systems."""

from __future__ import annotations

from sage.all import QQ, matrix

from .constants.field import Constant, Scalar, is_rational, narrow
from .constants.field import sum_of_products as sum_of_products

Rows = list[list[Scalar]]
FEW_COLUMNS = 12  # up to here, building a matrix costs more than it saves


def _weight(value: Scalar) -> int:
    if not isinstance(value, Constant):
        return 0
    return len(value.numerator_.coefficients()) + (value.denominator_ is not None)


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
