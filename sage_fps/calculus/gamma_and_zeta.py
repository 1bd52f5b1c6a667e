"""Expansions of gamma, psi, zeta and the polylogarithms of other than whole order, none of them holonomic."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sage.all as sage
from sage.all import QQ, SR

from ..domains.constants import elementary
from ..domains.constants.field import Scalar, is_integer, is_rational, narrow, rational_part
from ..domains.constants.signs import is_real, known_sign
from ..domains.constants.symbolic import to_constant, to_expression
from ..errors import UndecidedError
from ..formulas.symbolic_functions import bernoulli
from ..formulas.term import INDEX
from ..limits import check_limit
from ..series.analytic import Coefficients
from ..series.arithmetic import add, constant, derivative, monomial, multiply, scale
from ..series.node import Node
from . import branches
from .composition import compose

ONE = QQ.one()


@lru_cache(maxsize=64)
def _log_gamma_at(point: Scalar) -> Node:
    """
    log(gamma(point + t)/gamma(point)). Sharing the node lets identities such as gamma(x + 1) = x*gamma(x) be
    proved.
    """
    if point == 1:
        tail = Coefficients((-1) ** INDEX * sage.zeta(INDEX) / INDEX, INDEX, 2)
    else:
        tail = Coefficients(sage.psi(INDEX - 1, to_expression(point)) / sage.factorial(INDEX), INDEX, 2)
    return add(monomial(to_constant(SR(sage.psi(to_expression(point)))), ONE), tail)


def _reduced(argument: Node) -> tuple[Scalar, int, Node | None]:
    """The argument as point + shift + small, with the rational part of the point in (0, 1]."""
    parts = branches.approach(argument)
    limit = parts.limit()
    if limit is None:
        raise branches.EssentialSingularity(False)
    if parts.small is None and is_integer(limit) and narrow(limit) <= 0:
        raise branches.Obstacle("it is infinite")
    shift = int(rational_part(limit).ceil()) - 1
    check_limit("max_degree", abs(shift), "the number of steps of the gamma function's recurrence")
    return narrow(limit - shift), shift, parts.small


def _linear_factors(point: Scalar, shift: int, small: Node) -> list[Node]:
    return [add(constant(point + i), small) for i in range(min(shift, 0), max(shift, 0))]


def gamma(argument: Node) -> Node:
    point, shift, small = _reduced(argument)
    if small is None:
        return constant(elementary.gamma(point + shift))
    factors = [branches.power(f, QQ(1 if shift > 0 else -1)) for f in _linear_factors(point, shift, small)]
    return multiply(
        constant(elementary.gamma(point)), branches.exponential(compose(_log_gamma_at(point), small)), *factors
    )


def _derivatives(node: Node, count: int) -> Node:
    for _ in range(count):
        node = derivative(node)
    return node


def _order(value: Scalar) -> int:
    if not is_integer(value) or narrow(value) < 0:
        raise UndecidedError(f"the order {value} of a derivative is not a natural number")
    return int(narrow(value))


def _tends_to_plus_infinity(argument: Node) -> bool:
    first, coefficient = branches.leading(argument)
    return first.exponent < 0 and is_real(coefficient) and known_sign(coefficient) == 1


def _stirling() -> Node:
    """What Stirling's series for log(gamma(1/t)) has beside its first terms."""
    tail = Coefficients(bernoulli(2 * INDEX) / (2 * INDEX * (2 * INDEX - 1)), INDEX, 1)
    return multiply(monomial(ONE, -ONE), compose(tail, monomial(ONE, QQ(2))))


def _log_gamma_at_infinity() -> Node:
    half_log_two_pi = to_constant(sage.log(2 * sage.pi) / 2)
    head = [
        monomial(-ONE, -ONE, 1),
        monomial(elementary.HALF, QQ.zero(), 1),
        monomial(-ONE, -ONE),
        constant(half_log_two_pi),
    ]
    return add(*head, _stirling())


def log_gamma(argument: Node) -> Node:
    if _tends_to_plus_infinity(argument):
        return compose(_log_gamma_at_infinity(), branches.power(argument, -ONE))
    point, shift, small = _reduced(argument)
    if not is_real(point) or known_sign(point) != 1:
        raise UndecidedError("log_gamma is only expanded at real points")
    small = small or constant(QQ.zero())
    logarithms = [
        scale(branches.logarithm(f), QQ(1 if shift > 0 else -1)) for f in _linear_factors(point, shift, small)
    ]
    return add(constant(elementary.log(elementary.gamma(point))), compose(_log_gamma_at(point), small), *logarithms)


def psi(order: Scalar, argument: Node) -> Node:
    count = _order(order)
    if _tends_to_plus_infinity(argument):
        outer = _log_gamma_at_infinity()
        for _ in range(count + 1):
            outer = multiply(monomial(-ONE, QQ(2)), derivative(outer))
        return compose(outer, branches.power(argument, -ONE))
    point, shift, small = _reduced(argument)
    if small is None:
        return constant(to_constant(SR(sage.psi(count, to_expression(point + shift)))))
    poles = [
        scale(branches.power(f, -ONE), QQ(1 if shift > 0 else -1))
        for f in _linear_factors(point, shift, monomial(ONE, ONE))
    ]
    return compose(_derivatives(add(derivative(_log_gamma_at(point)), *poles), count), small)


@lru_cache(maxsize=64)
def _zeta_at(point: Scalar) -> Node:
    if point == 1:
        return add(
            monomial(ONE, -ONE), Coefficients((-1) ** INDEX * sage.stieltjes(INDEX) / sage.factorial(INDEX), INDEX, 0)
        )
    at: Any = to_expression(point)
    value = to_constant(SR(sage.zeta(at))) if not is_rational(point) or point else -elementary.HALF
    return add(constant(value), Coefficients(sage.zetaderiv(INDEX, at) / sage.factorial(INDEX), INDEX, 1))


def zeta(order: Scalar, argument: Node) -> Node:
    parts = branches.approach(argument)
    limit = parts.limit()
    if limit is None:
        raise branches.EssentialSingularity(False)
    outer = _derivatives(_zeta_at(limit), _order(order))
    return value_at_zero(outer) if parts.small is None else compose(outer, parts.small)


def polylog_at(order: Any, point: Scalar) -> Node:
    """At point + t. In the logarithm of the argument, each derivative lowers the order by one."""
    if not point:
        return Coefficients(INDEX**-order, INDEX, 1)
    outer = Coefficients(sage.polylog(order - INDEX, to_expression(point)) / sage.factorial(INDEX), INDEX, 0)
    return compose(outer, branches.logarithm(add(constant(ONE), monomial(1 / point, ONE))))


def value_at_zero(node: Node) -> Node:
    limit = branches.approach(node).limit()
    if limit is None:
        raise branches.Obstacle("it is infinite")
    return constant(limit)
