"""Assumptions are read once, honoured or refused, and leave no trace."""

from contextlib import suppress

import pytest
import sage.all as sage
from sage.all import arcsin, arctan, assuming, cos, dumps, exp, loads, log, pi, sin, sinh, sqrt, tan, var

from sage_fps import FormalPowerSeriesRing, UndecidedError, fps, implicit_series

x, y, a, b, c, n = var("x y a b c n")


def made(function, *facts):
    with assuming(*facts):
        return fps(function, x)


def same(first, second):
    return (sage.SR(first) - second).expand().is_trivial_zero()


@pytest.mark.parametrize(
    ("constant", "facts", "side"),
    [
        (a, [a <= 0], -1),
        (a - 1, [a >= 1], 1),
        (sinh(a - 1), [a > 1], 1),
        (sinh(a - 1), [a < 1], -1),
        (a - c, [a > b, b > c], 1),
        (b, [a * b < 0, a > 0], -1),
        (a + b, [a + b < -1], -1),
        (a - 1, [a**2 < 1], -1),
        (a + 1, [abs(a) < 1], 1),
        (a**2 - a + 1, [a < 5], 1),
        (sin(a), [a > 0, a < pi], 1),
        (log(a), [a > 0, a < 1], -1),
        (exp(a) - 2, [a > 1], 1),
    ],
)
def test_signs_follow_from_the_assumptions(constant, facts, side):
    assert made(abs(constant + x), *facts)[1] == side


@pytest.mark.parametrize(("constant", "facts"), [(a - 1, [a > 0]), (a - b, [a > 1, b > 1]), (sin(a), [a > 0, a < 4])])
def test_a_sign_that_does_not_follow_is_refused(constant, facts):
    with pytest.raises(UndecidedError, match="sign"):
        made(abs(constant + x), *facts)


@pytest.mark.parametrize(
    ("function", "facts", "conditions"),
    [
        (exp(a * x), [], "[]"),
        (sqrt(a**2 + x), [], "[a > 0]"),
        (sqrt(a**2 + x), [a <= 0], "[a < 0]"),
        (sqrt(a**2 + x), [b < 0], "[a > 0]"),
        (sage.sgn((a - 1) ** 2 - x), [], "[a != 1]"),
        (exp(x * sqrt(1 - a)), [], "[a < 1]"),
        (exp(a * x), [a > 10], "[a > 10]"),
    ],
)
def test_conditions(function, facts, conditions):
    assert str(made(function, *facts).conditions()) == conditions


def test_equations_and_integers_are_honoured_or_refused():
    assert made(x / (a - 2 + x), a == 2) == 1
    assert made(sin(pi * (n + x)), n, "integer").valuation() == 1
    assert made(cos(pi * (n + x)), n, "odd")[0] == -1
    for function, *facts in (
        (1 / (a**2 - 2 + x), a**2 == 2),
        (1 / (a + x), a >= 0, a <= 0),
        (sage.bessel_Y(n, x), n, "integer"),
        (exp(a * x), a, "imaginary"),
    ):
        with pytest.raises(UndecidedError):
            made(function, *facts)


def test_a_complex_parameter_stays_complex_in_later_terms():
    real = fps(exp(b * x), x)
    with assuming(b, "complex"):
        f = FormalPowerSeriesRing(sage.QQ, "x").from_formula(sage.conjugate(b) * n + abs(b + n), n)
    assert f[12].subs(b=5 * sage.I).expand() == 13 - 60 * sage.I and f.subs(b=5 * sage.I)[12] == 13 - 60 * sage.I
    assert "b is complex" in str(f.conditions()) and "complex" not in str((f + real).conditions())


def test_later_assumptions_do_not_reach_a_series():
    f, g = fps(exp(a * x), x), implicit_series(y + y**3 - sqrt(a**2 + x) + sqrt(a**2), x, y)
    untouched = loads(dumps(g))[0:5]
    with assuming(a < 0):
        g[0:5], (g * a)[0:7]
        assert f == fps(exp(a * x), x) and f.derivative() == a * f
        assert same(fps(a**2 + x, x).sqrt()[0], -a)
    assert all(map(same, g[0:5], untouched)) and same(g[1], 1 / (2 * a))
    assert sage.assumptions() == []


def test_saving_and_subs_do_not_rewrite_with_the_assumptions_of_the_moment():
    f = FormalPowerSeriesRing(sage.QQ, "x").from_formula(sqrt(a**2 + (n - 7) ** 2), n).truncate(8)
    with assuming(a < 0):
        data, at_two = dumps(f), f.subs(a=2)
    assert at_two[7] == 2 == loads(data).subs(a=2)[7]


def test_results_hold_where_their_operands_do():
    left, right = made(abs(a + x), a < 0), fps(abs(a + x), x)
    assert str((left * fps(abs(b + x), x)).conditions()) == "[a < 0, b > 0]"
    for operation in (lambda: left + right, lambda: left == right, lambda: left.hadamard_product(right)):
        with pytest.raises(UndecidedError, match="do not mix"):
            operation()
    assert (made(exp(a * x), a < 0) + made(exp(a * x), a > 0)).conditions() == []


def test_samples_refute_only_inside_the_region():
    with assuming(a > 10):
        assert fps(arctan(tan(a / 4 + x)), x) != fps(a / 4 + x, x)
    assert all(fps(arctan(tan(v / 2 + x)), x) != fps(v / 2 + x, x) for v in (a, b, c, n))
    with assuming(a > 0, a < 1):
        with suppress(UndecidedError):
            assert fps(arcsin(sin(a + x)), x) == fps(a + x, x)
        assert fps(arctan(tan(a + x)), x) == fps(a + x, x)


def test_a_multiple_of_two_pi_i_is_fixed_only_where_the_constant_is_continuous():
    sides = arctan(a + x), arctan(1 / (a + x))
    assert sum(made(side, a > 0) for side in sides) == pi / 2
    assert sum(made(side, a < 0) for side in sides) == -pi / 2
    with suppress(UndecidedError):  # it holds at every sample, and fails beyond a = 1000*pi
        assert fps(arctan(tan(a / 2000 + x)), x) != fps(a / 2000 + x, x)


def test_rings_do_not_remember_how_a_point_was_written():
    fps(exp(x), x, at=abs(c)), fps(exp(x), x, at=(b + 1) ** 2)
    assert "abs" not in str(fps(exp(x), x, at=c))
    assert "b^2" in str(fps(exp(x), x, at=b**2 + 2 * b + 1).parent())
