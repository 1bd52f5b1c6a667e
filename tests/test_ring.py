"""The ring: its laws, coercion, equality, constructors, and the way back to a function."""

import random

import examples
import numerics
import pytest
import sage.all as sage
from sage.all import (
    QQ,
    SR,
    I,
    QQbar,
    binomial,
    cos,
    diff,
    exp,
    factorial,
    function,
    log,
    matrix,
    oo,
    pi,
    sin,
    sqrt,
    tan,
    var,
)

from sage_fps import FormalPowerSeriesRing, NotHolonomicError, UndecidedError, fps

x, k, n, a, b = var("x k n a b")
R = FormalPowerSeriesRing(QQ, "x")
s, c, E = R(sin(x)), R(cos(x)), R(exp(x))
FUNCTIONS = [
    numerics.parse(text)
    for text in examples.entries("""
        exp(x); sin(2*x); arctan(x); 1/(1-x-x^2); sqrt(1+x); log(1-x); x^2-3; 1/x; sqrt(x); log(x)
        bessel_J(0,x); exp(x^2)
    """)
]
BASES = [QQ, sage.QuadraticField(2), sage.NumberField(x**3 - 2, "r"), QQbar, QQ["a"].fraction_field(), SR]


@pytest.mark.parametrize("base", BASES, ids=str)
def test_suite(base):
    ring = FormalPowerSeriesRing(base, "x")
    sage.TestSuite(ring).run(raise_on_failure=True)
    sage.TestSuite(ring(sin(x))).run(raise_on_failure=True)


@pytest.mark.parametrize("seed", range(20))
def test_ring_laws(seed):
    f, g, h = map(R, random.Random(seed).sample(FUNCTIONS, 3))
    assert (f + g) * h == f * h + g * h
    assert (f * g) * h == f * (g * h)
    assert (f * g).derivative() == f.derivative() * g + f * g.derivative()
    assert f.integral().derivative() == f
    assert f * g != f * g + R(x**40)
    assert hash((f + g) * h) == hash(h * g + f * h)


@pytest.mark.parametrize("seed", range(20))
def test_fps_respects_sums_products_and_derivatives(seed):
    f, g = random.Random(seed).sample(FUNCTIONS, 2)
    assert fps(f) + fps(g) == fps(f + g, x)
    assert fps(f).derivative() == fps(f.derivative(x), x)
    assert numerics.is_right(fps(f) * fps(g), f * g)


def test_equality_is_decided():
    assert s**2 + c**2 == 1
    assert hash(s**2 + c**2) == hash(1)
    assert (s**2 + c**2 - 1).valuation() == oo
    assert not (2 * s * c - R(sin(2 * x)))
    assert R(exp(x**200)) != R(1 + x**200)
    assert E + R(x ** (10**9)) != E
    assert R(tan(x)).derivative() == 1 + R(tan(x)) ** 2
    assert fps(sage.gamma(x + 1)) == fps(x * sage.gamma(x))
    assert fps(sage.lambert_w(x) * exp(sage.lambert_w(x))) == x


def test_what_cannot_be_decided_is_no_silent_false():
    with pytest.raises(UndecidedError):
        assert fps(sage.gamma(x) * sage.gamma(1 - x)) == fps(pi / sin(pi * x))


def test_operations_keep_closed_forms():
    for series, expected in [
        (E * s, exp(x) * sin(x)),
        (s.integral(), 1 - cos(x) - 0),
        (R(1 / x).integral(), log(x)),
        (s.shift(QQ((-1, 2))), sin(x) / sqrt(x)),
        (E(-2 * x ** QQ((2, 3))), exp(-2 * x ** QQ((2, 3)))),
        (E.hadamard_product(E), sage.bessel_I(0, 2 * sqrt(x))),
        (E.section(3), (exp(x) + 2 * exp(-x / 2) * cos(sqrt(3) * x / 2)) / 3),
        (R(tan(x) + sage.sec(x)).odd_part(), tan(x)),
        (R(sage.arcsin(x))(x / sqrt(1 + x**2)), sage.arctan(x)),
        (R(exp(x + x**2)) * R(exp(-x)), exp(x**2)),
    ]:
        assert series.has_closed_form()
        assert numerics.is_right(series, expected)


