"""Input as people type it, limits, interruptions, and Sage's global state."""

import logging
import signal
import subprocess
import sys
from fractions import Fraction

import pytest
import sage.all as sage
import sympy
from sage.all import QQ, SR, QQbar, arcsin, exp, log, oo, sin, sqrt, var

from sage_fps import LimitExceededError, UndecidedError, fps, holonomic_de, ode_series
from sage_fps.__main__ import main
from sage_fps.interrupts import holding_interrupts
from sage_fps.limits import check_limit

x, a, k, n, j = var("x a k n j")


def test_kinds_of_function():
    half = fps(x / 2 + 1)
    for value in (
        "0.5*x + 1",
        (x / 2 + 1).function(x),
        QQ["x"]([1, QQ((1, 2))]),
        sage.RR["x"]([1, 0.5]),
        sympy.Symbol("x") / 2 + 1,
    ):
        assert fps(value) == half
    assert [fps(value)[0] for value in (3, 0.1, Fraction(1, 3))] == [3, QQ((1, 10)), QQ((1, 3))]
    assert fps((1 + x) ** 3.5) == fps((1 + x) ** QQ((7, 2)))
    assert fps("integrate(sin(t)/t, t, 0, x)") == fps(sage.sin_integral(x))


def test_kinds_of_point():
    assert fps(log(x), x == 1) == fps(log(x), at=x == 1) == fps(log(x), at=1.0) == fps("log(x)", "x", "1")
    assert fps(1 / x, at=QQbar(2).sqrt()).parent() is fps(1 / x, at=sqrt(2)).parent()
    assert fps(1 / (1 + x), at=float("inf")) == fps(1 / (1 + x), at=oo)


def test_text_is_never_run(tmp_path):
    with pytest.raises(ValueError, match="cannot parse"):
        fps(f"__import__('pathlib').Path('{tmp_path}/made').touch()")
    assert not list(tmp_path.iterdir())
    with pytest.raises(ValueError, match="unknown function sine"):
        fps("sine(x)")


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: fps(sin(x + a)), ValueError, "say which one"),
        (lambda: fps([1, 2]), TypeError, "expected an expression"),
        (lambda: fps(x == 1), TypeError, "relation"),
        (lambda: fps(x, x + 1), TypeError, "must be a symbol"),
        (lambda: fps(x, order=3), TypeError, "unknown option 'order'"),
        (lambda: fps(x, method="fast"), ValueError, "unknown method"),
        (lambda: fps(x, dir="up"), ValueError, "dir must be"),
        (lambda: fps(x, at=x), ValueError, "depends on the variable"),
        (lambda: fps(x, max_order=0), ValueError, "positive integer"),
        (lambda: fps(sage.GF(5)["x"].gen()), ValueError, "characteristic"),
        (lambda: list(fps(x)), TypeError, "not iterable"),
        (lambda: fps(exp(a * x), x).formula(a), ValueError, "already occurs"),
    ],
)
def test_bad_input_names_its_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_the_index_captures_no_variable():
    formula = fps(exp(n * arcsin(j * k)), k).formula()
    assert all(str(summand.operands()[1]) == "m" for summand in formula.operands())
    assert "product(" in str(formula) and ", i, 0, m - 1)" in str(formula)


def test_assumptions_are_honoured_and_left_alone():
    names = dict(vars(sage))
    with sage.assuming(a < 0):
        assert SR(fps(sqrt(a**2 + x), x)[0]).is_trivially_equal(-a)
        assert [str(fact) for fact in sage.assumptions()] == ["a < 0"]
    assert SR(fps(sqrt(a**2 + x), x)[0]).is_trivially_equal(a)
    holonomic_de(exp(x)).equation()
    assert sage.assumptions() == []
    assert set(vars(sage)) == set(names)


def test_latex_names_are_kept():
    omega = var("w", latex_name=r"\omega")
    assert r"{\omega}^{k}" in sage.latex(fps(exp(omega)))
    assert r"\sum" in sage.latex(fps(exp(omega)))


def test_sparse_series_simply_work():
    assert fps(x ** QQ((1, 10**6)) * exp(x))[QQ((1, 10**6)) + 3] == QQ((1, 6))
    assert fps(exp(x ** (10**9)))[2 * 10**9] == QQ((1, 2))
    assert str(fps(1 / (1 - x ** (10**6)))) == "sum(x^(1000000*k), k, 0, +Infinity)"
    assert fps(1 / (1 - x) ** 2)[10**12] == 10**12 + 1
    assert fps(1 / (1 - x - x ** (10**6)))[500] == 1
    assert fps(sin(x) ** 10000)[10002] == -QQ((10000, 6))
    nested = x
    for _ in range(500):
        nested = sin(nested)
    assert fps(nested)[3] == -QQ((500, 6))


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: fps(exp(x))[10**12], "max_terms"),
        (lambda: fps(1 / (1 - 2 * x))[10**12], "max_terms"),
        (lambda: fps(sage.tan(x))[0 : 10**12], "max_terms"),
        (lambda: holonomic_de(sin(x) ** 10000), "max_order"),
        (lambda: holonomic_de(exp(x ** (10**9))), "max_degree"),
        (lambda: fps(x ** QQ((1, 10**12))), "max_ramification"),
        (lambda: fps(sin(sin(sin(x))), max_depth=2), "max_depth"),
        (lambda: fps(exp(sin(a * x + k * x**2 + n * x**3)), x, max_size=20)[15], "max_size"),
    ],
)
def test_limits_name_the_argument_to_raise(call, name):
    with pytest.raises(LimitExceededError, match=f"raise {name}"):
        call()


