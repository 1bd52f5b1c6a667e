"""Rows for the elementary functions, and for the special functions that are integrals."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sage.all as sage
from sage.all import QQ, ZZ, I, cos, cosh, euler_gamma, exp, factorial, gamma, log, pi, sin, sinh, sqrt

from ..domains.constants.field import Scalar, is_integer, is_rational, narrow
from ..domains.constants.signs import IMAGINARY_UNIT
from ..domains.constants.symbolic import to_constant, to_expression
from ..limits import check_limit
from .rows import ABOVE_ONE, BELOW_MINUS_ONE, INFINITY, NEGATIVE_AXIS, Cut, Definition, Primitive, Row, U

REAL_CUTS = (ABOVE_ONE, BELOW_MINUS_ONE)
IMAGINARY_CUTS = (Cut(IMAGINARY_UNIT, 1), Cut(-IMAGINARY_UNIT, 1))


def _arcsine() -> Any:
    return -I * log(I * U + sqrt(1 - U**2))


def _logarithmic(function: Any, slope: Callable[[], Any], at_zero: Any, logarithm: Any) -> Primitive:
    """The row of a function that is ``logarithm`` plus an entire function with the value ``at_zero`` at 0."""

    def germ(point: Scalar) -> Any:
        if point is INFINITY:
            return None
        if not point:
            return at_zero + logarithm
        at = to_expression(point)
        return function(at) + logarithm - logarithm.subs({U: at})

    return Primitive(slope, germ, (NEGATIVE_AXIS,))


def _upper_gamma_germ(a: Any, point: Scalar) -> Any:
    if point is INFINITY:
        return None
    order, at = to_constant(a), to_expression(point)
    has_logarithm = is_integer(order) and order <= 0
    weight = (-1) ** a / factorial(-a) if has_logarithm else None
    if point and has_logarithm:
        return gamma(a, at) - weight * (log(U) - log(at))
    if point:
        # Not at**a, since Sage turns (-1)^(-b) into (-1)^b.
        return gamma(a) - exp(a * (log(U) - log(at))) * (gamma(a) - gamma(a, at))
    count = max(0, int((-order).ceil())) if is_rational(order) else 0
    poles = sum((-1) ** k * U ** (a + k) / (factorial(k) * (a + k)) for k in range(count))
    return (weight * (sage.psi(1 - a) - log(U)) if has_logarithm else gamma(a)) - poles


def _polylog_germ(n: Any, point: Scalar) -> Any:
    n = ZZ(n)
    if point is INFINITY:
        bernoulli = sage.bernoulli_polynomial(QQ((1, 2)) + log(-U) / (2 * pi * I), n)
        return -((2 * pi * I) ** n) / factorial(n) * bernoulli
    if point == 1:
        return sage.zeta(n)
    at = to_expression(point)
    return sage.polylog(n, at) - log(at) ** (n - 1) / factorial(n - 1) * (log(1 - U) - log(1 - at))


def polylog_row(order: Scalar) -> Row | None:
    """For an integer order; the others are not holonomic."""
    if not is_integer(order):
        return None
    check_limit("max_order", abs(narrow(order)), "the order of a polylogarithm")
    if narrow(order) > 1:
        return Primitive(lambda n: sage.polylog(n - 1, U) / U, _polylog_germ, (ABOVE_ONE,))
    expression = -log(1 - U)
    for _ in range(1 - int(narrow(order))):
        expression = (U * expression.derivative(U)).normalize()
    return Definition(lambda _: expression)


def _real_logarithm() -> Any:
    """log(u), except that it is real on the negative axis."""
    return (log(U) - log(1 / U)) / 2


ELEMENTARY_ROWS: dict[tuple[str, int], Row] = {
    ("tan", 1): Definition(lambda: sin(U) / cos(U)),
    ("cot", 1): Definition(lambda: cos(U) / sin(U)),
    ("sec", 1): Definition(lambda: 1 / cos(U)),
    ("csc", 1): Definition(lambda: 1 / sin(U)),
    ("tanh", 1): Definition(lambda: sinh(U) / cosh(U)),
    ("coth", 1): Definition(lambda: cosh(U) / sinh(U)),
    ("sech", 1): Definition(lambda: 1 / cosh(U)),
    ("csch", 1): Definition(lambda: 1 / sinh(U)),
    ("arcsin", 1): Primitive(lambda: 1 / sqrt(1 - U**2), lambda _: _arcsine(), REAL_CUTS),
    ("arccos", 1): Primitive(lambda: -1 / sqrt(1 - U**2), lambda _: pi / 2 - _arcsine(), REAL_CUTS),
    ("arctan", 1): Primitive(
        lambda: 1 / (1 + U**2), lambda _: I * (log(1 - I * U) - log(1 + I * U)) / 2, IMAGINARY_CUTS
    ),
    ("arcsinh", 1): Primitive(lambda: 1 / sqrt(1 + U**2), lambda _: log(U + sqrt(1 + U**2)), IMAGINARY_CUTS),
    ("arccosh", 1): Primitive(
        lambda: 1 / (sqrt(U + 1) * sqrt(U - 1)), lambda _: log(U + sqrt(U + 1) * sqrt(U - 1)), (Cut(-1, -1),)
    ),
    ("arctanh", 1): Primitive(lambda: 1 / (1 - U**2), lambda _: (log(1 + U) - log(1 - U)) / 2, REAL_CUTS),
    ("arccot", 1): Definition(lambda: sage.arctan(1 / U)),
    ("arcsec", 1): Definition(lambda: sage.arccos(1 / U)),
    ("arccsc", 1): Definition(lambda: sage.arcsin(1 / U)),
    ("arccoth", 1): Definition(lambda: sage.arctanh(1 / U)),
    ("arcsech", 1): Definition(lambda: sage.arccosh(1 / U)),
    ("arccsch", 1): Definition(lambda: sage.arcsinh(1 / U)),
    ("erf", 1): Primitive(lambda: 2 * exp(-(U**2)) / sqrt(pi)),
    ("erfi", 1): Primitive(lambda: 2 * exp(U**2) / sqrt(pi)),
    ("erfc", 1): Definition(lambda: 1 - sage.erf(U)),
    ("fresnel_sin", 1): Primitive(lambda: sin(pi * U**2 / 2)),
    ("fresnel_cos", 1): Primitive(lambda: cos(pi * U**2 / 2)),
    ("sin_integral", 1): Primitive(lambda: sin(U) / U),
    ("sinh_integral", 1): Primitive(lambda: sinh(U) / U),
    ("cos_integral", 1): _logarithmic(sage.cos_integral, lambda: cos(U) / U, euler_gamma, log(U)),
    ("cosh_integral", 1): _logarithmic(sage.cosh_integral, lambda: cosh(U) / U, euler_gamma, log(U)),
    ("Ei", 1): _logarithmic(sage.Ei, lambda: exp(U) / U, euler_gamma, _real_logarithm()),
    ("exp_integral_e1", 1): _logarithmic(sage.exp_integral_e1, lambda: -exp(-U) / U, -euler_gamma, -log(U)),
    ("exp_integral_e", 2): Definition(lambda n: U ** (n - 1) * gamma(1 - n, U, hold=n.is_trivially_equal(1))),
    ("log_integral", 1): Definition(lambda: sage.Ei(log(U))),
    ("log_integral_offset", 1): Definition(lambda: sage.Ei(log(U)) - sage.Ei(log(2))),
    ("gamma", 2): Primitive(lambda a: -(U ** (a - 1)) * exp(-U), _upper_gamma_germ, (NEGATIVE_AXIS,)),
    ("gamma_inc_lower", 2): Definition(lambda a: gamma(a) - gamma(a, U)),
    ("dilog", 1): Primitive(lambda: -log(1 - U) / U, lambda point: _polylog_germ(2, point), (ABOVE_ONE,)),
    ("factorial", 1): Definition(lambda: gamma(U + 1)),
    ("heaviside", 1): Definition(lambda: (1 + sage.sgn(U)) / 2),
    ("unit_step", 1): Definition(lambda: 1 + (sage.sgn(U) - sage.sgn(U) ** 2) / 2),
    ("ceil", 1): Definition(lambda: -sage.floor(-U)),
    ("frac", 1): Definition(lambda: U - sage.floor(U)),
    ("chebyshev_T", 2): Definition(lambda n: cos(n * sage.arccos(U))),
    ("chebyshev_U", 2): Definition(lambda n: sin((n + 1) * sage.arccos(U)) / sqrt(1 - U**2)),
}
