"""Tests of ``sage_fps.analysis.radius``."""

import numerics
import pytest

from sage_fps import fps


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
