"""Tests of ``sage_fps.ring.smallest_base``."""

import pytest
from sage.all import (
    QQ,
    SR,
    I,
    QQbar,
    exp,
    pi,
    sin,
    sqrt,
    var,
)

from sage_fps import FormalPowerSeriesRing, fps

x, k, n, a, b = var("x k n a b")
R = FormalPowerSeriesRing(QQ, "x")


def test_the_smallest_base():
    assert fps(sqrt(2) * sin(sqrt(2) * x)).base_ring() is QQ
    assert fps(exp(I * x)).base_ring() is I.parent()
    assert fps(exp(2 ** QQ((1, 3)) * x)).base_ring() is QQbar
    assert fps((1 + x) ** a, x).base_ring() is QQ["a"].fraction_field()
    assert fps(exp(1 + x)).base_ring() is SR
    with pytest.raises(TypeError, match="Rational Field"):
        R(pi * x)
