"""
Hypergeometric functions at infinity, in every direction: DLMF 6.12, 7.12, 8.11, 9.7, 10.17, 10.40, 11.6, 13.7, 16.11.

Each is an identity, in which a divergent series stands for its Borel sum. So the exponentially small parts are there
too, and they come to light where the large ones cancel.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import prod
from typing import Any

from sage.all import QQ, ZZ

from ...domains.constants import elementary as constants
from ...domains.constants.elementary import reciprocal_gamma, rising
from ...domains.constants.field import Scalar, is_integer
from ...domains.constants.signs import IMAGINARY_UNIT as I
from ...domains.constants.signs import PI, imaginary_sign, is_plainly_real, is_real, real_sign
from ...domains.polynomials import T, polynomial
from ...errors import UndecidedError
from ...operators.operator import Monomial, Operator
from ...series.analytic import Solution
from ..multiseries.atoms import Unknown
from ..multiseries.composition import Outer
from ..multiseries.elementary import (
    HALF,
    direction,
    exp,
    imaginary_part,
    inverse,
    is_real_germ,
    log,
    power,
    side,
    winding,
)
from ..multiseries.germs import NOTHING, Germ, is_natural
from ..multiseries.streams import tidy

UNIT, THIRD = QQ.one(), QQ((1, 3))


def root(value: Any) -> Scalar:
    return constants.power(value, HALF)


def real_heading(z: Germ) -> int:
    """1 or -1 if the germ leaves along the real axis, else 0."""
    return real_sign(direction(z)) if is_real(direction(z)) else 0


def half_plane(z: Germ) -> int:
    """For a germ that does not leave along the positive axis. The negative axis belongs to the upper half."""
    return 1 + 2 * winding(z, direction(z)) if is_real(direction(z)) else imaginary_sign(direction(z))


def _turn(half_turns: Scalar) -> Scalar:
    return constants.exp(I * PI * half_turns)


def formal(upper: Sequence[Scalar], lower: Sequence[Scalar], small: Germ) -> Germ:
    """The hypergeometric series. On the imaginary axis its even and odd parts are real series of their own."""

    def coefficient(k: int) -> Scalar:
        return tidy(prod(rising(a, k) for a in upper) / prod((rising(b, k) for b in lower), start=ZZ(k).factorial()))

    def outer(start: int, step: int) -> Outer:
        def node() -> Solution:
            sides = [[0, *(b - 1 for b in lower)], upper] if step == 1 else [[0, -1], [*upper, *(a + 1 for a in upper)]]
            indicial, other = (prod((polynomial([c, 1]) for c in each), start=T**0) for each in sides)
            return Solution(Operator([indicial, other * (-1) ** step], step), {Monomial(QQ(start)): coefficient(start)})

        def term(k: int) -> Scalar:
            return coefficient(start + step * k) * (-1) ** ((step - 1) * k)

        key = (formal, frozenset(Counter(upper).items()), tuple(lower), start, step)
        is_real_series = all(map(is_plainly_real, [*upper, *lower]))
        return small.scale.shared(key, lambda: Outer((start, step), term, node, is_real_series))

    upper = list(map(tidy, upper))
    if ends := [int(-a) for a in upper if is_natural(-a)]:
        return Germ.total(power(small, QQ(k)) * coefficient(k) for k in range(min(ends) + 1))
    if lower or small.is_plainly_real or not (small * I).is_plainly_real:
        return outer(0, 1).at(small)
    unit = I * half_plane(small)
    return outer(0, 2).at(small * -unit) + outer(1, 2).at(small * -unit) * unit


def tail(p: Scalar, q: Scalar, z: Germ) -> Germ:
    """z^p * U(p, p - q + 1, z); along the negative axis, the mean of its values on both sides."""
    return formal([p, q], [], -inverse(z))


def _hidden(germ: Germ) -> Germ:
    """A part that lies beyond all orders of a divergent series."""
    if germ.terms:
        germ.scale.meets_stokes_line = True
    return germ


def principal_tail(p: Scalar, q: Scalar, z: Germ) -> Germ:
    if real_heading(z) >= 0:
        return tail(p, q, z)
    jump = half_plane(z) * PI * I * reciprocal_gamma(tidy(p)) * reciprocal_gamma(tidy(q))
    return tail(p, q, z) + _hidden(exp(z) * power(-z, p + q - 1) * tail(1 - p, 1 - q, -z) * jump)


def tricomi(a: Scalar, b: Scalar, z: Germ) -> Germ:
    return power(z, -a) * principal_tail(a, a - b + 1, z)


def kummer(a: Scalar, b: Scalar, z: Germ) -> Germ:
    heading = real_heading(z)
    if heading < 0:
        return exp(z) * kummer(tidy(b - a), b, -z)
    algebraic = tail(a, a - b + 1, z) * reciprocal_gamma(tidy(b - a))
    if heading:
        algebraic = _hidden(algebraic * power(z, -a) * constants.cos_and_sin(PI * a)[0])
    else:
        algebraic *= power(-z, -a)
    return (algebraic + exp(z) * power(z, a - b) * tail(b - a, 1 - a, -z) * reciprocal_gamma(a)) * constants.gamma(b)


def hermite(n: Scalar, z: Germ) -> Germ:
    if real_sign(direction(z)) > 0:
        return power(z * 2, n) * tail(-n / 2, (1 - n) / 2, z * z)
    even = kummer(tidy(-n / 2), HALF, z * z) * reciprocal_gamma(tidy((1 - n) / 2))
    odd = kummer(tidy((1 - n) / 2), 3 * HALF, z * z) * z * reciprocal_gamma(tidy(-n / 2))
    return (even - odd * 2) * (root(PI) * constants.power(QQ(2), n))


def exponential_integral(n: Scalar, z: Germ) -> Germ:
    return exp(-z) * inverse(z) * principal_tail(UNIT, n, z)


def upper_gamma(a: Scalar, z: Germ) -> Germ:
    return power(z, a) * exponential_integral(tidy(1 - a), z)


def ei(z: Germ) -> Germ:
    heading = real_heading(z)
    turns = 0 if heading > 0 else side(imaginary_part(z)) if heading else half_plane(z)
    return exp(z) * inverse(z) * tail(UNIT, UNIT, -z) + PI * I * turns


def sinh_integral(z: Germ) -> Germ:
    return -sinh_integral(-z) if real_heading(z) < 0 else (ei(z) + exponential_integral(UNIT, z)) * HALF


def cosh_integral(z: Germ) -> Germ:
    if real_heading(z) < 0:
        return cosh_integral(-z) + PI * I * half_plane(z)
    return (ei(z) - exponential_integral(UNIT, z)) * HALF


def cos_integral(z: Germ) -> Germ:
    return cosh_integral(z * I) + log(z) - log(z * I)


def erf(z: Germ) -> Germ:
    return exp(-z * z) * inverse(z) * tail(UNIT, HALF, z * z) * (-1 / root(PI)) + real_sign(direction(z))


def fresnel(is_sine: bool, z: Germ) -> Germ:
    up, down = (erf(z * (root(PI) * (1 - s * I) / 2)) * ((1 + s * I) / 4) for s in (1, -1))
    return (up - down) * -I if is_sine else up + down


def _bessel_tail(nu: Scalar, z: Germ) -> Germ:
    return tail(HALF + nu, HALF - nu, z * 2)


def bessel_k(nu: Scalar, z: Germ) -> Germ:
    return exp(-z) * power(z, -HALF) * principal_tail(HALF + nu, HALF - nu, z * 2) * root(PI / 2)


def bessel_i(nu: Scalar, z: Germ) -> Germ:
    heading = real_heading(z)
    if heading < 0:
        return bessel_i(nu, -z) * _turn(nu * half_plane(z))
    other = exp(-z) * _bessel_tail(nu, z)
    if heading:
        other = _hidden(other * -constants.cos_and_sin(PI * nu)[1])
    else:
        other *= _turn(half_plane(z) * (nu + HALF))
    return (exp(z) * _bessel_tail(nu, -z) + other) * power(z * (2 * PI), -HALF)


def _cylinder(nu: Scalar, z: Germ, lag: Scalar) -> Germ:
    """The solution of Bessel's equation that is like cos(z - lag*pi) along the positive axis."""
    waves = (exp((z - PI * lag) * (s * I)) * _bessel_tail(nu, z * (-s * I)) for s in (1, -1))
    return Germ.total(waves) * power(z * (2 * PI), -HALF)


