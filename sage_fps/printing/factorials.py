"""The products of a general term as a textbook prints them: factorials, binomials and Pochhammer symbols."""

from __future__ import annotations

from math import gcd
from typing import Any

from sage.all import QQ, SR, ZZ, binomial, factorial

from ..domains.constants.field import Scalar, is_integer, is_rational, narrow
from ..domains.constants.signs import looks_negative
from ..domains.constants.symbolic import to_expression
from ..domains.factoring import factor
from ..domains.polynomials import (
    Polynomial,
    evaluate,
    numerator_and_denominator,
    polynomial,
    polynomial_expression,
    primitive,
    substituted,
)
from ..formulas.symbolic_functions import finite_product, pochhammer
from ..formulas.term import FARTHEST_SHIFT, Products

MOST_SEPARATE_COPIES = 6
LONGEST_LEAP = 10


class Rising:
    """(first)_(stride*k) to the power ``exponent``; for an integer ``first``, gamma(stride*k + first) instead."""

    def __init__(self, stride: int, first: Scalar, exponent: int) -> None:
        self.stride, self.first, self.exponent = stride, narrow(first), exponent
        # A huge factorial in a numerator would only bring a huge constant into the denominator.
        self.is_factorial = is_integer(first) and (exponent < 0 or self.first <= FARTHEST_SHIFT + 1)


