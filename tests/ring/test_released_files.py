"""The files in ``saved/first_release`` were written by that release, some after much work on their series."""

from pathlib import Path

import pytest
import sage.all as sage
from sage.all import QQ, SR, arcsin, cos, dumps, exp, load, loads, log, oo, pi, polygen, sin, sqrt, tan, var
from sage.version import version

from sage_fps import FormalPowerSeriesRing, fps, implicit_series, inverse_series, partial_fractions, principal_parts

x, y, a = var("x y a")
SAVED = Path(__file__).parents[1] / "saved" / "first_release"
P = polygen(QQ, "x")
K, L = sage.QuadraticField(5, "r"), sage.NumberField(P**3 - 2, "w")
R = FormalPowerSeriesRing(QQ, "x")

VALUES = {
    "ring_rational": lambda: FormalPowerSeriesRing(QQ, "z", at=1, dir="-"),
    "ring_number_field": lambda: FormalPowerSeriesRing(K, "x", at=oo),
    "ring_parameters": lambda: FormalPowerSeriesRing(QQ["a"].fraction_field(), "x", at=pi),
    "functor": lambda: FormalPowerSeriesRing(QQ, "x", at=2).construction()[0],
    "functor_pi": lambda: FormalPowerSeriesRing(QQ, "x", at=pi).construction()[0],
    "fraction": lambda: R.fraction_field()(fps(sin(x))),
    "positive": lambda: fps(sqrt(a**2 + x), x),
    "cubic_field": lambda: fps(1 / (1 - L.gen() * polygen(L, "x"))),
    "partial_fractions": lambda: partial_fractions(1 / (P**3 - P - 1) ** 2 + P),
    "partial_fractions_number_field": lambda: partial_fractions(1 / (polygen(K, "x") ** 2 - K.gen())),
    "principal_parts": lambda: principal_parts(1 / (P**2 + 1) ** 2),
}
EQUATIONS = {
    "de_rational": lambda: fps(arcsin(x) ** 2).differential_equation(),
    "de_fresh": lambda: fps(log(x), at=1).differential_equation(),
    "de_number_field": lambda: fps(1 / (1 - K.gen() * polygen(K, "x"))).differential_equation(),
    "de_parameters": lambda: fps((1 + x) ** a, x).differential_equation(),
    "de_symbolic": lambda: fps(exp(pi * x) + sin(x + 1)).differential_equation(),
    "re_rational": lambda: fps(exp(arcsin(x))).recurrence(),
    "re_log": lambda: fps(sage.bessel_Y(0, x)).recurrence(log=1),
    "re_number_field": lambda: fps(1 / (1 - L.gen() * polygen(L, "x"))).recurrence(),
    "re_parameters": lambda: fps(x**a * exp(a * x), x).recurrence(),
    "re_worked": lambda: fps(arcsin(x) ** 2 + 1 / (1 - x - x**3) + cos(x + 1)).recurrence(),
    "re_worked_parameters": lambda: fps((1 + x) ** a * exp(x), x).recurrence(),
    "re_implicit": lambda: implicit_series(x + y**3 - y, x, y).recurrence(),
    "re_inverse": lambda: inverse_series(x + x**2).recurrence(),
    "re_rule": lambda: R.from_formula(1 / sage.factorial(y) ** 2, y).recurrence(),
    "nonlinear_de": lambda: fps(tan(x)).differential_equation(),
    "nonlinear_re": lambda: fps(tan(x)).recurrence(),
    "nonlinear_de_parameters": lambda: fps(tan(a * x), x).differential_equation(),
    "nonlinear_re_number_field": lambda: fps(tan(sqrt(2) * x)).recurrence(),
}


def opened(name):
    return load(str(SAVED / f"{name}.sobj"))


@pytest.mark.parametrize("name", VALUES)
def test_rings_series_and_partial_fractions(name):
    if name == "ring_number_field" and version.startswith("9."):
        pytest.skip("the file holds Sage's oo, which opens only in the version of Sage that saved it")
    assert opened(name) == VALUES[name]() == loads(dumps(VALUES[name]()))


@pytest.mark.parametrize("name", EQUATIONS)
def test_equations(name):
    old, new = opened(name), EQUATIONS[name]()
    for equation in (old, loads(dumps(old))):
        assert (type(equation), str(equation)) == (type(new), str(new))
        assert str(equation.initial_values()) == str(new.initial_values())


def test_old_series_say_which_branch_they_are_on():
    assert str(opened("positive").conditions()) == "[a > 0]"
    assert str(opened("negative").conditions()) == "[a < 0]"
    assert opened("negative").subs(a=-4)[0:2] == [4, QQ((17, 8))]


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("formula", tan(x)),
        ("formula_roots", 1 / (1 - x - x**3)),
        ("formula_named", sage.hypergeometric([2], [1 / SR(3)], x)),
    ],
)
def test_formulas_still_evaluate(name, function):
    term, index, low, _ = opened(name).subs(a=2).operands()
    partial_sum = sum(term.subs({index: i}).subs(x=QQ((1, 10))).n() for i in range(int(low), 14))
    assert abs(partial_sum - function.subs(x=QQ((1, 10))).n()) < 1e-10


def test_explanations_and_solutions():
    assert "y'(x) - y(x) = 0" in opened("explanation")
    assert sorted(solution.term.subs({solution.index: 3}) for solution in opened("solutions")) == [QQ((1, 6)), 1]
