"""Typed formulas against the functions that they are the series of, and against functions that differ late."""

import pytest
from sage.all import QQ, floor, var

from sage_fps import FormalPowerSeriesRing, fps

x, n = var("x n")
R = FormalPowerSeriesRing(QQ, "x")


@pytest.mark.parametrize(
    "function",
    [
        "1/((1-x)*(1-x^5)*(1-x^10)*(1-x^25))",
        "1/((1-x^2)*(1-x^3)*(1-x^7))",
        "1/((1-x-x^3)^2*(1-2*x^2))",
        "(exp(x)-x-1)^8*exp(x)",
        "arcsin(x)^5",
        "exp(a*x)*cos(b*x)",
        "arctan(x+a)",
        "psi(1+x)",
        "hurwitz_zeta(3,1+x)",
    ],
)
def test_a_formula_reads_back(function):
    series = fps(function, x)
    typed = fps(str(series.formula()), x)
    assert typed == series and typed != series + fps(x**20 / (1 - x))


@pytest.mark.parametrize("gap", [13, 40, 150])
def test_a_late_difference_is_found(gap):
    exact = R(x**4 / ((1 - x) * (1 - x**2) * (1 - x**3)))
    shifted = R.from_formula(floor((n**2 + 6 * n + 12) / 12), n).shift(4)
    assert shifted == exact
    assert (shifted - R(x**4 * (1 - x**gap) / ((1 - x) * (1 - x**2) * (1 - x**3)))).valuation() == gap + 4


def test_a_formula_that_departs_late_is_told_from_the_function():
    late = R.from_formula(floor((n**2 + 6 * n + 12) / 12) + floor(n / 60), n)
    assert (late - R(1 / ((1 - x) * (1 - x**2) * (1 - x**3)))).valuation() == 60
