"""Tests of ``sage_fps.ring.substitution``."""

import pytest
import sage.all as sage
from sage.all import (
    QQ,
    cos,
    exp,
    var,
)

from sage_fps import FormalPowerSeriesRing, fps

x, k, n, a, b = var("x k n a b")
R = FormalPowerSeriesRing(QQ, "x")


def test_substitution_of_parameters():
    assert fps(exp(a * x) * cos(b * x), x).subs(a=1, b=2) == fps(exp(x) * cos(2 * x))
    assert fps(sage.bessel_J(a, x), x).subs(a=0) == fps(sage.bessel_J(0, x))
    assert fps(sage.chebyshev_T(a, x), x).subs({a: 3}).polynomial() == 4 * x**3 - 3 * x
    assert fps(exp(a * x), x).subs(a=2).parent() is R
    for series, values in ((fps(1 / (a + x), x), {a: 0}), (fps(sage.hypergeometric([a], [b], x), x), {b: -1})):
        with pytest.raises(ZeroDivisionError, match="pole"):
            series.subs(values)
