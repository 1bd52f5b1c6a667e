"""Formulas against the numerical value of their function, and against printed ones."""

import re

import examples
import numerics
import pytest
from sage.all import QQ, SR, I, arcsin, binomial, exp, factorial, latex, log, oo, pi, sin, sqrt, var

from sage_fps import NoClosedFormError, UndecidedError, fps

x, k, n, a = var("x k n a")


@pytest.mark.parametrize("entry", examples.CLOSED_FORMS)
def test_terms_and_formula_agree_with_the_function(entry):
    function, at = examples.parsed(entry)
    series = fps(function, x, at)
    assert series.has_closed_form()
    assert numerics.is_right(series, function, at)


@pytest.mark.parametrize(
    "entry", ["exp(x)/x^2", "sqrt(x)*cos(x)", "log(x)*exp(x)", "cot(x)", "arccosh(x) @ 1", "arctan(1/x)"]
)
def test_from_the_left(entry):
    function, at = examples.parsed(entry)
    assert numerics.is_right(fps(function, x, at, dir="-"), function, at, "-")


@pytest.mark.parametrize("entry", examples.HOLONOMIC_ONLY)
def test_a_complete_search_says_that_no_formula_exists(entry):
    function, at = examples.parsed(entry)
    series = fps(function, x, at)
    with pytest.raises(NoClosedFormError, match="no closed form exists") as caught:
        series.formula()
    assert caught.value.complete
    assert series.recurrence().is_linear()
    assert numerics.is_right(series, function, at)


@pytest.mark.parametrize("entry", examples.LAZY)
def test_lazy_series_have_the_right_terms(entry):
    function, at = examples.parsed(entry)
    assert numerics.agrees(fps(function, x, at).truncate(7), function, at, order=7)


def test_a_search_that_stops_at_a_limit_says_so():
    with pytest.raises(NoClosedFormError, match="max_order") as caught:
        fps(arcsin(x) ** 2, max_order=2).formula()
    assert not caught.value.complete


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
    ("text", "expected"),
    [
        ("cos(4*arccos(x))", "8*x^4 - 8*x^2 + 1"),
        ("sin(x)^2 + cos(x)^2", "1"),
        ("exp(arcsinh(x)) - sqrt(1 + x^2)", "x"),
        ("arcsin(x) + I*arcsinh(I*x)", "0"),
        ("arctan((x + y)/(1 - x*y)) - arctan(x)", "arctan(y)"),
        ("arcsin(x) + arccos(x)", "pi/2"),
        ("exp(y/x)^x", "exp(y)"),
        ("sin(3*arccos(x))/sqrt(1 - x^2)", "4*x^2 - 1"),
        ("sec(x)^2 - tan(x)^2", "1"),
        ("tan(x/2) - sin(x)/(1 + cos(x))", "0"),
        ("arctan(cot(x))", "pi/2 - x"),
        ("arcsin(sin(x))", "x"),
        ("airy_ai(x)*airy_bi_prime(x) - airy_ai_prime(x)*airy_bi(x)", "1/pi"),
        ("bessel_J(1, x)*bessel_Y(0, x) - bessel_J(0, x)*bessel_Y(1, x)", "2/(pi*x)"),
    ],
)
def test_identities_come_out_finite(text, expected):
    assert fps(numerics.parse(text), x).formula().is_trivially_equal(numerics.parse(expected))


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


def test_forced_methods():
    assert str(fps(log(1 - x**5), method="rational")) == str(fps(log(1 - x**5), method="hypergeometric"))
    assert numerics.is_right(fps((1 + x) * exp(x) / x, method="exp-like"), (1 + x) * exp(x) / x)
    assert not fps(exp(x), method="holonomic").has_closed_form()
    for function, method in ((exp(x), "rational"), (arcsin(x), "exp-like")):
        with pytest.raises(NoClosedFormError, match=method):
            fps(function, method=method)


def test_an_essential_singularity_is_expanded_in_the_reciprocal():
    assert fps(exp(1 / x)) == fps(exp(1 / x), at=oo)
    assert fps(x * sin(I / x)).parent() is fps(x * sin(I / x), at=oo).parent()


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


def test_explain_tells_the_derivation():
    text = str(fps(exp(arcsin(x))).explain())
    for part in ("(x^2 - 1)*y''(x) + x*y'(x) + y(x) = 0", "for n >= 0", "a(1) = 1", "symmetry number 2", "Proof:"):
        assert part in text


@pytest.mark.parametrize(
    "text",
    [
        "hypergeometric([-a, a + 2/3], [5/6], 3/2 + #)",
        "legendre_P(a, -2 + #)",
        "bessel_J(a, -2 + #)",
        "bessel_K(1/4, -a + #)",
        "hypergeometric_U(a, 1/3, -1 + #)",
        "chebyshev_T(a, -2 + #)",
        "elliptic_kc(2 + a + #)",
        "polylog(3, 2 + a + #)",
        "Ei(-a + #)",
        "gamma(a, -1 + #)",
        "gamma(-a, -1 + #)",
        "arcsin(2 + a + #)",
        "real_part(bessel_J(a, -2)*(1 + #))",
        "conjugate(arccos(2 + a) + #)",
        "hypergeometric([I, 1/3], [2], 2 + #)",
        "bessel_J(I, -2 + #)",
    ],
)
@pytest.mark.parametrize("way", ["I*x", "-I*x", "x"])
def test_both_sides_of_a_cut_with_parameters(text, way):
    function = numerics.parse(text.replace("#", way))
    try:
        terms = fps(function, x).truncate(4)
    except UndecidedError:
        assert "I" in text or "conjugate" in text or "real_part" in text
    else:
        assert numerics.agrees(terms, function, order=4)


@pytest.mark.parametrize("at", ["c", "1/c"])
def test_a_root_of_a_reciprocal_holds_for_both_signs(at):
    function, point = numerics.parse("csch(log(x))^(-2/3)"), numerics.parse(at)
    assert numerics.agrees(fps(function, x, point).truncate(5), function, point, order=5)


def test_a_search_with_too_much_work_stops_and_can_be_allowed_more():
    function = numerics.parse("cos(a*arccos(x))*sqrt(1 - x^2)")
    with pytest.raises(NoClosedFormError, match="raise max_work"):
        fps(function, x, max_work=5).formula()
    assert numerics.is_right(fps(function, x, max_work=5).with_limits(max_work=10**6), function)
    assert fps(function, x).has_closed_form()


def test_a_high_power_of_the_tangent():
    assert numerics.is_right(fps(numerics.parse("tan(x)^20/x^20")), numerics.parse("tan(x)^20/x^20"))
