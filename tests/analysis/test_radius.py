"""Tests of ``sage_fps.analysis.radius``."""

import numerics
import pytest
from sage.all import QQ, SR, oo, sage_eval

from sage_fps import FormalPowerSeriesRing, FPSError, fps


@pytest.mark.parametrize(
    ("text", "radius"),
    [
        ("1/(1-x-x^2)", "(sqrt(5)-1)/2"),
        ("exp(x)+log(2+x)", "2"),
        ("sec(x)", "pi/2"),
        ("lambert_w(x)", "1/e"),
        ("1/(x^2+2*x+2)", "sqrt(2)"),
    ],
)
def test_radius_of_convergence(text, radius):
    assert (fps(numerics.parse(text)).radius_of_convergence() - numerics.parse(radius)).expand().is_trivial_zero()


@pytest.mark.parametrize(
    ("rule", "radius"),
    [("zeta(1-2*k)", 0), ("zeta(2*k)", 1), ("harmonic_number(k, -k)", 0), ("zeta(k+1)-1", 2), ("zeta(-2*k)", oo)],
)
def test_a_rule_gets_its_radius_or_a_refusal(rule, radius):
    series = FormalPowerSeriesRing(QQ, "x").from_formula(sage_eval(rule, {"k": SR.var("k")}), SR.var("k"), 1)
    try:
        assert series.radius_of_convergence() == radius
    except FPSError:
        assert rule != "zeta(2*k)"