def test_functions_of_a_series():
    for series, expected in [
        (exp(s), exp(sin(x))),
        (log(c), log(cos(x))),
        (sqrt(1 + E), sqrt(1 + exp(x))),
        (sage.erf(s) / s, sage.erf(sin(x)) / sin(x)),
        (E**s, exp(x * sin(x))),
        (s.apply(lambda u: sage.bessel_Y(0, u)), sage.bessel_Y(0, sin(x))),
        (fps(log(x), at=1)(c), log(cos(x))),
        (fps(sqrt(x) * log(x))(-s), sqrt(-sin(x)) * log(-sin(x))),
    ]:
        assert numerics.is_right(series, expected)


def test_terms_of_long_sums_products_and_chains():
    assert sum(R(exp(i * x)) for i in range(200))[3] == sum(i**3 for i in range(200)) / QQ(6)
    assert sage.prod(R(exp(x) + sin(i * x)) for i in range(20))[1] == 20 + 190
    chain = R.one()
    for _ in range(2000):
        chain = chain * s + 1
    assert chain[0:6] == (1 / (1 - s))[0:6]
    doubled = E
    for _ in range(70):
        doubled = doubled + doubled
    assert doubled[0] == 2**70


def test_substitution_of_parameters():
    assert fps(exp(a * x) * cos(b * x), x).subs(a=1, b=2) == fps(exp(x) * cos(2 * x))
    assert fps(sage.bessel_J(a, x), x).subs(a=0) == fps(sage.bessel_J(0, x))
    assert fps(sage.chebyshev_T(a, x), x).subs({a: 3}).polynomial() == 4 * x**3 - 3 * x
    assert fps(exp(a * x), x).subs(a=2).parent() is R
    for series, values in ((fps(1 / (a + x), x), {a: 0}), (fps(sage.hypergeometric([a], [b], x), x), {b: -1})):
        with pytest.raises(ZeroDivisionError, match="pole"):
            series.subs(values)


def test_the_smallest_base():
    assert fps(sqrt(2) * sin(sqrt(2) * x)).base_ring() is QQ
    assert fps(exp(I * x)).base_ring() is I.parent()
    assert fps(exp(2 ** QQ((1, 3)) * x)).base_ring() is QQbar
    assert fps((1 + x) ** a, x).base_ring() is QQ["a"].fraction_field()
    assert fps(exp(1 + x)).base_ring() is SR
    with pytest.raises(TypeError, match="Rational Field"):
        R(pi * x)


def test_coercion():
    p, root = QQ["x"]([1, -1]), sage.NumberField(x**3 - 2, "r").gen()
    assert ((p * E)[3], (E / p)[2], (sage.LaurentPolynomialRing(QQ, "x").gen() ** -1 * s)[0]) == (
        -QQ((1, 3)),
        QQ((5, 2)),
        1,
    )
    assert (root * s).base_ring() is root.parent()
    assert E(root * R.gen())[4] == root / 12
    assert (x * s == s * x == R(x * sin(x))) and (x * s)[2] == 1
    parameter, square_root = QQ["a"].gen(), sage.QuadraticField(2, "w").gen()
    assert (parameter * s * square_root)[1] ** 2 == 2 * parameter**2
    assert (fps(exp(a * x), x) + fps(sin(b * x), x)).base_ring() is QQ["a,b"].fraction_field()
    rotation = matrix([[c, s], [-s, c]])
    assert rotation.det() == 1
    assert rotation.inverse() == rotation.transpose()
    assert ((R["w"].gen() + s) ** 2)(c) == 1 + R(sin(2 * x))
    with pytest.raises(TypeError):
        s + fps(sin(x), at=1)


