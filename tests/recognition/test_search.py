"""Tests of ``sage_fps.recognition.search``."""

import examples
import numerics
import pytest
from sage.all import (
    var,
)

from sage_fps import fps

x, k, n, a, b = var("x k n a b")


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