def bessel_j(nu: Scalar, z: Germ) -> Germ:
    if (heading := real_heading(z)) > 0:
        return _cylinder(nu, z, nu / 2 + HALF / 2)
    half = half_plane(z)
    return bessel_j(nu, -z) * _turn(nu * half) if heading else bessel_i(nu, z * (-half * I)) * _turn(half * nu / 2)


def bessel_y(nu: Scalar, z: Germ) -> Germ:
    if (heading := real_heading(z)) > 0:
        return _cylinder(nu, z, nu / 2 + 3 * HALF / 2)
    half = half_plane(z)
    if heading:
        weight = 2 * half * I * constants.cos_and_sin(PI * nu)[0]
        return bessel_y(nu, -z) * _turn(-nu * half) + bessel_j(nu, -z) * weight
    return bessel_j(nu, z) * (half * I) - bessel_k(nu, z * (-half * I)) * (2 / PI * _turn(-half * nu / 2))


def struve(sign: int, nu: Scalar, z: Germ) -> Germ:
    """H for the sign 1, L for -1."""
    if real_sign(direction(z)) < 0:
        return struve(sign, nu, -z) * _turn((nu + 1) * half_plane(z))
    if not real_heading(z) and (sign < 0 or not real_sign(direction(z))):
        return struve(-sign, nu, z * (-half_plane(z) * I)) * _turn((nu + 1) * half_plane(z) / 2)
    series = formal([UNIT, HALF, HALF - nu], [], power(z, QQ(-2)) * (-4 * sign))
    algebraic = series * power(z * HALF, nu - 1) * (reciprocal_gamma(tidy(nu + HALF)) / root(PI))
    return bessel_y(nu, z) + algebraic if sign > 0 else bessel_i(-nu, z) - _hidden(algebraic)