def test_conversion():
    assert str(sage.PowerSeriesRing(QQ, "x", default_prec=4)(s)) == "x - 1/6*x^3 + O(x^4)"
    assert str(sage.LaurentSeriesRing(QQ, "x", default_prec=4)(1 / s)) == "x^-1 + 1/6*x + O(x^3)"
    assert str(sage.PuiseuxSeriesRing(QQ, "x", default_prec=3)(sqrt(s))) == "x^(1/2) - 1/12*x^(5/2) + O(x^3)"
    assert sage.LazyLaurentSeriesRing(QQ, "x")(1 / s)[3] == QQ((7, 360))
    assert (QQ["x"](s**2 + c**2 + R.gen()), QQ(s**2 + c**2), R(SR(s))) == (QQ["x"]([1, 1]), 1, s)
    with pytest.raises(ValueError, match="pole"):
        sage.PowerSeriesRing(QQ, "x")(1 / s)


@pytest.mark.parametrize(
    "term",
    [
        binomial(k, 3),
        binomial(-QQ((1, 2)), k),
        binomial(5, k),
        1 / sage.gamma(k / 2 + 1),
        k**2 * cos(k * pi / 3) / 2**k + factorial(k),
    ],
    ids=str,
)
def test_from_formula(term):
    series = R.from_formula(term, k)
    assert series.recurrence().is_linear()
    assert all(numerics.agrees(SR(series[i]), term.subs(k=i)) for i in range(15))


def test_from_recurrence():
    u = function("u")
    assert R.from_recurrence(u(n) == n * u(n - 1) + (-1) ** n, [1])[0:6] == [1, 0, 1, 2, 9, 44]
    assert R.from_recurrence(u(n + 1) == u(n) + 1 / (n + 1), [0]) == R(-log(1 - x) / (1 - x))
    assert R.from_recurrence([-1, n - 3], {0: 0, 4: 1}) == R(x**4 * exp(x))
    assert R.from_recurrence([n, n + 1], [0, 1], holds_from=1) == R(log(1 + x))
    for initial, message in (([1], "index 1"), ([1, 1, 3], "index 2 contradicts")):
        with pytest.raises(ValueError, match=message):
            R.from_recurrence([-1, -1, 1], initial)


def test_from_differential_equation():
    y = function("y")(x)
    bessel = x * diff(y, x, 2) + diff(y, x) + x * y
    assert R.from_differential_equation(diff(y, x) + y == exp(x), [0]) == R(sage.sinh(x))
    assert R.from_differential_equation(x * diff(y, x) - y == x, {1: 0}) == R(x * log(x))
    assert R.from_differential_equation(bessel, [1]) == R(sage.bessel_J(0, x))
    with pytest.raises(ValueError, match="order 1 contradicts"):
        R.from_differential_equation(bessel, [1, 1])
    with pytest.raises(ValueError, match=r"too few.*order 1"):
        R.from_differential_equation(diff(y, x, 2) + y, [1])
    with pytest.raises(ValueError, match="not linear"):
        R.from_differential_equation(diff(y, x) == y**2, [1])


def test_guess():
    motzkin = [1, 1, 2, 4, 9, 21, 51, 127, 323, 835, 2188, 5798]
    guessed = R.guess(motzkin)
    assert guessed == R((1 - x - sqrt(1 - 2 * x - 3 * x**2)) / (2 * x**2))
    assert "guess" in (guessed * 2).explain()
    for terms in (motzkin[:6], s[0:12], [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]):
        with pytest.raises(NotHolonomicError, match="more terms"):
            R.guess(terms)


WITHOUT_A_NAME = ["hypergeometric([a,b],[a+b+1/2],x)^2", "exp(-x)*hypergeometric_M(a,b,x)"]
NAMED = [
    *examples.HYPERGEOMETRIC,
    *examples.PUISEUX[:8],
    *examples.RATIONAL[:12],
    *examples.EXP_LIKE[:8],
    "bessel_K(1,x)",
    "airy_bi(x)",
]


@pytest.mark.parametrize("entry", [*NAMED, *examples.HOLONOMIC_ONLY[6:10], *WITHOUT_A_NAME])
def test_function_comes_from_the_equation_alone(entry):
    f, at = examples.parsed(entry)
    equation = fps(f, x, at).differential_equation()
    rebuilt = equation.series().parent().from_differential_equation(equation.coefficients(), equation.initial_values())
    answer = rebuilt.function()
    assert numerics.agrees(answer, f, at)
    assert ("hypergeometric" in str(answer)) == (entry in WITHOUT_A_NAME)
