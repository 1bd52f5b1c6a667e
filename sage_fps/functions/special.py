"""Rows for the special functions that a linear differential equation defines."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any

import sage.all as sage
from sage.all import QQ, ZZ, I, pi, sqrt

from ..domains.constants.elementary import HALF, cos_and_sin, gamma, log, power, reciprocal_gamma, rising
from ..domains.constants.field import Scalar, is_integer, narrow
from ..domains.constants.signs import PI
from ..domains.constants.symbolic import to_constant, to_expression
from ..domains.polynomials import T, polynomial
from ..errors import NoSeriesError, UndecidedError
from ..limits import check_limit
from ..operators.operator import Operator
from .rows import (
    ABOVE_ONE,
    BELOW_MINUS_ONE,
    INFINITY,
    NEGATIVE_AXIS,
    Definition,
    Equation,
    Local,
    Row,
    U,
    on_principal_branch,
)

ONE, TWO, THREE = QQ(1), QQ(2), QQ(3)


def _psi(value: Scalar) -> Scalar:
    return to_constant(sage.SR(sage.psi(to_expression(value))))


def _is_pole(value: Scalar) -> bool:
    return is_integer(value) and narrow(value) <= 0


def _psi_over_gamma(value: Scalar) -> Scalar:
    if _is_pole(value):
        return -((-ONE) ** ZZ(narrow(value))) * ZZ(-narrow(value)).factorial()
    return _psi(value) / gamma(value)


def _at_zero(free: Any) -> Any:
    """For a function whose only finite singular point is 0."""
    return lambda *arguments: (
        Local(free(*arguments[:-1])) if arguments[-1] is not INFINITY and not arguments[-1] else None
    )


def _bessel_equation(sign: int) -> Any:
    return lambda nu: [polynomial([-nu * nu, 0, sign]), T, T**2]


def _first_kind(sign: int) -> Any:
    def free(nu: Scalar) -> dict[Any, Scalar]:
        if _is_pole(nu):
            return {(-nu, 0): QQ(-sign) ** ZZ(-nu) * TWO ** ZZ(nu) / gamma(1 - nu)}
        return {(nu, 0): power(TWO, -nu) / gamma(nu + 1)}

    return free


def _second_kind(sign: int) -> Any:
    """Y for sign 1, K for sign -1."""

    def free(nu: Scalar) -> dict[Any, Scalar]:
        front = -1 / PI if sign == 1 else HALF
        if not is_integer(nu):
            turn = cos_and_sin(PI * nu)[0] if sign == 1 else 1
            return {(-nu, 0): front * gamma(nu) * power(TWO, nu), (nu, 0): front * turn * gamma(-nu) * power(TWO, -nu)}
        n = abs(ZZ(nu))
        if nu < 0:
            front *= QQ(-sign) ** n
        regular = front * QQ(sign) ** n * (2 * log(TWO) + _psi(ONE) + _psi(ONE + n)) / (2**n * n.factorial())
        return {(n, 0): regular, **({(-n, 0): front * 2**n * gamma(QQ(n))} if n else {(n, 1): -2 * front})}

    return free


def _bessel(function: Any, sign: int, free: Any, step: int = -1) -> Equation:
    return Equation(
        _bessel_equation(sign),
        _at_zero(free),
        (NEGATIVE_AXIS,),
        lambda nu: [nu * function(nu, U) / U + step * function(nu + 1, U)],
    )


def _struve(function: Any, sign: int) -> Equation:
    def coefficients(nu: Scalar) -> list[Any]:
        # The right side is a multiple of u^(nu + 1), which theta - nu - 1 annihilates.
        polynomials = [polynomial([-nu * nu, 0, 1]) * polynomial([-nu - 1, 1]), 0 * T, sign * polynomial([1 - nu, 1])]
        return Operator(polynomials).derivatives()

    def free(nu: Scalar) -> dict[Any, Scalar]:
        k = ZZ(-nu - HALF) if _is_pole(nu + 3 * HALF) else 0
        value = QQ(-sign) ** k * reciprocal_gamma(k + 3 * HALF) * reciprocal_gamma(k + nu + 3 * HALF)
        return {(narrow(nu + 1 + 2 * k), 0): value * power(TWO, -nu - 1 - 2 * k)}

    def derivatives(nu: Any) -> list[Any]:
        first = function(nu - 1, U) - nu * function(nu, U) / U
        source = (U / 2) ** (nu - 1) / (sqrt(pi) * sage.gamma(nu + HALF))
        return [first, source - first / U + (nu**2 / U**2 - sign) * function(nu, U)]

    return Equation(coefficients, _at_zero(free), (NEGATIVE_AXIS,), derivatives)


def _airy(is_first: bool, is_derivative: bool) -> Equation:
    def free() -> dict[Any, Scalar]:
        value = power(THREE, QQ((-2, 3))) / gamma(QQ((2, 3))) * (1 if is_first else power(THREE, HALF))
        slope = power(THREE, QQ((-1, 3))) / gamma(QQ((1, 3))) * (-1 if is_first else power(THREE, HALF))
        return {(0, 0): slope, (2, 0): value / 2} if is_derivative else {(0, 0): value, (1, 0): slope}

    return Equation(lambda: [-(T**2), -(T**0), T] if is_derivative else [-T, 0 * T, T**0], _at_zero(free))


def _gauss_at_one(a: Scalar, b: Scalar, c: Scalar) -> dict[Any, Scalar]:
    excess = narrow(c - a - b)
    inner, outer = (gamma(c) * reciprocal_gamma(u) * reciprocal_gamma(v) for u, v in ((c - a, c - b), (a, b)))
    if not is_integer(excess):
        return {(0, 0): inner * gamma(excess), (excess, 0): outer * gamma(-excess)}
    if excess < 0:  # Euler's transformation
        return {(e + excess, j): value for (e, j), value in _gauss_at_one(c - a, c - b, c).items()}
    m = ZZ(excess)
    weights = [(_psi_over_gamma(u + m) * rising(u, m), reciprocal_gamma(v)) for u, v in ((a, b), (b, a))]
    tail = outer * (_psi(ONE) + _psi(ONE + m)) - gamma(c) * sum(u * v for u, v in weights)
    return {(m, 0): (-1) ** m * tail / m.factorial(), **({(0, 0): inner * gamma(excess)} if m else {(0, 1): -outer})}


def _at_infinity(upper: Sequence[Scalar], lower: Sequence[Scalar]) -> dict[Any, Scalar]:
    """For one more upper parameter than lower ones, in v = -1/u."""
    front = prod(map(gamma, lower), start=ONE) * prod(map(reciprocal_gamma, upper))
    gaps = [narrow(b - a) for i, a in enumerate(upper) for b in upper[:i]]
    if not any(map(is_integer, gaps)):
        return {
            (a, 0): front
            * gamma(a)
            * prod(gamma(other - a) for j, other in enumerate(upper) if j != i)
            * prod(reciprocal_gamma(b - a) for b in lower)
            for i, a in enumerate(upper)
        }
    if len(upper) > 2:
        raise UndecidedError("the logarithmic expansion of this hypergeometric function at infinity is not known")
    m, a, (c,) = abs(ZZ(gaps[0])), upper[0 if gaps[0] < 0 else 1], lower
    weight = (-1) ** m * gamma(c) * reciprocal_gamma(a) / m.factorial()
    tail = (_psi(ONE) + _psi(ONE + m) - _psi(a + m)) * reciprocal_gamma(c - a - m) - _psi_over_gamma(c - a - m)
    first = gamma(c) * reciprocal_gamma(c - a)
    lowest = {(a, 0): first * gamma(QQ(m)) * reciprocal_gamma(a + m)} if m else {(a, 1): -first * reciprocal_gamma(a)}
    return {(narrow(a + m), 0): weight * tail, **lowest}


def hypergeometric_row(upper: Sequence[Scalar], lower: Sequence[Scalar]) -> Row:
    """The row of pFq; it takes no further parameters."""
    ends = [int(-narrow(a)) for a in upper if _is_pole(a)]
    if any(_is_pole(b) and -narrow(b) < min(ends, default=sage.oo) for b in lower):
        raise NoSeriesError("a lower parameter of a hypergeometric function is a pole of its terms")
    if ends:
        check_limit("max_size", min(ends), "the degree of a hypergeometric polynomial")
        terms = [ONE]
        for k in range(min(ends)):
            terms.append(terms[-1] * prod(a + k for a in upper) / prod((b + k for b in lower), start=ONE + k))
        return Definition(lambda: sum(to_expression(c) * U**k for k, c in enumerate(terms)))
    is_balanced = len(upper) == len(lower) + 1

    def coefficients() -> list[Any]:
        indicial = prod((polynomial([b - 1, 1]) for b in lower), start=T)
        return Operator([indicial, -prod((polynomial([a, 1]) for a in upper), start=T**0)]).derivatives()

    def local(point: Scalar) -> Any:
        if point is INFINITY:
            return Local(_at_infinity(upper, lower), -1) if is_balanced else None
        if point and len(upper) > len(lower) + 1:
            raise NoSeriesError("a divergent hypergeometric series can only be expanded where its argument is 0")
        if is_balanced and point == 1 and len(upper) <= 2:
            return Local(_gauss_at_one(*upper, *lower), -1) if lower else (1 - U) ** to_expression(-upper[0])
        return None if point else Local({(0, 0): ONE})

    def derivative(k: int) -> Any:
        weight = prod((rising(a, k) for a in upper), start=ONE) / prod(rising(b, k) for b in lower)
        return to_expression(weight) * _hypergeometric(
            *([to_expression(c + k) for c in side] for side in (upper, lower))
        )

    def derivatives() -> list[Any]:
        return [derivative(k) for k in range(1, max(len(upper), len(lower) + 1))]

    return Equation(coefficients, local, (ABOVE_ONE,) if is_balanced else (), derivatives)


def _hypergeometric(upper: list[Any], lower: list[Any], argument: Any = U) -> Any:
    return sage.hypergeometric([sage.SR(a) for a in upper], [sage.SR(b) for b in lower], argument)


def _tricomi_local(a: Scalar, b: Scalar, point: Scalar) -> Any:
    if _is_pole(a):
        n = int(-narrow(a))
        return sum(
            to_expression((-1) ** (n + s) * sage.binomial(n, s) * rising(b + s, n - s)) * U**s for s in range(n + 1)
        )
    if point is INFINITY:
        return Local({(a, 0): ONE})
    if point:
        return None
    if not is_integer(b):
        return Local({(0, 0): gamma(1 - b) * reciprocal_gamma(a - b + 1), (narrow(1 - b), 0): gamma(b - 1) / gamma(a)})
    if b < 1:
        return U ** ZZ(1 - b) * sage.hypergeometric_U(to_expression(a - b + 1), 2 - b, U)
    n = ZZ(b - 1)
    regular = (-1) ** (n + 1) * reciprocal_gamma(a - n) * (_psi(a) - _psi(ONE) - _psi(ONE + n)) / n.factorial()
    return Local({(0, 0): regular, **({(-n, 0): gamma(QQ(n)) / gamma(a)} if n else {(0, 1): -1 / gamma(a)})})


def _elliptic(first: Any, coefficients: list[Any]) -> Equation:
    def local(point: Scalar) -> Any:
        return pi / 2 * _hypergeometric([first, HALF], [1]) if point is INFINITY or point in (0, 1) else None

    return Equation(lambda: coefficients, local, (ABOVE_ONE,))


def _legendre_equation(nu: Scalar) -> list[Any]:
    return [polynomial([nu * (nu + 1)]), -2 * T, 1 - T**2]


def _legendre_at_zero(nu: Scalar, is_first: bool) -> Local:
    cosine, sine = cos_and_sin(PI * nu / 2)
    ratio = gamma((nu + 1) / 2) / gamma(nu / 2 + 1)
    root = power(PI, HALF)
    if is_first:
        return Local({(0, 0): cosine * ratio / root, (1, 0): 2 * sine / (ratio * root)})
    return Local({(0, 0): -root * sine * ratio / 2, (1, 0): root * cosine / ratio})


def _legendre_p(nu: Any, argument: Any) -> Any:
    return _hypergeometric([-nu, nu + 1], [1], (1 - argument) / 2)


def _legendre_p_local(nu: Scalar, point: Scalar) -> Any:
    if point is INFINITY or point in (1, -1) or is_integer(nu):
        return _legendre_p(to_expression(nu), U)
    return None if point else _legendre_at_zero(nu, True)


def _legendre_q_local(nu: Scalar, point: Scalar) -> Any:
    if point is not INFINITY and point not in (1, -1):
        return None if point else _legendre_at_zero(nu, False)
    n = to_expression(nu)
    return pi * (sage.cos(pi * n) * _legendre_p(n, U) - _legendre_p(n, -U)) / (2 * sage.sin(pi * n))


def _orthogonal(n: Any, top: Any, upper: list[Any], lower: Any, argument: Any) -> Any:
    """gamma(top)/gamma(n + 1) times a hypergeometric function over gamma(lower), which is finite at every ``lower``."""
    if _is_pole(to_constant(top)):
        raise UndecidedError(f"at these parameters the function's definition has the factor gamma({top})")
    if _is_pole(to_constant(n + 1)):
        return sage.SR.zero()
    front = sage.gamma(top) / sage.gamma(n + 1)
    if not _is_pole(to_constant(lower)):
        return front / sage.gamma(lower) * _hypergeometric(upper, [lower], argument)
    m = ZZ(to_constant(1 - lower))
    front *= to_expression(prod(rising(to_constant(a), m) for a in upper)) / m.factorial()
    return front * argument**m * _hypergeometric([a + m for a in upper], [m + 1], argument)


def _jacobi(n: Any, a: Any, b: Any) -> Any:
    return _orthogonal(n, n + a + 1, [-n, n + a + b + 1], a + 1, (1 - U) / 2)


def _gegenbauer(n: Any, a: Any) -> Any:
    if _is_pole(order := to_constant(2 * a)):  # by the duplication formula
        front = to_expression(power(PI, HALF) * TWO ** ZZ(1 - order) * reciprocal_gamma(order / 2))
    else:
        front = sage.gamma(a + HALF) / sage.gamma(2 * a)
    return front * _orthogonal(n, n + 2 * a, [-n, n + 2 * a], a + HALF, (1 - U) / 2)


def _hermite(n: Any) -> Any:
    even = _hypergeometric([-n / 2], [HALF], U**2) / sage.gamma((1 - n) / 2)
    odd = U * _hypergeometric([(1 - n) / 2], [3 * HALF], U**2) / sage.gamma(-n / 2)
    return 2**n * sqrt(pi) * (even - 2 * odd)


def _spherical(function: Any) -> Definition:
    return Definition(lambda n: sqrt(pi / 2) * on_principal_branch(function(n + HALF, U)) / sqrt(U))


def _hankel(sign: int) -> Any:
    return lambda nu, u=U: on_principal_branch(sage.bessel_J(nu, u) + sign * I * sage.bessel_Y(nu, u))


SPECIAL_ROWS: dict[tuple[str, int], Row] = {
    ("bessel_J", 2): _bessel(sage.bessel_J, 1, _first_kind(1)),
    ("bessel_I", 2): _bessel(sage.bessel_I, -1, _first_kind(-1), 1),
    ("bessel_Y", 2): _bessel(sage.bessel_Y, 1, _second_kind(1)),
    ("bessel_K", 2): _bessel(sage.bessel_K, -1, _second_kind(-1)),
    ("hankel1", 2): Definition(_hankel(1)),
    ("hankel2", 2): Definition(_hankel(-1)),
    ("spherical_bessel_J", 2): _spherical(sage.bessel_J),
    ("spherical_bessel_Y", 2): _spherical(sage.bessel_Y),
    ("spherical_hankel1", 2): _spherical(_hankel(1)),
    ("spherical_hankel2", 2): _spherical(_hankel(-1)),
    ("struve_H", 2): _struve(sage.struve_H, 1),
    ("struve_L", 2): _struve(sage.struve_L, -1),
    ("airy_ai", 1): _airy(True, False),
    ("airy_bi", 1): _airy(False, False),
    ("airy_ai_prime", 1): _airy(True, True),
    ("airy_bi_prime", 1): _airy(False, True),
    ("airy_ai", 2): Definition(lambda n: sage.airy_ai(U).derivative(U, ZZ(n))),
    ("airy_bi", 2): Definition(lambda n: sage.airy_bi(U).derivative(U, ZZ(n))),
    ("elliptic_kc", 1): _elliptic(HALF, [-(T**0), 4 - 8 * T, 4 * T * (1 - T)]),
    ("elliptic_ec", 1): _elliptic(-HALF, [T**0, 4 - 4 * T, 4 * T * (1 - T)]),
    ("hypergeometric_M", 3): Definition(lambda a, b: _hypergeometric([a], [b])),
    ("hypergeometric_U", 3): Equation(
        lambda a, b: [polynomial([-a]), polynomial([b, -1]), T],
        _tricomi_local,
        (NEGATIVE_AXIS,),
        lambda a, b: [-a * sage.hypergeometric_U(a + 1, b + 1, U)],
    ),
    ("legendre_P", 2): Equation(_legendre_equation, _legendre_p_local, (BELOW_MINUS_ONE,)),
    ("legendre_Q", 2): Equation(_legendre_equation, _legendre_q_local, (ABOVE_ONE, BELOW_MINUS_ONE)),
    ("laguerre", 2): Definition(lambda n: _hypergeometric([-n], [1])),
    ("gen_laguerre", 3): Definition(lambda n, a: _orthogonal(n, n + a + 1, [-n], a + 1, U)),
    ("jacobi_P", 4): Definition(_jacobi),
    ("gegenbauer", 3): Definition(_gegenbauer),
    ("hermite", 2): Definition(_hermite),
}
