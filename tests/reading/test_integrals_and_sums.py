"""Tests of ``sage_fps.reading.integrals_and_sums``."""

import numerics
import pytest
from sage.all import QQ, I, oo, var

from sage_fps import fps

x, n = var("x n")
THIRD = QQ((1, 3))
# The argument, and the point that x approaches from the right.
APPROACHES = [
    (x, 0),
    (-x, 0),
    (I * x, 0),
    (x, THIRD),
    (1 - x, 0),
    (1 + x, 0),
    (x - 1, 0),
    (x, oo),
    (x, -oo),
    (I + x, 0),
]
APPROACHES += [(at + way * x, 0) for at in (2, -2, 2 * I) for way in (1, I, -I)]


@pytest.mark.parametrize(
    ("held", "expected"),
    [
        ("exp(-a^2*t^2)*cos(2*x*t), t, 0, oo", "sqrt(pi)*exp(-x^2/a^2)/(2*a)"),
        ("exp(t^2)*erf(t), t, 0, sqrt(x)/2", "x*hypergeometric([1, 1], [3/2, 2], x/4)/(4*sqrt(pi))"),
        ("t^(a-1)*(1-t)^(b-1), t, 0, x", "x^a*hypergeometric([a, 1-b], [a+1], x)/a"),
        ("cos(x*sin(t)), t, 0, pi", "pi*bessel_J(0, x)"),
        ("1/sqrt(1-x*sin(t)^2), t, 0, pi/2", "elliptic_kc(x)"),
        ("exp(x*t)*sqrt(1-t^2), t, -1, 1", "pi*bessel_I(1, x)/x"),
        ("exp(-t^2), t, x, oo", "sqrt(pi)*erfc(x)/2"),
        ("(x-t)^2*exp(t), t, 0, x", "2*exp(x)-x^2-2*x-2"),
        ("sqrt(x-t)*t, t, 0, x", "4*x^(5/2)/15"),
        ("1/t+t, t, 1, x", "log(x)+(x^2-1)/2"),
    ],
)
def test_held_integrals(held, expected):
    assert numerics.is_right(fps(numerics.parse(f"integrate({held}, hold=True)"), x), numerics.parse(expected))
