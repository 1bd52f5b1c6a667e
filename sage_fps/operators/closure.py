"""The least operator for a vector in a finite module, under the derivation theta or the shift."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import count
from typing import Any

from sage.all import QQ, binomial

from ..domains.constants.field import ONE, Scalar
from ..domains.factoring import integer_roots
from ..domains.polynomials import (
    VARIABLE,
    Polynomial,
    as_function,
    constant_polynomials,
    function_derivative,
    inverse_modulo,
    narrowed,
    polynomial,
    spread,
    substituted,
)
from ..domains.rows import IntegerDomain, Row, RowDomain, domain_for
from ..interrupts import holding_interrupts
from ..limits import check_limit, current_limits
from ..progress import Progress
from .elimination import Echelon, Weight, first_relation
from .operator import Operator, add_term, coprime, transposed

ORDER_BOUND = "a lower bound on the order of the differential equation"
SMALL_MODULE = 6  # up to this dimension, rows are too short for a split to pay

Vector = dict[Any, Scalar]


@holding_interrupts  # one that lands inside FLINT corrupts its heap
def annihilator(vector: Vector, derivatives: dict[Any, Vector], step: Any) -> Operator:
    """
    The least operator that annihilates ``vector``.

    Coordinates are rational functions of s = t^step, and ``derivatives`` gives theta of each basis element.
    """
    rate = ~(VARIABLE * step)  # powers of d/ds have lower degrees than those of theta
    entries = {(source, target): c * rate for source, image in derivatives.items() for target, c in image.items()}
    domain = domain_for([*vector.values(), *entries.values()])
    derivation, (row, denominator) = _Derivation(domain, entries), domain.cleared(vector)
    if len(derivatives) > current_limits().max_order:
        rows = [row]
        for _ in range(current_limits().max_order):
            rows.append(derivation(rows[-1]))
        check_limit("max_order", domain.least_rank(rows), ORDER_BOUND)
    # Differentiating the reduced row, not the vector, leaves little to eliminate at each order.
    echelon, row = Echelon(domain), {**row, Weight(0): denominator}
    progress, right_factor = Progress("no equation of order %d"), [domain.one]
    is_large = len(derivatives) > SMALL_MODULE and isinstance(domain, IntegerDomain)
    if is_large and (parities := _parities(derivation, row)) is not None:
        derivation = _EvenDerivation(domain, entries, parities)
        row = derivation.halved(row)
    for order in count():
        row = echelon.reduced(row)
        if echelon.is_relation(row):
            break
        check_limit("max_order", order + 1, ORDER_BOUND)
        progress(order)
        is_apart = is_large and echelon.pivots and derivation.avoids(row, echelon)
        if is_apart and (constants := _constant_operator(derivation, row, len(right_factor) - 1)) is not None:
            # It is a right factor of the annihilator. From here on, the last weight stands for its result.
            row = {key: p for key, p in row.items() if not isinstance(key, Weight) or int(key) == order}
            row[Weight(order)] //= constants[-1]
            right_factor, echelon = _convolved(constants, right_factor), Echelon(domain)
        echelon.add(row, derivation.rank)
        row = derivation(row)
    weights = _convolved(derivation.weights(row, len(right_factor) - 1), right_factor)
    relation = coprime(list(map(domain.polynomial, weights)))
    check_limit("max_degree", max(c.degree() for c in relation), "the degree of the differential equation")
    operator = Operator.from_derivatives(relation, are_coprime=True)
    return operator if step == 1 else operator.rescaled(QQ.one(), step)


def _constant_operator(derivation: _Derivation, row: Row, first: int) -> list[Any] | None:
    """The one with constant coefficients of which the weights from the number ``first`` on are a multiple, if any."""
    domain = derivation.domain
    if len({domain.size(p) for key, p in row.items() if isinstance(key, Weight)}) > 1:
        return None
    weights = derivation.weights(row, first)
    constants = domain.primitive({i: p for i, p in enumerate(weights) if p})
    if any(map(domain.size, constants.values())):
        return None
    return [constants.get(i, p) for i, p in enumerate(weights)]


def _convolved(left: list[Any], constants: list[Any]) -> list[Any]:
    """The product of two operators, of which the right one has constant coefficients."""
    if len(constants) == 1 and constants[0] == 1:
        return left
    product = [0 * left[0]] * (len(left) + len(constants) - 1)
    for j, constant in enumerate(constants):
        for i, entry in enumerate(left if constant else ()):
            product[i + j] += entry * constant
    return product


def algebraic_annihilator(minimal: Polynomial, step: Any) -> Operator:
    """For all roots of a squarefree polynomial, whose coefficients are rational functions of t^step."""
    check_limit("max_order", minimal.degree(), "the degree of the algebraic function")
    across = constant_polynomials()([function_derivative(c) * VARIABLE * step for c in minimal.list()])
    slope, y = -across * inverse_modulo(minimal.derivative(), minimal) % minimal, constant_polynomials().gen()
    derivatives = {i: (i * y ** (i - 1) * slope % minimal).dict() for i in range(1, minimal.degree())}
    return annihilator((y % minimal).dict(), {0: {}, **derivatives}, step)


class _Derivation:
    """d/ds times the denominator of its matrix, on rows; ``Weight(k)`` stands for the k-th derivative of the vector."""

    def __init__(self, domain: RowDomain, entries: dict[Any, Scalar]) -> None:
        self.domain, (action, self.denominator) = domain, domain.cleared(entries)
        self.images: dict[Any, Row] = {}
        self._sources: dict[Any, set[Any]] = {}
        self._ranks: dict[Any, tuple[int, int]] = {}
        self._ancestors: dict[Any, set[Any]] = {}
        for (source, target), entry in action.items():
            self.images.setdefault(source, {})[target] = entry
            self._sources.setdefault(target, set()).add(source)
        self._places = {key: place for place, key in enumerate(self.images)}

    def rank(self, key: Hashable) -> tuple[int, int]:
        """
        A sort key that puts a basis element after those that feed it, and next to those in a cycle with it.

        With pivots in this order, the derivative of a reduced row is nearly reduced.
        """
        if key not in self._ranks:
            ancestors, pending = {key}, [key]
            while pending:
                new = self._sources.get(pending.pop(), set()) - ancestors
                ancestors |= new
                pending += new
            self._ranks[key] = len(ancestors), min(self._places.get(ancestor, -1) for ancestor in ancestors)
            self._ancestors[key] = ancestors
        return self._ranks[key]

    def avoids(self, row: Row, echelon: Echelon) -> bool:
        """Whether no derivative of the row meets a pivot; the pivots were chosen by :meth:`rank`."""
        return all(self._ancestors[key].isdisjoint(row) for key, _ in echelon.pivots)

    def image(self, key: Any) -> Row:
        return {Weight(key + 1): self.denominator} if isinstance(key, Weight) else self.images.get(key, {})

    def __call__(self, row: Row) -> Row:
        result = {key: self.domain.derivative(p) * self.denominator for key, p in row.items()}
        for source, p in row.items():
            for target, entry in self.image(source).items():
                result[target] = result.get(target, 0) + self.domain.product(entry, p)
        return self.domain.reduced_row(result)

    def weights(self, row: Row, first: int) -> list[Any]:
        """Those from the number ``first`` on, as polynomials in s."""
        last = max(key for key in row if isinstance(key, Weight))
        return [row.get(Weight(i), 0 * self.domain.one) for i in range(first, last + 1)]


class _EvenDerivation(_Derivation):
    """
    s*d/ds in its place, where each coordinate is even or odd: rows hold polynomials in s^2, of half the length.

    A basis element whose coordinate is odd is multiplied by s.
    """

    def __init__(self, domain: RowDomain, entries: dict[Any, Scalar], parities: dict[Any, int]) -> None:
        self._plain, self._parities, self._halved_images = _Derivation(domain, entries), parities, dict[Any, Row]()
        super().__init__(domain, entries)
        self._front = _parity(self.denominator) or 0  # the power of s that makes the denominator even
        self._even_denominator = _halved(self.denominator << self._front, 0)
        self.denominator = 2 * self._even_denominator << 1

    def _parity_of(self, key: Any) -> int:
        return (self._parities[Weight(0)] + key) % 2 if isinstance(key, Weight) else self._parities[key]

    def halved(self, row: Row) -> Row:
        return {key: _halved(p, self._parity_of(key)) for key, p in row.items()}

    def image(self, key: Any) -> Row:
        if key not in self._halved_images:
            own = self._parity_of(key)
            image = self.halved({k: p << (1 + own + self._front) for k, p in self._plain.image(key).items()})
            if own:
                image[key] = image.get(key, 0) + self._even_denominator
            self._halved_images[key] = image
        return self._halved_images[key]

    def weights(self, row: Row, first: int) -> list[Any]:
        return [spread(p, 2) << self._parity_of(Weight(i)) for i, p in enumerate(super().weights(row, first), first)]


def _parity(p: Any) -> int | None:
    found = {int(exponent) % 2 for exponent in p.exponents()}
    return found.pop() if len(found) == 1 else None


def _halved(p: Any, parity: int) -> Any:
    return p.parent()(p.list()[parity::2])


def _parities(derivation: _Derivation, row: Row) -> dict[Any, int] | None:
    """Those of the coordinates of the row, if it and all its derivatives have even or odd coordinates only."""
    if (bottom := _parity(derivation.denominator)) is None:
        return None
    parities: dict[Any, int] = {}
    pending = [(key, p, 0) for key, p in row.items()]
    while pending:
        key, p, offset = pending.pop()
        if (own := _parity(p)) is None:
            return None
        if key not in parities:
            parities[key] = (own + offset) % 2
            image = {} if isinstance(key, Weight) else derivation.image(key)
            pending += [(target, entry, parities[key] + 1 + bottom) for target, entry in image.items()]
        elif parities[key] != (own + offset) % 2:
            return None
    return parities


def logarithm_component(operator: Operator, log: int, highest: int) -> Operator:
    """An operator for the factor of log(t)^log in a solution that has no logarithm above log(t)^highest."""
    theta = [as_function(c) for c in transposed(operator.polynomials)]
    order = len(theta) - 1
    # The basis element (j, k) is theta^k of the factor of log^j/j!. The top row of each j comes from the equation.
    tops: dict[int, Vector] = {}

    def power(j: int, k: int) -> Vector:
        return {(j, k): ONE} if k < order else tops[j]

    for j in range(highest, log - 1, -1):
        top: Vector = {}
        for k, c in enumerate(theta):
            for m in range(min(k, highest - j) + 1):
                if c and (m or k < order):
                    for key, value in power(j + m, k - m).items():
                        add_term(top, key, -binomial(k, m) * c * value / theta[-1])
        tops[j] = top
    derivatives = {(j, k): power(j, k + 1) for j in tops for k in range(order)}
    return annihilator({(log, 0): ONE}, derivatives, operator.step)


def _shift_remainders(domain: RowDomain, recurrence: list[Polynomial], stride: int) -> Iterator[tuple[Row, Any]]:
    """b(n + stride*i), for i = 0, 1, ..., in the basis b(n), ..., b(n + order - 1): rows and their denominators."""
    order = len(recurrence) - 1
    # Each row comes with the factor that its denominator has over that of the row before it.
    window, denominator = [({j: domain.one}, domain.one) for j in range(order)], domain.one
    for offset in count():
        denominator = domain.reduce(domain.product(denominator, window[0][1]))
        if offset % stride == 0:
            yield window[0][0], denominator
        weights, _ = domain.cleared({i: as_function(substituted(p, 1, offset)) for i, p in enumerate(recurrence)})
        following: Row = {}
        for i, (row, factor) in enumerate(window):
            following = {j: domain.product(factor, entry) for j, entry in following.items()}
            for j, entry in row.items():
                following[j] = following.get(j, 0) - domain.product(weights[i], entry)
            following = domain.reduced_row(following)
        window = [*window[1:], (following, weights[order])]


def _domain_of(*recurrences: list[Polynomial]) -> RowDomain:
    return domain_for(c for recurrence in recurrences for p in recurrence for c in p.list())


def _relation(domain: RowDomain, vectors: Iterator[tuple[Row, Any]]) -> list[Polynomial]:
    relation = first_relation(domain, vectors)
    assert relation is not None  # the vectors never end
    return coprime(relation)


def section_recurrence(recurrence: list[Polynomial], stride: int) -> list[Polynomial]:
    """The q_i for which the sum of q_i(n)*b(n + stride*i) is zero, past the roots of the leading coefficient."""
    domain = _domain_of(recurrence)
    return _relation(domain, _shift_remainders(domain, recurrence, stride))


def product_recurrence(first: list[Polynomial], second: list[Polynomial]) -> list[Polynomial]:
    """One for the termwise product of two solutions, past the roots of both leading coefficients."""
    check_limit("max_order", (len(first) - 1) * (len(second) - 1), "the order of the recurrence")
    domain = _domain_of(first, second)
    vectors = (
        (domain.reduced_row({(i, j): a * b for i, a in u.items() for j, b in v.items()}), domain.reduce(c * d))
        for (u, c), (v, d) in zip(_shift_remainders(domain, first, 1), _shift_remainders(domain, second, 1))
    )
    return _relation(domain, vectors)


def first_regular_index(recurrence: list[Polynomial], start: int = 0) -> int:
    """The least index, from ``start`` on, past all integer roots of the leading coefficient."""
    return max([start, *(root + 1 for root in integer_roots(recurrence[-1]))])


def valid_everywhere(recurrence: list[Polynomial], failures: list[int]) -> list[Polynomial]:
    """A multiple of the recurrence that is trivially true at the indices where it fails."""
    factor = polynomial([1])
    for index in failures:
        factor *= polynomial([-index, 1])
    return [narrowed(p * factor) for p in recurrence]
