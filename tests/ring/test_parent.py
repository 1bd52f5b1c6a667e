"""Tests of ``sage_fps.ring.parent``."""

import pytest
import sage.all as sage
from sage.all import (
    QQ,
    SR,
    QQbar,
    cos,
    exp,
    matrix,
    sin,
    sqrt,
    var,
)

from sage_fps import FormalPowerSeriesRing, fps

x, k, n, a, b = var("x k n a b")
R = FormalPowerSeriesRing(QQ, "x")
s, c, E = R(sin(x)), R(cos(x)), R(exp(x))
BASES = [QQ, sage.QuadraticField(2), sage.NumberField(x**3 - 2, "r"), QQbar, QQ["a"].fraction_field(), SR]


@pytest.mark.parametrize("base", BASES, ids=str)
def test_suite(base):
    ring = FormalPowerSeriesRing(base, "x")
    sage.TestSuite(ring).run(raise_on_failure=True)
    sage.TestSuite(ring(sin(x))).run(raise_on_failure=True)


def test_coercion():
    p, root = QQ["x"]([1, -1]), sage.NumberField(x**3 - 2, "r").gen()
    assert ((p * E)[3], (E / p)[2], (sage.LaurentPolynomialRing(QQ, "x").gen() ** -1 * s)[0]) == (
        -QQ((1, 3)),
        QQ((5, 2)),
        1,
    )
    assert (root * s).base_ring() is root.parent()
    assert E(root * R.gen())[4] == root / 12
    assert (x * s == s * x == R(x * sin(x))) and (x * s)[2] == 1
    parameter, square_root = QQ["a"].gen(), sage.QuadraticField(2, "w").gen()
    assert (parameter * s * square_root)[1] ** 2 == 2 * parameter**2
    assert (fps(exp(a * x), x) + fps(sin(b * x), x)).base_ring() is QQ["a,b"].fraction_field()
    rotation = matrix([[c, s], [-s, c]])
    assert rotation.det() == 1
    assert rotation.inverse() == rotation.transpose()
    assert ((R["w"].gen() + s) ** 2)(c) == 1 + R(sin(2 * x))
    with pytest.raises(TypeError):
        s + fps(sin(x), at=1)


def test_conversion():
    assert str(sage.PowerSeriesRing(QQ, "x", default_prec=4)(s)) == "x - 1/6*x^3 + O(x^4)"
    assert str(sage.LaurentSeriesRing(QQ, "x", default_prec=4)(1 / s)) == "x^-1 + 1/6*x + O(x^3)"
    assert str(sage.PuiseuxSeriesRing(QQ, "x", default_prec=3)(sqrt(s))) == "x^(1/2) - 1/12*x^(5/2) + O(x^3)"
    assert sage.LazyLaurentSeriesRing(QQ, "x")(1 / s)[3] == QQ((7, 360))
    assert (QQ["x"](s**2 + c**2 + R.gen()), QQ(s**2 + c**2), R(SR(s))) == (QQ["x"]([1, 1]), 1, s)
    with pytest.raises(ValueError, match="pole"):
        sage.PowerSeriesRing(QQ, "x")(1 / s)
