"""Tests of ``sage_fps.calculus.inverse``."""

import numerics
import pytest
from sage.all import SR, cos, exp, log, sin, sqrt, var

from sage_fps import (
    inverse_series,
)

x, y, a, b, k = var("x y a b k")
ORDER = 9


@pytest.mark.parametrize(
    ("g", "at"),
    [(exp(sqrt(x)) - 1, 0), (x + sin(x), 0), (log(x), 2), (x + 1 / x, 0), (cos(x), 0), (-sqrt(x), 0)],
    ids=str,
)
def test_inverses_undo_their_functions(g, at):
    series = inverse_series(g, x, at, puiseux=True)
    _, point, direction = series.parent()._place.arguments()
    assert numerics.agrees(g.subs(x=SR(series.truncate(ORDER))), x, point, direction, order=ORDER - 2)
