"""Tests of ``sage_fps.functions.table``."""

import numerics
import pytest
import sage.all as sage
from sage.all import QQ, SR, I, function, gamma, oo, var

from sage_fps import NoSeriesError, UndecidedError, fps, register_function
from sage_fps.compat import symbolic_function
from sage_fps.functions.table import BUILT_IN

x, n = var("x n")
ORDER = 5
THIRD = QQ((1, 3))
PARAMETERS = {
    **{
        name: [(THIRD,), (0,), (2,), (-1,), (-5 * QQ((1, 2)),)]
        for name in ("bessel_J", "bessel_I", "bessel_Y", "bessel_K", "struve_H", "struve_L")
    },
    **{name: [(THIRD,), (-2,), (0,), (-4 * THIRD,)] for name in ("gamma", "exp_integral_e")},
    "hypergeometric_U": [(THIRD, QQ((1, 4))), (THIRD, 1), (THIRD, 3), (THIRD, -1), (-2, THIRD)],
    "hypergeometric_M": [(THIRD, QQ((1, 4)))],
    "gen_laguerre": [(THIRD, QQ((1, 4)))],
    "jacobi_P": [(SR.var("a"), THIRD, QQ((1, 4)))],
    "gegenbauer": [(SR.var("a"), THIRD)],
    "hermite": [(SR.var("a"),)],
    "airy_ai": [(2,)],
    "airy_bi": [(2,)],
}
OTHERS = """
    hypergeometric([1/3,1/4],[2/5],x); hypergeometric([1/3,2/3],[1],x); hypergeometric([1/3,4/3],[11/3],x)
    hypergeometric([4/3,4/3],[2/3],x); hypergeometric([-3,1/2],[1/5],x); hypergeometric([1/2],[1/3,3],x)
    polylog(3,x); polylog(-2,x); exp(x); log(x); sin(x); cosh(x); sqrt(x); x^(1/3); lambert_w(x); gamma(x); psi(1,x)
    harmonic_number(x); harmonic_number(x,2); binomial(x,1/3); log(x,3)
"""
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


def calls():
    for name, count in BUILT_IN:
        for parameters in PARAMETERS.get(name, [(THIRD,)]) if count > 1 else [()]:
            yield SR(symbolic_function(name, count)(*map(SR, parameters), x))
    yield from (numerics.parse(text) for line in OTHERS.splitlines() for text in line.split(";") if text.strip())


@pytest.mark.parametrize("call", list(calls()), ids=str)
def test_row(call):
    expanded = 0
    for argument, at in APPROACHES:
        try:
            series = fps(call.subs({x: argument}), x, at)
        except (NoSeriesError, UndecidedError):
            continue
        expanded += 1
        assert numerics.agrees(series.truncate(ORDER), call.subs({x: argument}), at, order=ORDER), (
            argument,
            at,
        )
    assert expanded >= 8


def test_a_registered_function_works_like_a_built_in_one():
    clifford = function("clifford")
    register_function(clifford(n, x), [-1, n + 1, x], {0: 1 / gamma(n + 1)})
    assert fps(clifford(0, -(x**2) / 4) ** 2) == fps(sage.bessel_J(0, x) ** 2)
    assert fps("clifford(1, x)")[2] == QQ((1, 12))
    with pytest.raises(ValueError, match="built in"):
        register_function(sage.sin(x), [1, 0, 1], [0, 1])


@pytest.mark.parametrize(
    "text", ["1/log(x)", "log(-log(x))", "exp(x + 1/x)", "floor(1/x)", "x^x", "exp(1/x)/(1 - x)", "1/(1 + x^a)"]
)
def test_functions_without_a_series_are_refused(text):
    with pytest.raises(NoSeriesError, match="has no series at 0"):
        fps(numerics.parse(text), x)


def test_the_refusal_names_the_part_at_fault():
    with pytest.raises(NoSeriesError, match=r"^1/log\(x\) has no series"):
        fps(sage.sin(x) + sage.exp(1 / sage.log(x)))
