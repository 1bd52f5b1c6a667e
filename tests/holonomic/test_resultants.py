"""Tests of ``sage_fps.holonomic.resultants``."""

import pytest
from sage.all import QQ, exp, log, sin, tan, tanh, var

from sage_fps import fps
from sage_fps.holonomic.resultants import equation_by_resultants
from sage_fps.holonomic.translation import Translation

x = var("x")
COUNT = 30


@pytest.mark.parametrize("f", [tanh(x * tan(x / 2)), 1 / (exp(x) + log(1 + x)), x / (2 + sin(x))], ids=str)
def test_the_terms_of_the_function_solve_the_equation(f):
    series, translation, ring = fps(f), Translation(QQ.one()), QQ[["t"]]
    y = ring(series[0:COUNT], COUNT)
    equation = equation_by_resultants(translation, translation.element(series._node))
    total = sum(ring(p.list()) * ring.prod(y.derivative(k) for k in orders) for p, orders in equation)
    assert len(equation) > 2 and total.valuation() >= COUNT - 3
