"""Solutions of a linear equation about an ordinary or a regular singular point, in balls, with a proved tail."""

from __future__ import annotations

from typing import Any, NamedTuple

from sage.all import QQ, RBF, ZZ

from ...domains.constants.field import Scalar
from ...errors import UndecidedError
from ...limits import check_limit
from ...operators.operator import Monomial, Operator
from ...progress import Progress
from ...series.analytic import Solution
from .bounded import ZERO, NoBoundYet, enclosure, geometric, norm, size, with_error

LONGEST_INVERSE = 2**14
Term = list[Any]  # the coefficients of log^j/j!, on which theta acts as the exponent plus a shift


class Start(NamedTuple):
    """The terms at origin + step*n, up to the last one that the equation leaves free."""

    origin: Monomial
    terms: list[list[Scalar]]

    def in_balls(self, field: Any) -> tuple[Any, list[Term]]:
        return enclosure(self.origin.total, field), [[enclosure(c, field) for c in term] for term in self.terms]


def starts(solution: Solution) -> list[Start]:
    """One for each class of exponents modulo the step of the operator."""
    step = solution.operator.step
    last = max(m.exponent for m in [*solution.initial, *solution.operator.free_monomials(solution.twists())])
    terms, found = solution.terms(solution.lower, last + solution.step / 2), list[Start]()
    height = 1 + max(m.log for m in terms)
    for first in sorted(terms, key=lambda m: m.exponent):
        if not any(s.origin.twist == first.twist and (first.exponent - s.origin.exponent) / step in ZZ for s in found):
            exponents = [first.exponent + step * n for n in range(((last - first.exponent) / step).floor() + 1)]
            rows = [
                [terms.get(Monomial(e, first.twist, j), QQ.zero()) * ZZ(j).factorial() for j in range(height)]
                for e in exponents
            ]
            found.append(Start(first._replace(log=0), rows))
    return found


def _applied(p: Any, exponent: Any, term: Term) -> Term:
    """p(theta) of a term."""
    if len(term) == 1:
        return [p(exponent) * term[0]]
    taylor = p(p.parent()([exponent, 1]))
    return [sum(taylor[i - j] * term[i] for i in range(j, len(term))) for j in range(len(term))]


def theta_of(exponent: Any, term: Term) -> Term:
    return [exponent * c + following for c, following in zip(term, [*term[1:], 0])]