def airy(is_first: bool, is_derivative: bool, z: Germ) -> Germ:
    nu, is_left = THIRD * (1 + is_derivative), real_sign(direction(z)) < 0
    y = -z if is_left else z
    zeta, front = power(y, 3 * HALF) * (2 * THIRD), (y if is_derivative else power(y, HALF)) * (1 / root(QQ(3)))
    if not is_left:
        if is_first:
            return front * bessel_k(nu, zeta) * ((-1 if is_derivative else 1) / PI)
        return front * (bessel_i(nu, zeta) + bessel_i(-nu, zeta))
    if real_heading(y):
        return front * _cylinder(nu, zeta, QQ((2 * is_first + 2 * is_derivative - 1, 4)))
    plus, minus = bessel_j(nu, zeta), bessel_j(-nu, zeta) * (-1 if is_derivative else 1)
    return front * ((plus + minus) * (1 / root(QQ(3))) if is_first else (minus - plus) * (-1 if is_derivative else 1))


def entire_hypergeometric(upper: list[Scalar], lower: list[Scalar], z: Germ) -> Germ:
    """For no more upper parameters than lower ones, and a series that does not end."""
    if not lower:
        return exp(z)
    if len(lower) == 1 and upper:
        return kummer(upper[0], lower[0], z)
    if len(lower) == 1:
        y, function = (-z, bessel_j) if real_heading(z) < 0 else (z, bessel_i)
        return (
            power(y, (1 - lower[0]) / 2) * function(tidy(lower[0] - 1), power(y, HALF) * 2) * constants.gamma(lower[0])
        )
    if not is_real_germ(z):
        raise UndecidedError("this hypergeometric function is only expanded along the real axis")
    weight = prod(map(constants.gamma, lower)) * prod(map(reciprocal_gamma, upper))
    return _on_the_real_axis(upper, lower, z) * weight


def _on_the_real_axis(upper: list[Scalar], lower: list[Scalar], z: Germ) -> Germ:
    """Of the parts that are exponentially smaller than the largest, only a bound is kept."""
    rank, heading = QQ(len(lower) + 1 - len(upper)), real_heading(z)
    size = power(z * heading, 1 / rank) * rank
    turns = [QQ.zero()] if heading > 0 else [1 / rank, -1 / rank] if rank > 1 else []
    result = Germ.total(_exponential_part(upper, lower, size, turn) for turn in turns)
    if heading < 0 and rank <= 2:
        result += Germ.total(_algebraic_part(upper, lower, -z, place) for place in range(len(upper)))
    largest = size * constants.cos_and_sin(PI * turns[0])[0] if turns else NOTHING
    rest = Germ.power_of(Unknown(z.scale, all(map(is_plainly_real, [*upper, *lower]))))
    return result + _hidden(rest * exp(largest - power(size, HALF)))


def _exponential_part(upper: list[Scalar], lower: list[Scalar], size: Germ, turn: Any) -> Germ:
    rank = QQ(len(lower) + 1 - len(upper))
    nu = tidy(sum(upper) - sum(lower) + (rank - 1) / 2)

    def applied(shifts: list[Scalar]) -> list[Any]:
        """What the product of s*d/ds + rank*shift makes of exp(s)*s^(nu - T), by falling powers of s."""
        result = [T**0]
        for degree, shift in enumerate(shifts):
            kept = [p * polynomial([nu + degree - i + rank * shift, -1]) for i, p in enumerate(result)]
            result = [p + q for p, q in zip([*result, 0 * T], [0 * T, *kept])]
        return result

    def outer() -> Outer:
        left, right = applied([QQ.zero(), *(b - 1 for b in lower)]), applied(upper) + [0 * T] * int(rank)
        return Outer.of_node(Solution(Operator([p - q for p, q in zip(left, right)]), {Monomial(QQ.zero()): UNIT}))

    series = size.scale.shared((_exponential_part, tuple(upper), tuple(lower)), outer).at(inverse(size) * _turn(-turn))
    weight = constants.power(2 * PI, (1 - rank) / 2) * constants.power(rank, -nu - HALF)
    return exp(size * _turn(turn) + I * PI * turn * nu) * power(size, nu) * series * weight


def _algebraic_part(upper: list[Scalar], lower: list[Scalar], y: Germ, place: int) -> Germ:
    a, others = upper[place], upper[:place] + upper[place + 1 :]
    if any(is_integer(other - a) for other in others):
        raise UndecidedError("the logarithmic expansion of this hypergeometric function at infinity is not known")
    weight = prod((constants.gamma(tidy(c)) for c in [a, *(other - a for other in others)]), start=UNIT)
    small = inverse(y) * (-1) ** (len(upper) + len(lower))
    series = formal([a, *(1 + a - b for b in lower)], [tidy(1 + a - other) for other in others], small)
    return series * power(y, -a) * (weight * prod(reciprocal_gamma(tidy(b - a)) for b in lower))
