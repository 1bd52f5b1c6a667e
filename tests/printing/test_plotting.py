"""Tests of ``sage_fps.printing.plotting``."""

from sage.all import exp, var

from sage_fps import (
    fps,
)

x, y, a, b, k = var("x y a b k")


def test_a_plot_has_the_function_and_each_partial_sum():
    lines = fps(exp(x)).plot((-1, 1), orders=[1, 2])
    assert [line.options()["legend_label"] for line in lines] == ["$e^{x}$", "order 1", "order 2"]
    assert [round(line[-1][1], 6) for line in lines] == [2.718282, 2, 2.5]