def interrupted(call, steps):
    """Raise KeyboardInterrupt, as Ctrl-C does, at the given line that the package runs."""

    def trace(frame, event, argument):
        nonlocal steps
        steps -= event == "line"
        if steps == 0:
            steps = -1
            raise KeyboardInterrupt
        return trace if "sage_fps" in frame.f_code.co_filename else None

    sys.settrace(trace)
    try:
        call()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(None)
    return False


@pytest.mark.parametrize(
    "make",
    [
        lambda: fps(exp(arcsin(x)) * (1 + x)),
        lambda: fps(sage.bessel_Y(1, x) / sage.cos(x)),
        lambda: ode_series(
            sage.function("Y")(x).diff(x) == x + sage.function("Y")(x) ** 2, sage.function("Y")(x), [0, 1]
        ),
    ],
    ids=["holonomic", "lazy", "ode"],
)
def test_an_interruption_leaves_the_series_sound(make):
    def results(series):
        return str(series[0:30]), series.has_closed_form(), str(series)

    expected, series, steps, count = results(make()), make(), 7, 0
    while interrupted(lambda: results(series), steps):
        steps, count = steps * 5 // 4, count + 1
    assert count > 10
    assert results(series) == expected


def test_progress_goes_to_logging(caplog):
    with caplog.at_level(logging.INFO, logger="sage_fps"):
        fps(arcsin(x) ** 2).formula()
    assert any("recurrence" in record.message for record in caplog.records)


def test_the_main_job_starts_no_maxima():
    script = (
        "import sys; from sage_fps import fps\n"
        "for f in ('arcsin(x)^2', 'exp(x)*sin(x+1)', 'bessel_Y(1,x)', 'tan(x)', '1/(x^3-x-1)', 'sqrt(2-x)'):\n"
        "    fps(f).formula()\n"
        "sys.exit('sage.interfaces.maxima_lib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_importing_without_sage_names_the_extra():
    script = "import sys; sys.modules['sage'] = None; import sage_fps"
    assert (
        "passagemath"
        in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False).stderr
    )


def test_command_line(capsys):
    assert main(["log(x)", "--at", "1", "--terms", "3"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "sum(-(-1)^k*(x - 1)^k/k, k, 1, +Infinity)",
        "(x - 1) - 1/2*(x - 1)^2 + O((x - 1)^3)",
    ]
    assert main(["exp(x)", "--latex"]) == 0
    assert r"\frac{x^{k}}{k!}" in capsys.readouterr().out
    assert main(["1/log(x)"]) == 1
    assert "has no series" in capsys.readouterr().err


def test_a_laurent_polynomial_stays_exact():
    z = sage.LaurentPolynomialRing(QQ, "x").gen()
    assert fps(z**-3 / 3 + z, dir="-")[-3:2] == [QQ((1, 3)), 0, 0, 0, 1]
    assert fps(z**-1 / 3 + z) * 3 == fps(1 / x + 3 * x)


def test_a_value_for_a_parameter_keeps_the_principal_branch():
    assert fps((1 - a + x) ** QQ((2, 3)), x).subs(a=9)[0] == QQbar(-8) ** QQ((2, 3))


def test_printing_stops_before_the_coefficients_are_unreadable():
    text = str(fps(sage.csc(sage.hankel1(a, 1 - sage.I * x)), x))
    assert "O(x^" in text and len(text) < 30000


def test_an_interrupt_waits_while_sage_builds_an_expression():
    steps = []

    @holding_interrupts
    def build(is_long):
        signal.raise_signal(signal.SIGINT)
        steps.append("safe")
        if is_long:
            check_limit("max_terms", 1, "a step of long work")
            steps.append("too late")

    handler = signal.getsignal(signal.SIGINT)
    for is_long in (False, True):
        with pytest.raises(KeyboardInterrupt):
            build(is_long)
    assert steps == ["safe", "safe"]
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize("call", ["function", "radius_of_convergence"])
def test_a_rule_that_sage_cannot_differentiate(call):
    series = fps(sage.psi(1, x), at=QQ((1, 2)))
    if call == "function":
        assert series.function().is_trivially_equal(sage.psi(1, x))
    else:
        with pytest.raises(UndecidedError, match="growth"):
            series.radius_of_convergence()


def test_searches_end_at_the_limit_on_work():
    with pytest.raises(LimitExceededError, match="raise max_work"):
        fps(sage.tan(sin(x)), max_work=100).differential_equation()
