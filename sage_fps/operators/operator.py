"""Linear differential operators in the form that shows their recurrence."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce
from itertools import zip_longest
from math import gcd as integer_gcd
from typing import Any, NamedTuple

from sage.all import QQ, Rational, stirling_number2

from ..domains.constants.field import Scalar, narrow, rational_gcd
from ..domains.constants.zero_proofs import rational_part_by_value, simplified
from ..domains.factoring import rational_roots
from ..domains.polynomials import (
    RATIONAL_POLYNOMIALS,
    Polynomial,
    are_plainly_coprime,
    atoms_in,
    evaluate,
    exact_quotient,
    falling,
    gcd,
    narrowed,
    over_rationals,
    polynomial,
    primitive,
    scaled,
    substituted,
)
from ..limits import check_limit

COSTLY_BITS = 20000
ZERO_POLYNOMIAL = RATIONAL_POLYNOMIALS.zero()


class Monomial(NamedTuple):
    """t^(exponent + twist) * log(t)^log, where ``exponent`` is rational and ``twist`` has no rational part."""

    exponent: Any
    twist: Scalar = QQ.zero()
    log: int = 0

    @staticmethod
    def of(exponent: Scalar, log: int = 0) -> Monomial:
        if type(exponent) is Rational:
            return Monomial(exponent, log=log)
        exponent = simplified(exponent)
        rational = rational_part_by_value(exponent)
        return Monomial(rational, narrow(exponent - rational), log)

    @property
    def total(self) -> Scalar:
        return self.exponent + self.twist

    @property
    def shape(self) -> tuple[Scalar, int]:
        return self.twist, self.log


Terms = dict[Monomial, Scalar]


def add_term(terms: dict[Any, Scalar], key: Any, value: Scalar) -> None:
    """Add to a sparse sum, which never holds a zero."""
    total = narrow(terms[key] + value) if key in terms else narrow(value)
    if total:
        terms[key] = total
    else:
        terms.pop(key, None)


def transposed(polynomials: list[Polynomial]) -> list[Polynomial]:
    """Exchange the variable with the place in the list."""
    return list(map(polynomial, zip_longest(*(p.list() for p in polynomials), fillvalue=QQ.zero())))


@lru_cache(maxsize=128)
def _falling_coefficients(count: int) -> tuple[Any, ...]:
    return tuple(falling(count).list())


def coprime(polynomials: list[Polynomial]) -> list[Polynomial]:
    """Primitive, and divided by their gcd. One that is costly to find stays in: the equation holds either way."""
    if not all(map(over_rationals, polynomials)) and are_plainly_coprime(polynomials):
        return primitive(polynomials)
    common = ZERO_POLYNOMIAL
    for p in sorted(filter(None, polynomials), key=lambda p: p.degree()):
        common = gcd(common, p, COSTLY_BITS)
        if common.degree() == 0:
            return primitive(polynomials)
    return primitive([exact_quotient(p, common) for p in polynomials])


def _first_leading_rationally(polynomials: list[Polynomial]) -> list[Polynomial]:
    result = primitive(polynomials[::-1])[::-1]
    return primitive(result) if all(map(over_rationals, result)) else result


class Operator:
    """
    The operator that sums t^(step*i) * P_i(theta) over ``i``, where theta is t*d/dt.

    A solution with the coefficient a(e) at t^e makes the sum of P_i(e - step*i) * a(e - step*i)
    zero, for every exponent e. P_0 is the indicial polynomial.
    """

    _derivatives: list[Polynomial] | None = None  # for the step 1, if the operator was made from them

    def __init__(self, polynomials: list[Polynomial], step: Any = 1) -> None:
        places = [i for i, p in enumerate(polynomials) if p]
        if not places:
            raise ValueError("the equation is 0 = 0")
        stride = reduce(integer_gcd, (i - places[0] for i in places)) or 1
        kept = [narrowed(p) for p in polynomials[places[0] : places[-1] + 1 : stride]]
        # The indicial polynomial is the one to lead with a rational number, since terms are divided by its values.
        self.polynomials = primitive(kept) if all(map(over_rationals, kept)) else _first_leading_rationally(kept)
        self.step = QQ(step) * stride

    @staticmethod
    def from_derivatives(coefficients: list[Polynomial], are_coprime: bool = False) -> Operator:
        """The sum of c_k(t) * (d/dt)^k. If they ``are_coprime``, they are as :func:`coprime` returns them."""
        order = len(coefficients) - 1
        if all(map(over_rationals, coefficients)):
            theta = [ZERO_POLYNOMIAL] * (order + 1)
            for k, coefficient in enumerate(coefficients):
                moved = coefficient << (order - k)
                for j, weight in enumerate(_falling_coefficients(k)):
                    theta[j] += moved * weight
            operator = Operator(transposed(theta))
            operator._derivatives = coefficients if are_coprime else None
            return operator
        polynomials = [ZERO_POLYNOMIAL] * (order + max(c.degree() for c in coefficients) + 1)
        for k, coefficient in enumerate(coefficients):
            product = falling(k)
            for i, value in coefficient.dict().items():
                polynomials[i - k + order] += scaled(product, value)
        return Operator(polynomials)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Operator) and self.step == other.step and self.polynomials == other.polynomials

    def order(self) -> int:
        return int(max(p.degree() for p in self.polynomials))

    def span(self) -> int:
        """The order of the recurrence, counted in steps."""
        return len(self.polynomials) - 1

    def over_rationals(self) -> bool:
        return all(map(over_rationals, self.polynomials))

    def atoms(self) -> set[Any]:
        return atoms_in(self.polynomials)

    def on_step(self, step: Any) -> list[Polynomial]:
        """The polynomials P_i for a step that divides this operator's."""
        if not self.span():
            return list(self.polynomials)
        stride = int(self.step / step)
        check_limit("max_degree", stride * self.span(), "the degree of the equation")
        polynomials = [ZERO_POLYNOMIAL] * (stride * self.span() + 1)
        polynomials[::stride] = self.polynomials
        return polynomials

    def derivatives(self, step: Any = 1) -> list[Polynomial]:
        """The coprime coefficients of the powers of d/ds, as polynomials in s = t^step."""
        if step == 1 and self._derivatives is not None:
            return list(self._derivatives)
        theta = transposed([substituted(p, step, 0) for p in self.on_step(step)])
        coefficients = [
            sum((scaled(c, QQ(stirling_number2(k, j))) for k, c in enumerate(theta) if k >= j), ZERO_POLYNOMIAL).shift(
                j
            )
            for j in range(len(theta))
        ]
        return coprime([narrowed(c) for c in coefficients])

    def recurrence(self, origin: Scalar, step: Any = None) -> list[Polynomial]:
        """The p_i for which the sum of p_i(n)*b(n + i) is zero, where b(n) is the coefficient at origin + step*n."""
        step = self.step if step is None else step
        return [substituted(p, step, origin + step * i) for i, p in enumerate(reversed(self.on_step(step)))]

    @staticmethod
    def from_recurrence(polynomials: list[Polynomial], origin: Scalar, step: Any) -> Operator:
        """The inverse of :meth:`recurrence`."""
        return Operator(
            [substituted(p, 1 / QQ(step), -origin / step - i) for i, p in enumerate(polynomials)][::-1], step
        )

    def rescaled(self, growth: Scalar, power: Any) -> Operator:
        """For f(c * t^power), where ``growth`` is c^step."""
        polynomials = [scaled(substituted(p, 1 / power, 0), growth**i) for i, p in enumerate(self.polynomials)]
        return Operator(polynomials, self.step * power)

    def after(self, first: Operator) -> Operator:
        """The operator that applies ``first`` and then this one."""
        step = rational_gcd([self.step, first.step])
        outer, inner = self.on_step(step), first.on_step(step)
        product = [ZERO_POLYNOMIAL] * (len(outer) + len(inner) - 1)
        for i, p in enumerate(outer):
            for j, q in enumerate(inner):
                product[i + j] += substituted(p, 1, step * j) * q
        return Operator(product, step)

    def inverted(self) -> Operator:
        """For f(1/t)."""
        return Operator([substituted(p, -1, 0) for p in reversed(self.polynomials)], self.step)

    def shifted(self, exponent: Scalar) -> Operator:
        """For t^exponent * f(t)."""
        return Operator([substituted(p, 1, -exponent) for p in self.polynomials], self.step)

    def free_monomials(self, twists: Iterable[Scalar]) -> list[Monomial]:
        """Those whose coefficients the equation leaves free; together they fix a solution with these twists."""
        free = []
        for twist in twists:
            indicial = substituted(self.polynomials[0], 1, twist)
            for root in rational_roots(indicial):
                log, derivative = 0, indicial
                while not evaluate(derivative, root):
                    free.append(Monomial(root, twist, log))
                    log, derivative = log + 1, derivative.derivative()
        return free
