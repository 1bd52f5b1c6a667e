"""Tests of ``sage_fps.reading.held.sums``, and of bound indices."""

import pytest
from sage.all import binomial, exp, factorial, oo, var
from sage.functions.other import symbolic_product, symbolic_sum

from sage_fps import LimitExceededError, UndecidedError, fps
from sage_fps.domains.constants.binders import carried_out, replaced

x, j, k, n = var("x j k n")


def test_finite_sums_and_products_are_carried_out():
    assert fps(symbolic_product(1 - x**k, k, 1, 3))[0:7] == [1, -1, -1, 0, 1, 1, -1]
    assert fps(x + k + symbolic_sum(k, k, 1, 3), x)[0] == k + 6
    assert fps(x * symbolic_sum(x**2, x, 0, 3))[0:3] == [0, 14, 0]
    assert fps(symbolic_sum(symbolic_sum(x**k, k, 0, k), k, 0, 2), x)[0:4] == [3, 2, 1, 0]


def test_a_value_is_not_captured():
    assert carried_out(replaced(symbolic_sum(n * k, k, 1, 3), n, k)).is_trivially_equal(6 * k)


def test_infinite_sums():
    assert fps(symbolic_sum(x**-k / factorial(k), k, 0, oo), x, oo) == fps(exp(1 / x), x, oo)
    assert fps(symbolic_sum(x**k / factorial(k) + x ** (2 * k), k, 0, oo), x) == fps(exp(x) + 1 / (1 - x**2))
    assert fps(symbolic_sum(x**k * symbolic_sum(binomial(k, j) ** 2, j, 0, k), k, 0, oo), x)[0:4] == [1, 2, 6, 20]


def test_refusals():
    with pytest.raises(UndecidedError, match="bounds must be integers"):
        fps(symbolic_sum(x**k, k, 0, n), x)
    with pytest.raises(LimitExceededError):
        fps(symbolic_sum(x**k, k, 0, 10**9), x)
