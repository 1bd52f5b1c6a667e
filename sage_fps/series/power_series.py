"""Truncated power series as polynomials: FLINT's routines over ``QQ``, plain recurrences over the constants."""

from __future__ import annotations

from sage.all import QQ

from ..domains.constants.field import Constant, Scalar, common_tower, is_integer, is_rational, narrow, sum_of_products
from ..domains.constants.tower import Tower
from ..domains.polynomials import RATIONAL_POLYNOMIALS, Polynomial, narrowed, over_rationals, polynomial, scaled
from ..progress import Progress

Sparse = list[tuple[int, Scalar]]  # the terms that are not zero, rising


def _nonzero(p: Polynomial, count: int, tower: Tower | None = None) -> Sparse:
    """In one tower, so that the many products of these need not convert their operands."""
    coefficients = p.list()[:count]
    tower = tower or common_tower(coefficients)
    return [
        (i, narrow(c) if is_rational(c) else Constant(tower, *c.parts_in(tower)))
        for i, c in enumerate(coefficients)
        if c
    ]


def multiply(p: Polynomial, q: Polynomial, count: int) -> Polynomial:
    if count <= 0:
        return RATIONAL_POLYNOMIALS.zero()
    if over_rationals(p) and over_rationals(q):
        return p._mul_trunc_(q, count)
    tower = common_tower([*p.list()[:count], *q.list()[:count]])
    return _dense(_sparse_product(_nonzero(p, count, tower), _nonzero(q, count, tower), count))


def _sparse_product(first: Sparse, second: Sparse, count: int) -> Sparse:
    pairs: dict[int, list[tuple[Scalar, Scalar]]] = {}
    for i, a in first:
        for j, b in second:
            if i + j >= count:
                break
            pairs.setdefault(i + j, []).append((a, b))
    return _summed(pairs)


def _summed(pairs: dict[int, list[tuple[Scalar, Scalar]]]) -> Sparse:
    terms, progress = [], Progress("multiplying series with irrational constants: at the term %d")
    for i in sorted(pairs):
        progress(i)
        if total := sum_of_products(pairs[i]):
            terms.append((i, total))
    return terms


def _dense(terms: Sparse) -> Polynomial:
    values = dict(terms)
    return polynomial(values.get(i, QQ.zero()) for i in range(max(values, default=-1) + 1))


def unit_power(unit: Polynomial, exponent: Scalar, count: int) -> Polynomial:
    """The power of a series that starts with 1."""
    if over_rationals(unit) and is_rational(exponent):
        if is_integer(exponent) and abs(exponent) < 2**30:
            base = unit if exponent > 0 else unit.inverse_series_trunc(count)
            return base.power_trunc(int(abs(exponent)), count)
        if len(unit.coefficients()) > 4:
            return (unit._log_series(count) * exponent)._exp_series(count)
    result, terms = [QQ.one()], _nonzero(unit, count)[1:]
    weights = [(i, c * (exponent + 1) * i, c) for i, c in terms]
    for n in range(1, count):
        result.append(sum_of_products([(w - n * c, result[n - i]) for i, w, c in weights if i <= n]) / n)
    return polynomial(result)


def _convolved(terms: Sparse, earlier: list[Scalar], n: int) -> Scalar:
    return sum_of_products([(c, earlier[n - i]) for i, c in terms if i <= n])


def exponential(small: Polynomial, count: int) -> Polynomial:
    """Of a series without a constant term, as are the arguments below."""
    if over_rationals(small):
        return small._exp_series(count)
    result, slopes = [QQ.one()], [(i, i * c) for i, c in _nonzero(small, count)]
    for n in range(1, count):
        result.append(_convolved(slopes, result, n) / n)
    return polynomial(result)


def cosine_and_sine(small: Polynomial, count: int) -> tuple[Polynomial, Polynomial]:
    if over_rationals(small) and len(small.coefficients()) > 2:
        return small._cos_series(count), small._sin_series(count)
    cosine, sine, slopes = [QQ.one()], [QQ.zero()], [(i, i * c) for i, c in _nonzero(small, count)]
    for n in range(1, count):
        cosine.append(-_convolved(slopes, sine, n) / n)
        sine.append(_convolved(slopes, cosine, n) / n)
    return polynomial(cosine), polynomial(sine)


def compose(outer: Polynomial, small: Polynomial, count: int) -> Polynomial:
    """By baby steps and giant steps, which takes about 2*sqrt(degree) products."""
    if over_rationals(outer) and over_rationals(small) and hasattr(outer, "compose_trunc"):
        try:
            return outer.compose_trunc(small, count)
        except NotImplementedError:  # Sage 9.5 has the method, and no implementation over QQ.
            pass
    if not over_rationals(outer):
        return _composed_by_powers(outer, small, count)
    coefficients = outer.list()
    block = int(len(coefficients) ** 0.5) + 1
    powers = [RATIONAL_POLYNOMIALS.one()]
    for _ in range(block):
        powers.append(multiply(powers[-1], small, count))
    total = RATIONAL_POLYNOMIALS.zero()
    for start in reversed(range(0, len(coefficients), block)):
        total = multiply(total, powers[-1], count)
        for coefficient, power in zip(coefficients[start : start + block], powers):
            if coefficient:
                total += scaled(power, coefficient)
    return narrowed(total)


def _composed_by_powers(outer: Polynomial, small: Polynomial, count: int) -> Polynomial:
    """This takes more products of series, but keeps the constants of ``outer`` out of them."""
    pairs: dict[int, list[tuple[Scalar, Scalar]]] = {}
    terms, power, progress = _nonzero(small, count), RATIONAL_POLYNOMIALS.one(), Progress("composing: %d of %d powers")
    powered = _nonzero(power, count)
    for degree, coefficient in enumerate(outer.list()):
        progress(degree, outer.degree())
        if degree and over_rationals(small):
            power = multiply(power, small, count)
            powered = _nonzero(power, count) if coefficient else []
        elif degree:
            powered = _sparse_product(powered, terms, count)
        for i, value in powered if coefficient else ():
            pairs.setdefault(i, []).append((coefficient, value))
    return _dense(_summed(pairs))
