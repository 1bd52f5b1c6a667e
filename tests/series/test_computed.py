"""Tests of ``sage_fps.series.computed``."""

import pytest
from sage.all import QQ, SR, QuadraticField, catalan_number, dumps, euler_phi, exp, factorial, imag_part, sqrt, var

from sage_fps import FormalPowerSeriesRing, FPSError, UndecidedError

x = var("x")
R = FormalPowerSeriesRing(QQ, "x")


def test_coefficients_come_from_the_function():
    assert R(euler_phi, valuation=1)[0:7] == [0, 1, 1, 2, 2, 4, 2]
    assert R(euler_phi, valuation=1)[10**6] == 400000
    assert (R(lambda n: 1 / factorial(n)) ** 2)[0:9] == R(exp(2 * x))[0:9]
    assert FormalPowerSeriesRing(QQ, "x", 1, "-")(lambda n: n)[0:4] == [0, 1, 2, 3]
    field = QuadraticField(2, "r")
    assert (R.change_ring(field)(lambda n: field.gen() ** n) ** 2)[3] == 8 * field.gen()


def test_the_function_may_use_earlier_coefficients():
    f = R(lambda n: sum(f[i] * f[n - 1 - i] for i in range(n)) if n else 1)
    assert f[0:12] == [catalan_number(n) for n in range(12)]


def test_nothing_is_concluded_from_first_terms():
    f = R.change_ring(SR)(lambda n: sqrt(SR(30 - n)))
    assert f.apply(imag_part)[34] == 2
    with pytest.raises(UndecidedError):
        bool(R(lambda n: 1) == R(1 / (1 - x)))


def test_errors():
    with pytest.raises(FPSError, match="cannot be saved"):
        dumps(R(euler_phi) + 1)
    with pytest.raises(TypeError, match="at the index 2"):
        R(lambda n: sqrt(n))[0:3]
    with pytest.raises(ValueError, match="one variable"):
        FormalPowerSeriesRing(QQ, "x,y")