class Layout:
    """
    A term, for k from ``low`` on, as ``constant * growth^k`` times rising factorials, products and polynomials.

    Every rewriting keeps the value at each such k.
    """

    def __init__(self, rational: Scalar, products: Products, low: int, multiples: bool = True) -> None:
        top, bottom = numerator_and_denominator(rational)
        self.low, self.growth = low, QQ.one()
        self.constant = top.leading_coefficient() / bottom.leading_coefficient()
        self.factors: dict[tuple[Scalar, ...], int] = {}
        for p, sign in ((top, 1), (bottom, -1)):
            for irreducible, multiplicity in factor(p):
                self.factors[self._key(irreducible)] = sign * multiplicity
        self.risings = self._multiplied({narrow(p[0]): e for p, e in products if p.degree() == 1}, multiples)
        self.products = [(self._absorbing(p, e), e) for p, e in products if p.degree() > 1]
        self._absorb(self.risings)
        while self.leftover() > 1 and any(self._leap(rising, way) for rising in self.risings for way in (1, -1)):
            pass

    def leftover(self) -> int:
        """How many linear factors the rational function still has."""
        return sum(abs(exponent) for key, exponent in self.factors.items() if len(key) == 2)

    def has_multiples(self) -> bool:
        return any(rising.stride > 1 for rising in self.risings)

    def _absorb(self, risings: list[Rising]) -> None:
        for rising in risings:
            while self._move(rising, 1) or self._move(rising, -1):
                pass

    def _leap(self, rising: Rising, direction: int) -> bool:
        """Move a rising factorial past factors that the others then take up, if fewer are left in the end."""
        before = (self.leftover(), self.constant, dict(self.factors), [r.first for r in self.risings])
        for _ in range(LONGEST_LEAP if rising.stride > 1 else 0):
            if not self._move(rising, direction, forced=True):
                break
            self._absorb([other for other in self.risings if other is not rising])
            if self.leftover() < before[0]:
                return True
        _, self.constant, self.factors, firsts = before
        for other, first in zip(self.risings, firsts):
            other.first = first
        return False

    @staticmethod
    def _key(p: Polynomial) -> tuple[Scalar, ...]:
        return tuple(map(narrow, p.list()))

    def _multiplied(self, exponents: dict[Scalar, int], multiples: bool) -> list[Rising]:
        """Gauss's multiplication formula, wherever it applies."""
        risings: list[Rising] = []

        def take(stride: int, least: Scalar, deciding: list[Scalar]) -> None:
            found = [exponents.get(a, 0) for a in deciding]
            exponent = min(found, key=abs) if min(found) > 0 or max(found) < 0 else 0
            if exponent:
                for j in range(stride):
                    a = narrow(least + QQ((j, stride)))
                    exponents[a] = exponents.get(a, 0) - exponent
                self.growth *= QQ(stride) ** (-stride * exponent)
                copies = abs(exponent) if abs(exponent) <= MOST_SEPARATE_COPIES else 1
                risings.extend(Rising(stride, least * stride, exponent // copies) for _ in range(copies))
                if risings[-1].is_factorial:
                    self.constant /= QQ(ZZ(least * stride - 1).factorial()) ** exponent

        denominators = {int(a.denominator()) for a in exponents if is_rational(a)}
        for stride in range(min(max(denominators, default=1), 60), 1, -1) if multiples else ():
            take(stride, QQ((1, stride)), [QQ((j, stride)) for j in range(1, stride) if gcd(j, stride) == 1])
        for stride in (4, 3, 2, 1) if multiples else (1,):
            for a in list(exponents):
                if exponents[a]:
                    take(stride, a, [narrow(a + QQ((j, stride))) for j in range(stride)])
        return risings

    def _cancel(self, key: tuple[Scalar, ...], exponent: int) -> bool:
        """Take a power of a polynomial out of the rational function, if it is there."""
        present = self.factors.get(key, 0)
        if present * exponent <= 0 or abs(present) < abs(exponent):
            return False
        self.factors[key] = present - exponent
        return True

    def _move(self, rising: Rising, direction: int, forced: bool = False) -> bool:
        """Raise or lower a rising factorial by one, if that uses up a factor of the rational function."""
        edge = rising.first if direction > 0 else narrow(rising.first - 1)
        if rising.is_factorial and direction < 0 and rising.stride * self.low + edge < 1:
            return False
        exponent = direction * rising.exponent
        key = (narrow(edge / rising.stride), QQ.one())
        if forced:
            self.factors[key] = self.factors.get(key, 0) - exponent
        elif not self._cancel(key, exponent):
            return False
        self.constant *= ((1 if rising.is_factorial else edge) / QQ(rising.stride)) ** exponent
        rising.first = narrow(rising.first + direction)
        return True

    def _absorbing(self, p: Polynomial, exponent: int) -> Polynomial:
        while self._cancel(self._key(p), exponent):
            self.constant *= evaluate(p, QQ.zero()) ** exponent
            p = substituted(p, 1, 1)
        while self._cancel(self._key(substituted(p, 1, -1)), -exponent):
            p = substituted(p, 1, -1)
            self.constant /= evaluate(p, QQ.zero()) ** exponent
        return p

    def _factorial_pair(self, top: Rising, below: list[Rising]) -> tuple[Rising, ...]:
        """Two factorials that make a binomial coefficient with ``top``, if need be after giving up one factor."""
        pairs = [
            (a, b)
            for a in below
            for b in below
            if a is not b and a.stride <= b.stride and a.stride + b.stride == top.stride
        ]
        for excess in (0, 1):
            for a, b in pairs:
                if a.first + b.first - 1 - top.first == excess:
                    larger = max((b, a), key=lambda rising: rising.first)
                    if not excess or (top.exponent == 1 and self._move(larger, -1, forced=True)):
                        return (a, b) if a.first <= b.first or a.stride < b.stride else (b, a)
        return ()

    def _binomials(self, k: Any, negative_base: bool) -> Any:
        """Replace quotients of rising factorials by binomial coefficients."""
        result = SR.one()
        for top in sorted(self.risings, key=lambda rising: -rising.stride):
            if top not in self.risings or top.exponent != 1:
                continue
            below = [r for r in self.risings if r.is_factorial and r.exponent == -1]
            if top.is_factorial:
                used, upper = self._factorial_pair(top, below), top.stride * k + top.first - 1
            elif any(not r.is_factorial for r in self.risings if r is not top):
                continue  # among other Pochhammer symbols, it reads best as one of them
            else:
                used = tuple(r for r in below if r.stride == top.stride and r.first == 1)[:1]
                turned = negative_base or looks_negative(top.first)
                upper = -to_expression(top.first) if turned else to_expression(top.first - 1) + top.stride * k
                if used and turned:
                    self.growth *= (-1) ** top.stride
            if used:
                result *= binomial(upper, used[0].stride * k + used[0].first - 1, hold=True)
                self.risings = [r for r in self.risings if r is not top and r not in used]
        return result

    def _long_run(self, k: Any) -> Any:
        """(k + 1)(k + 2)...(k + m) as a binomial coefficient."""
        shifts = sorted(key[0] for key, e in self.factors.items() if e > 0 and len(key) == 2 and is_integer(key[0]))
        if len(shifts) < 4 or shifts[-1] - shifts[0] != len(shifts) - 1:
            return SR.one()
        for shift in shifts:
            self._cancel((shift, QQ.one()), 1)
        self.constant *= ZZ(len(shifts)).factorial()
        return binomial(k + shifts[-1], len(shifts), hold=True)

    def expression(self, k: Any, j: Any, negative_base: bool) -> Any:
        """Everything but ``constant`` and ``growth``, which this call settles; ``j`` is the index of products."""
        result = self._binomials(k, negative_base) * self._long_run(k)
        for rising in self.risings:
            if rising.is_factorial:
                result *= factorial(rising.stride * k + rising.first - 1) ** rising.exponent
            else:
                result *= pochhammer(to_expression(rising.first), rising.stride * k) ** rising.exponent
        for p, exponent in self.products:
            (integral,) = primitive([p])
            self.growth *= integral.leading_coefficient() ** -exponent
            result *= finite_product(polynomial_expression(integral, j), j, 0, k - 1) ** exponent
        for key, exponent in self.factors.items():
            if exponent:
                (integral,) = primitive([polynomial(key)])
                self.constant *= integral.leading_coefficient() ** -exponent
                result *= polynomial_expression(integral, k) ** exponent
        return result
