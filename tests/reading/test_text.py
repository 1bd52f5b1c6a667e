"""Tests of ``sage_fps.reading.text``."""

import pytest
from sage.all import QQ, QQbar, var

from sage_fps import LimitExceededError, fps

x = var("x")


@pytest.mark.parametrize(
    "text", ["10^10^10*x", "(2*x)^(10^10)", "factorial(10^9)*x", "(10^9)!*x", "1e9999999999*x", "chebyshev_T(10^7, x)"]
)
def test_a_huge_number_is_refused_before_it_is_computed(text):
    with pytest.raises(LimitExceededError):
        fps(text, x)


def test_a_huge_exponent_alone_is_no_huge_number():
    assert fps("x^(10^10)*(-1)^(10^10)", x).valuation() == 10**10
    assert fps("binomial(10^10, 1)*x", x)[1] == 10**10


def test_constants_read_as_they_print():
    assert fps("hypergeometric((1,), (2, 3), x)", x)[1] == QQ((1, 6))
    assert QQbar(fps("root_of(t^3 - 2, 0)*x", x)[1]) == QQbar(2) ** QQ((1, 3))
    with pytest.raises(ValueError, match="irreducible"):
        fps("root_of(t^2 - 1, 0)*x", x)


@pytest.mark.parametrize(
    "text",
    [
        "arcsin(x)^2",
        "exp(arcsin(x))",
        "bessel_J(a, x)",
        "airy_ai(x)",
        "sin(x + a)",
        "arccos(x)",
        "x^2/(1 - 11*x)^3",
        "sin(sqrt(x))",
    ],
)
def test_a_printed_series_reads_back(text):
    series = fps(text, x)
    assert fps(str(series), x) == series
