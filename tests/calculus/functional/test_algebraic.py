"""Tests of ``sage_fps.calculus.functional.algebraic`` and ``guesses``."""

import pytest
from sage.all import QQ, SR, bell_number, binomial, exp, log, oo, sqrt, var

from sage_fps import FormalPowerSeriesRing, FPSError, fps, implicit_series

x, y, a, n = var("x y a n")
R = FormalPowerSeriesRing(QQ, "x")


@pytest.mark.parametrize(
    ("make", "wanted"),
    [
        (lambda: fps(sqrt(x**2 + 1), x, oo), y**2 - x**2 - 1),
        (lambda: fps(sqrt(x), x, 4), y**2 - x),
        (lambda: fps(1 / (x * sqrt(1 - a * x)), x), x**2 * (a * x - 1) * y**2 + 1),
        (lambda: R(x**30 + 1), y - x**30 - 1),
        (lambda: R.from_formula(binomial(3 * n, n) / (2 * n + 1), n), x * y**3 - y + 1),
        (lambda: R.from_formula(binomial(2 * n, n), n, exponent=n - 1), x**2 * (4 * x - 1) * y**2 + 1),
        (lambda: implicit_series((y - x - y**5) * (y - 1), x, y), y**5 - y + x),
    ],
)
def test_minimal_polynomials(make, wanted):
    assert (SR(make().algebraic_equation()) - wanted).expand().is_trivial_zero()


def test_no_equation_from_first_terms_alone():
    for f in (exp(x), log(x), sqrt(1 + x) + x**170 * exp(x)):
        with pytest.raises(FPSError, match="algebraic"):
            fps(f).algebraic_equation()


def test_guesses_with_weights_and_algebraic_equations():
    bell = R.guess([bell_number(i) for i in range(18)])
    assert bell[30] == bell_number(30) and "guess" in bell.explain()
    assert R.guess([0] + [i ** (i - 1) for i in range(1, 10)])[20] == 20**19
    quartic = implicit_series(y == 1 + x * y**2 + x**2 * y**4, x, y, 0, 1)
    assert R.guess(quartic[0:20]) == quartic
