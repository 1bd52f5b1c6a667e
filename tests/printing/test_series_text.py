"""Tests of ``sage_fps.printing.series_text``."""

import sage.all as sage
from sage.all import arcsin, exp, var

from sage_fps import fps

x, a, k, n, j = var("x a k n j")


def test_the_index_captures_no_variable():
    formula = fps(exp(n * arcsin(j * k)), k).formula()
    assert all(str(summand.operands()[1]) == "m" for summand in formula.operands())
    assert "product(" in str(formula) and ", i, 0, m - 1)" in str(formula)


def test_latex_names_are_kept():
    omega = var("w", latex_name=r"\omega")
    assert r"{\omega}^{k}" in sage.latex(fps(exp(omega)))
    assert r"\sum" in sage.latex(fps(exp(omega)))


def test_printing_stops_before_the_coefficients_are_unreadable():
    text = str(fps(sage.csc(sage.hankel1(a, 1 - sage.I * x)), x))
    assert "O(x^" in text and len(text) < 30000
