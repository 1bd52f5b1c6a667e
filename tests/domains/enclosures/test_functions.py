"""Each enclosure holds Sage's own value, on the cuts too."""

import pytest
import sage.all as sage
from sage.all import CBF, QQ, SR, ComplexField, I

from sage_fps.compat import symbolic_function
from sage_fps.domains.enclosures.functions import _ON_BALLS, function_ball, is_finite, named_ball

POINTS = [QQ((3, 7)), QQ((9, 4)), QQ((-2, 7)), QQ((-8, 3)), QQ((2, 5)) + I / 3, -QQ((3, 2)) - I / 5, 3 * I / 2]
INTEGER_FIRST = "psi zetaderiv lambert_w hermite laguerre gegenbauer jacobi_P chebyshev_T chebyshev_U".split()
# Sage has no value for these at such arguments, and its frac of a negative float is not that of the exact number.
UNLIKE_SAGE = {"real", "imag", "stieltjes", "binomial", "real_nth_root", "frac"}


def cases(name, count):
    fixed = [QQ((1, 3)), QQ((2, 5)), QQ((3, 4))][: count - 1]
    if name in INTEGER_FIRST and fixed:
        fixed[0] = QQ(2)
    yield from ([*fixed, point] for point in POINTS)
    if name.startswith(("jacobi_", "inverse_jacobi", "elliptic")) and count == 2:
        yield from ([point, fixed[0]] for point in [*POINTS, QQ(11)])


def value_in_sage(name, arguments):
    floats = [ComplexField(80)(u) if u not in QQ else u if u.is_integer() else u.n(80) for u in arguments]
    head = {"max": sage.max_symbolic, "min": sage.min_symbolic}.get(name) or symbolic_function(name, len(arguments))
    if name.startswith(("arc", "log", "bessel")):
        floats[-1] = ComplexField(80)(floats[-1]) if name != "arctan2" else floats[-1]
    try:
        return ComplexField(80)(SR(head(*floats)).n(80))
    except (TypeError, ValueError, ArithmeticError, AttributeError, RuntimeError):
        return None


@pytest.mark.parametrize(("name", "count"), sorted(key for key in _ON_BALLS if key[0] not in UNLIKE_SAGE))
def test_enclosures_hold_the_value(name, count):
    compared, wrong = 0, []
    for arguments in cases(name, count):
        enclosure = function_ball(name, [CBF(u) for u in arguments], CBF)
        if is_finite(enclosure) and (value := value_in_sage(name, arguments)) is not None and value == value:
            compared += 1
            if abs(enclosure.mid() - value) > 1e-9 * (1 + abs(value)) + 2 * enclosure.rad():
                wrong.append((arguments, enclosure, value))
    assert wrong == [] and compared >= 2


def test_named_constants():
    for name in "pi euler_gamma catalan khinchin glaisher mertens twinprime".split():
        assert abs(named_ball(name, CBF).mid() - getattr(sage, name).n()) < 1e-14
    assert abs(function_ball("stieltjes", [CBF(3)], CBF).mid() - sage.stieltjes(3).n()) < 1e-14


def test_an_unknown_function_has_no_enclosure():
    assert function_ball("dickman_rho", [CBF(3)], CBF).contains_zero()
