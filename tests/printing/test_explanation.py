"""Tests of ``sage_fps.printing.explanation``."""

from sage.all import arcsin, exp, var

from sage_fps import fps

x, k, n, a = var("x k n a")


def test_explain_tells_the_derivation():
    text = str(fps(exp(arcsin(x))).explain())
    for part in ("(x^2 - 1)*y''(x) + x*y'(x) + y(x) = 0", "for n >= 0", "a(1) = 1", "symmetry number 2", "Proof:"):
        assert part in text
