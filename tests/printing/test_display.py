"""Tests of ``sage_fps.printing.display``."""

import re

import examples
import numerics
import pytest
from sage.all import QQ, SR, binomial, exp, factorial, latex, log, pi, sin, sqrt, var

from sage_fps import fps

x, k, n, a = var("x k n a")


@pytest.mark.parametrize(
    ("function", "summand", "start"),
    [
        (exp(x), x**k / factorial(k), 0),
        (log(1 - x**5), -(x ** (5 * k)) / k, 1),
        ((1 + x) ** a, binomial(a, k) * x**k, 0),
        (1 / sqrt(1 - 4 * x), binomial(2 * k, k) * x**k, 0),
        ((1 - sqrt(1 - 4 * x)) / (2 * x), binomial(2 * k, k) * x**k / (k + 1), 0),
        (exp(x) * sin(x), 2 ** (k / 2) * sin(k * pi / 4) * x**k / factorial(k), 1),
        (1 / ((1 - 2 * x) * (1 - 3 * x)), (3 ** (k + 1) - 2 ** (k + 1)) * x**k, 0),
        ((1 - x) ** -(10**6), binomial(k + 999999, k, hold=True) * x**k, 0),
    ],
)
def test_formulas_read_as_in_a_textbook(function, summand, start):
    assert str(fps(function, x)) == f"sum({summand}, k, {start}, +Infinity)"


@pytest.mark.parametrize(
    "entry",
    [
        "arcsin(x)^2",
        "arccos(x)",
        "exp(arcsin(x))",
        "exp(x)/x^3",
        "1/(x^3-x-1)",
        "tan(x)",
        "bessel_Y(2,x)",
        "arctan(x) @ -oo",
    ],
)
def test_the_general_term_holds_from_the_valuation_on(entry):
    series = fps(*examples.parsed(entry)[:1], x, examples.parsed(entry)[1])
    term = series.general_term(n)
    for i in range(int(series.valuation()), 12):
        assert abs((term.subs(n=i) - SR(series[i])).n(200)) < 1e-40


def test_real_functions_have_real_formulas_unless_asked():
    function = exp(x) * sin(2 * x)
    assert not re.search(r"\bI\b", str(fps(function).formula()))
    complex_form = fps(function, real=False).formula()
    assert re.search(r"\bI\b", str(complex_form))
    assert numerics.agrees(complex_form, function)


def test_a_formula_in_cosines_holds_for_a_negative_parameter():
    formula = fps(numerics.parse("arctan(x + a)"), x).formula()
    assert numerics.agrees(formula.subs(a=-3), numerics.parse("arctan(x - 3)"))


def test_root_sums_are_exact_and_can_be_written_out():
    series = fps(1 / (x**5 - x - 1))
    assert series.general_term(n).subs(n=30).pyobject() == series[30]
    assert r"\sum_{\alpha^{5} - \alpha - 1 = 0}" in latex(series)
    explicit = series.formula(explicit_roots=True)
    assert "root_sum" not in str(explicit)
    assert numerics.agrees(explicit, 1 / (x**5 - x - 1))


def test_a_pole_stays_a_power_of_x_minus_the_point():
    assert "x - 1/2" in str(fps(1 / (2 * x - 1), at=QQ((1, 2))).formula())
