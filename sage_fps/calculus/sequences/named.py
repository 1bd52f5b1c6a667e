"""Named sequences in a formula: each has a recurrence, or is read off a known generating function."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

from sage.all import QQ, ZZ

from ...domains.constants.field import Scalar, is_integer, narrow
from ...domains.polynomials import Polynomial, polynomial, substituted
from ...errors import NotHolonomicError
from ...formulas import named_sequences
from ...holonomic.translation import operator_of
from ...operators.closure import first_regular_index, section_recurrence
from ...operators.operator import Monomial
from ...series.arithmetic import VARIABLE_NODE, add, constant, integer_power, multiply, scale, subtract
from ...series.node import Node
from .. import branches
from ..inverse import inverse
from .recurrences import Recurrence
from .summands import Linear, Unsupported

ONE_NODE = constant(QQ.one())
INDEX_COMES_LAST = ("psi", "bernoulli_polynomial", "euler_polynomial")


class Recurrent:
    """The values at slope*m + shift of a sequence whose recurrence holds from ``start`` on; ``value`` takes m."""

    def __init__(self, recurrence: Recurrence, start: Any, form: Linear, value: Callable[[int], Scalar]) -> None:
        slope, self.value = int(form[0]), value
        moved = [substituted(p, 1, form[1]) for p in recurrence]
        regular = first_regular_index(moved, int(start - form[1]) if is_integer(form[1]) else 0)
        self.first = max(0, -(-regular // slope))
        section = moved if slope == 1 or len(moved) == 1 else section_recurrence(moved, slope)
        self.recurrence = [substituted(p, slope, 0) for p in section]


class Generated:
    """The coefficients of a power series at the exponents slope*m + shift."""

    def __init__(self, node: Node, form: Linear) -> None:
        self.node, self.slope, self.shift = node, int(form[0]), int(form[1])

    def value(self, m: int) -> Scalar:
        exponent = QQ(self.slope * m + self.shift)
        return self.node.terms(exponent, exponent + QQ((1, 2))).get(Monomial(exponent), QQ.zero())

    @cached_property
    def recurrent(self) -> Recurrent | None:
        try:
            recurrence = operator_of(self.node, QQ.one()).recurrence(QQ.zero(), QQ.one())
        except NotHolonomicError:
            return None
        return Recurrent(recurrence, self.shift, (QQ(self.slope), QQ(self.shift)), self.value)


def _plus(shift: Scalar, slope: Scalar = 1) -> Polynomial:
    return polynomial([shift, slope])


def _laguerre(a: Scalar, x: Scalar) -> Recurrence:
    return [_plus(1 + a), _plus(x - 3 - a, -2), _plus(2)]


def _gegenbauer(a: Scalar, x: Scalar) -> Recurrence:
    return [_plus(2 * a), _plus(-2 * (1 + a) * x, -2 * x), _plus(2)]


def _jacobi(a: Scalar, b: Scalar, x: Scalar) -> Recurrence:
    s = _plus(4 + a + b, 2)
    middle = (s - 1) * (s * (s - 2) * _plus(x, 0) + _plus(a * a - b * b, 0))
    terms = [2 * _plus(1 + a) * _plus(1 + b) * s, -middle, 2 * _plus(2) * _plus(2 + a + b) * (s - 2)]
    return [polynomial(p.list()) for p in terms]


def _chebyshev(x: Scalar) -> Recurrence:
    return [_plus(1, 0), _plus(-2 * x, 0), _plus(1, 0)]


def _natural(value: Scalar) -> int:
    if not is_integer(value) or narrow(value) < 0:
        raise Unsupported
    return int(narrow(value))


def _multifactorial(step: Scalar) -> Recurrence:
    return [_plus(-step, -1), *[polynomial([])] * (_natural(step - 1)), _plus(1, 0)]


# From the operands beside the index to a recurrence that holds from the index 0 on; for psi, wherever it is finite.
RECURRENCES: dict[str | None, Callable[..., Any]] = {
    "fibonacci": lambda: named_sequences.Fibonacci().recurrence(),
    "lucas_number": lambda: named_sequences.Lucas().recurrence(),
    "harmonic_number": lambda order=1: named_sequences.Harmonic(_natural(order)).recurrence(),
    "psi": lambda order=0: named_sequences.Polygamma(_natural(order)).recurrence(),
    "multifactorial": _multifactorial,
    "chebyshev_T": _chebyshev,
    "chebyshev_U": _chebyshev,
    "legendre_P": lambda x: _gegenbauer(QQ((1, 2)), x),
    "gegenbauer": _gegenbauer,
    "hermite": lambda x: [_plus(2, 2), _plus(-2 * x, 0), _plus(1, 0)],
    "laguerre": lambda x: _laguerre(QQ.zero(), x),
    "gen_laguerre": _laguerre,
    "jacobi_P": _jacobi,
}


def _exp(rate: Scalar) -> Node:
    return branches.exponential(scale(VARIABLE_NODE, rate))


def stirling_base(name: str | None) -> Node:
    """Its k-th power over k! is the exponential generating function of a column of Stirling's numbers."""
    if name == "stirling_number2":
        return subtract(_exp(1), ONE_NODE)
    return scale(branches.logarithm(subtract(ONE_NODE, VARIABLE_NODE)), QQ(-1))


def _stirling(name: str) -> Callable[[Scalar], Node]:
    return lambda k: scale(integer_power(stirling_base(name), _natural(k)), 1 / ZZ(_natural(k)).factorial())


def _bernoulli(x: Scalar = 0) -> Node:
    return branches.divide(multiply(VARIABLE_NODE, _exp(x)), subtract(_exp(1), ONE_NODE))


# From the operands beside the index to the exponential generating function.
EXPONENTIAL_GENERATING_FUNCTIONS: dict[str | None, Callable[..., Node]] = {
    "bernoulli": _bernoulli,
    "bernoulli_polynomial": _bernoulli,
    "euler_number": lambda: branches.divide(scale(_exp(1), QQ(2)), add(_exp(2), ONE_NODE)),
    "euler_polynomial": lambda x: branches.divide(scale(_exp(x), QQ(2)), add(_exp(1), ONE_NODE)),
    "bell_number": lambda: branches.exponential(subtract(_exp(1), ONE_NODE)),
    "stirling_number1": _stirling("stirling_number1"),
    "stirling_number2": _stirling("stirling_number2"),
}


def abel_series(c: Scalar) -> Node:
    """Its coefficient at t^j is (j + c)^(j - 1)/j!, for j > 0."""
    tree = inverse(multiply(VARIABLE_NODE, _exp(-1)))
    return scale(branches.exponential(scale(tree, c)), 1 / c) if c else tree


def fuss_series(rate: Scalar, offset: Scalar) -> Node:
    """Its coefficient at t^j is binomial(rate*j + offset, j)."""
    u = inverse(multiply(VARIABLE_NODE, branches.power(add(ONE_NODE, VARIABLE_NODE), -rate)))
    return branches.divide(branches.power(add(ONE_NODE, u), offset + 1), add(ONE_NODE, scale(u, 1 - rate)))
