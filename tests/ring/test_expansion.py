"""Tests of ``sage_fps.ring.expansion``."""

from sage.all import I, exp, oo, sin, var

from sage_fps import fps

x, k, n, a = var("x k n a")


def test_an_essential_singularity_is_expanded_in_the_reciprocal():
    assert fps(exp(1 / x)) == fps(exp(1 / x), at=oo)
    assert fps(x * sin(I / x)).parent() is fps(x * sin(I / x), at=oo).parent()