class Equation:
    """The sum of s^i * P_i(theta), where s is t^step, with balls for coefficients; for |s| up to ``radius``."""

    def __init__(self, polynomials: list[Any], step: Any, radius: Any) -> None:
        self.polynomials, self.step, self.radius = polynomials, step, radius.above_abs()
        self.order = max(p.degree() for p in polynomials)
        self.field = polynomials[0].base_ring()
        if polynomials[0].degree() < self.order:
            raise UndecidedError("the series lies at an irregular singular point of its equation")
        self._inverse_norm, self._norms = self._quotient_norms()

    @staticmethod
    def of(operator: Operator, field: Any, radius: Any) -> Equation:
        ring = field["t"]
        polynomials = [ring([enclosure(c, field) for c in p.list()]) for p in operator.polynomials]
        return Equation(polynomials, operator.step, radius)

    def _quotient_norms(self) -> tuple[Any, list[Any]]:
        """Bounds on the norms of 1/c and of c_k/c, where the equation is c * theta^order + the sum of c_k * theta^k."""
        ring = self.field["t"]
        *lower, leading = (
            ring([p[k] * self.radius**i for i, p in enumerate(self.polynomials)]) for k in range(self.order + 1)
        )
        count = 16
        while count <= LONGEST_INVERSE:
            near = ring([c.squash() for c in leading.list()]).inverse_series_trunc(count)
            near = ring([c.squash() for c in near.list()])
            residual = norm(near * leading - 1)
            if 4 * residual < 1:
                return norm(near) * geometric(residual), [norm(near * c) * geometric(residual) for c in lower]
            count *= 2
        raise NoBoundYet

    def _carried(self, origin: Any, terms: Any, count: int, n: int) -> Term:
        """What the terms before the index ``count`` put into the equation at the index n; ``terms`` ends with them."""
        total = [self.field.zero()] * len(terms[-1])
        for i in range(n - count + 1, min(len(self.polynomials), n - count + len(terms) + 1)):
            part = _applied(self.polynomials[i], origin + self.step * (n - i), terms[n - i - count])
            total = [a + b for a, b in zip(total, part)]
        return total

    def extend(self, origin: Any, terms: list[Term], count: int) -> None:
        check_limit("max_terms", count, "the number of terms")
        progress, leading = Progress("summing: %d of %d terms"), self.polynomials[0]
        for n in range(len(terms), count):
            progress(n, count)
            term, exponent = self._carried(origin, terms, n, n), origin + self.step * n
            taylor = [leading(exponent)] if len(term) == 1 else leading(leading.parent()([exponent, 1]))
            for j in reversed(range(len(term))):
                term[j] = -sum((taylor[i - j] * term[i] for i in range(j + 1, len(term))), term[j]) / taylor[0]
            terms.append(term)

    def tails(self, origin: Any, terms: list[Term], count: int) -> list[Any]:
        """
        Bounds on the norm of theta^k of the terms from ``count`` on, for k up to the order; ``terms`` ends before them.

        With u = theta^order of the tail, the equation reads u + the sum of c_k/c * theta^(k - order) u = residual/c,
        and dividing the tail by theta shrinks it by the factor ``gain`` at least.
        """
        distance = RBF((origin + self.step * count).real()) - 1
        if not distance > 0:
            raise NoBoundYet
        gain, residual = 1 / distance, ZERO
        for n in range(count, count + len(self.polynomials) - 1):
            residual += sum(map(size, self._carried(origin, terms, count, n))) * RBF(self.radius) ** n
        feedback = sum((c * gain ** (self.order - k) for k, c in enumerate(self._norms)), ZERO)
        top = residual * self._inverse_norm * geometric(feedback)
        return [top * gain ** (self.order - k) for k in range(self.order + 1)]

    def extend_until_negligible(self, origin: Any, terms: list[Term]) -> list[Any]:
        """The tails, once they are below the rounding of the largest term."""
        largest, done, radius = ZERO, 0, RBF(self.radius)
        while True:
            self.extend(origin, terms, len(terms) + 12 + len(terms) // 8)
            sizes = [(c, radius**n) for n in range(done, len(terms)) for c in terms[n]]
            largest, done = largest.max(*(size(c) * weight for c, weight in sizes)), len(terms)
            if not largest.is_finite() or any(4 * RBF(c.rad()) * weight > largest for c, weight in sizes):
                raise NoBoundYet
            try:
                tails = self.tails(origin, terms, len(terms))
            except NoBoundYet:
                continue
            # Rounding errors can grow from term to term; once they swamp the terms, further ones gain nothing.
            is_swamped = all(c.contains_zero() for term in terms[-len(self.polynomials) :] for c in term)
            if is_swamped or not tails[-1] > largest >> (self.field.precision() - 8):
                return tails

    def values(self, origin: Any, terms: list[Term], t: Any, logarithm: Any, count: int) -> list[Any]:
        """Those of theta^k of the solution that starts with the terms, for k below ``count``."""
        tails = self.extend_until_negligible(origin, terms)
        s, values = power(t, logarithm, self.step), []
        logarithms = [logarithm**j / ZZ(j).factorial() if j else self.field.one() for j in range(len(terms[0]))]
        weights = [s**n for n in range(len(terms))]
        for k in range(count):
            if k:
                terms = [theta_of(origin + self.step * n, term) for n, term in enumerate(terms)]
            total = sum(
                factor * sum(term[j] * weight for term, weight in zip(terms, weights))
                for j, factor in enumerate(logarithms)
            )
            values.append(with_error(total, tails[k] * ZERO.max(*map(size, logarithms))) * power(t, logarithm, origin))
        return values


def power(t: Any, logarithm: Any, exponent: Any) -> Any:
    """On the branch of the logarithm."""
    exponent = t.parent()(exponent)
    if exponent.is_exact() and exponent.imag().is_zero() and exponent.real().mid().is_integer():
        return t ** ZZ(exponent.real().mid())
    return (exponent * logarithm).exp()


def solution_values(solution: Solution, t: Any, logarithm: Any, count: int = 1) -> list[Any]:
    """Those of theta^k of the solution, for k below ``count``, nearer to 0 than every other singular point."""
    field = t.parent()
    equation = Equation.of(solution.operator, field, power(t, logarithm, solution.operator.step))
    parts = [equation.values(*start.in_balls(field), t, logarithm, count) for start in starts(solution)]
    return [sum(column) for column in zip(*parts)]
