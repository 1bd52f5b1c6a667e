"""No method that a series inherits gives nonsense."""

import pytest
import sage.all as sage
from sage.all import QQ, I, cos, exp, log, oo, sin, var

from sage_fps import FormalPowerSeriesRing, fps

x, a = var("x a")
z = FormalPowerSeriesRing(QQ, "z").gen()


def test_reduction_modulo_a_power():
    f = fps(exp(x))
    assert f.mod(x**3) == f % x**3 == f.mod(sage.polygen(QQ, "x") ** 3) == 1 + x + x**2 / 2
    assert (f * f.inverse_mod(x**5)).mod(x**5) == 1
    for modulus in (2, 1 + x, 0):
        with pytest.raises(ValueError, match="power"):
            f.mod(modulus)


def test_factors_multiply_out():
    f = fps(sin(x) / x**3 * 2, dir="-")
    assert sage.factor(f).value() == f
    with pytest.raises(ValueError, match="logarithm"):
        fps(log(x)).factor()


def test_a_series_is_no_number():
    with pytest.raises(TypeError, match=r"f\(0.5\)"):
        fps(exp(x)).n()
    with pytest.raises(TypeError, match="evaluate"):
        sage.integrate(fps(exp(x)), x, 0, 1)


@pytest.mark.parametrize(
    "f, side, value",
    [
        ((1 - cos(x)) / x**2, "+", QQ((1, 2))),
        (x * log(x), "+", 0),
        (log(x) ** 2 + log(x) ** 3, "+", -oo),
        (1 / x**3, "-", -oo),
        (x ** (3 - sage.pi) - 5, "+", oo),
        (x ** (sage.pi - 3) - 5, "+", -5),
    ],
)
def test_limits(f, side, value):
    assert fps(f, dir=side).limit() == value


def test_no_limit():
    assert fps(I / x).limit() is sage.unsigned_infinity
    with pytest.raises(ValueError, match="oscillates"):
        fps(sin(log(x))).limit()


def test_sages_functions_take_a_series():
    assert sage.log_gamma(1 + z)[2] == sage.pi**2 / 12
    assert (sage.floor(QQ((1, 2)) + z), sage.ceil(z), sage.sgn(-z)) == (0, 1, -1)
    assert z.lambert_w()[3] == QQ((3, 2))
