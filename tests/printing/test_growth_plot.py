"""Tests of ``sage_fps.printing.growth_plot``."""

import pytest
from sage.all import SR, exp, sqrt

from sage_fps import fps

x, a = SR.symbol("x"), SR.symbol("a")


def test_the_curves_approach_the_points():
    points, rough, fine = fps(1 / sqrt(1 - x + x**2)).plot_coefficients(30, terms=[1, 3])
    errors = [max(abs(u - v) for u, v in zip(points.ydata[-6:], line.ydata[-6:])) for line in (rough, fine)]
    assert len(points.xdata) == 30
    assert errors[1] < errors[0] / 100 < 1e-3


@pytest.mark.parametrize(("function", "words"), [(exp(a * x), "parameters a"), (1 + x, "finitely many terms")])
def test_what_cannot_be_plotted(function, words):
    with pytest.raises(ValueError, match=words):
        fps(function, x).plot_coefficients()
