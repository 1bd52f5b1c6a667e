"""Tests of ``sage_fps.analysis.values.continuation``."""

from sage.all import CBF, QQ, dilog, pi, var

from sage_fps import fps
from sage_fps.analysis.values.continuation import local_coefficients
from sage_fps.operators.operator import Monomial

x = var("x")


def test_the_dilogarithm_at_one_follows_eulers_reflection():
    """Li_2(1 - u) is pi^2/6 + u*log(u) - u + ..."""
    series = fps(dilog(x))
    with series._options.in_force():
        found = local_coefficients(series._node, QQ.one())
    expected = {Monomial(QQ(0)): CBF(pi**2 / 6), Monomial(QQ(1)): CBF(-1), Monomial(QQ(1), log=1): CBF(1)}
    assert set(found) == set(expected)
    assert all(CBF(found[m]).overlaps(expected[m]) and found[m].rad() < 2**-60 for m in expected)
