"""Tests of ``sage_fps.calculus.functional.systems``."""

import pytest
from sage.all import SR, cos, exp, sin, var

from sage_fps import NoSeriesError, fps, implicit_series

x, u, v, w = var("x u v w")


@pytest.mark.parametrize(
    ("equations", "unknowns", "x0", "values"),
    [
        ([u - x * (1 + v) ** 2, v - x * (1 + u)], [u, v], 0, [0, 0]),
        ([u + u**2 - x - 2 * v**2, v + v**2 - x * (1 + u**2)], [u, v], 0, [0, 0]),
        ([sin(u) - x - v**2, v * exp(v) - x * cos(u)], [u, v], 0, [0, 0]),
        ([u * v - x, u + w - 3, v**2 + w**2 - 5 * x], [u, v, w], 1, [1, 1, 2]),
    ],
    ids=str,
)
def test_solutions_satisfy_the_system(equations, unknowns, x0, values):
    solutions = implicit_series(equations, x, unknowns, x0, values)
    assert [series[0] for series in solutions] == values
    first_terms = {y: SR(series.truncate(7)) for y, series in zip(unknowns, solutions)}
    assert all(fps(equation.subs(first_terms), x, x0)[0:7] == [0] * 7 for equation in equations)


def test_bad_systems():
    with pytest.raises(NoSeriesError, match="Jacobian"):
        implicit_series([u + v - x, (u + v) ** 2], x, [u, v])
    with pytest.raises(ValueError, match="does not satisfy"):
        implicit_series([u - 1, v], x, [u, v])
    with pytest.raises(ValueError, match="1 equations"):
        implicit_series([u - x], x, [u, v])
