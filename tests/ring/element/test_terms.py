"""Asking for one coefficient: ``sage_fps.ring.element.terms``."""

import pytest
from sage.all import QQ, exp, log, sin, var

from sage_fps import NoClosedFormError, fps

x, n, a = var("x n a")


@pytest.mark.parametrize("function", [exp(x), sin(x), x**2 / (1 - x), exp(x.sqrt())], ids=str)
@pytest.mark.parametrize("index", [n, 2 * n + 1, n - 1, n / 2], ids=str)
def test_a_symbolic_index_holds_at_every_natural_number(function, index):
    f = fps(function)
    assert [f[index].subs(n=i) for i in range(5)] == [f[index.subs(n=i)] for i in range(5)]


def test_an_index_beside_a_parameter():
    f = fps(x**a * exp(x), x)
    assert (f[a + 2], f[a + n].subs(n=3), fps((1 + x) ** n, x)[n].subs(n=5)) == (QQ((1, 2)), QQ((1, 6)), 1)
    with pytest.raises(ValueError, match="cannot tell"):
        f[n]
    with pytest.raises(NoClosedFormError):
        fps(exp(sin(x) + exp(x) - 1).sqrt() / log(2 + sin(x)))[n]


def test_monomials():
    for f in (fps(exp(x)), fps(exp(x), dir="-")):
        assert f.coefficient(x, 3) == f.coefficient(x**3) == f.coefficient(f.parent().gen(), 3) == QQ((1, 6))
    assert fps(x**2 * exp(1 / x)).coefficient(x, -1) == QQ((1, 6))
    assert fps(log(x) * exp(x)).coefficient(x**2 * log(x)) == QQ((1, 2))
    assert fps(log(x), at=1).coefficient(x - 1, 2) == QQ((-1, 2))
    with pytest.raises(ValueError, match="powers of x - 1"):
        fps(log(x), at=1).coefficient(x, 2)
