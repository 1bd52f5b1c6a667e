"""The short ways to local types agree with known solutions, and with the exact way."""

import pytest
from sage.all import QQ, SR, sqrt

from sage_fps.domains.constants.symbolic import to_constant
from sage_fps.domains.polynomials import T, polynomial, product, scaled, substituted
from sage_fps.solvers.local_types import exponents_at_infinity, narrowed_class, singular_classes

SCALARS = [QQ(3), 1 + sqrt(2), SR.var("a")]


def annihilating(first, second):
    """The recurrence of two terms, each given by the numerator and the denominator of its ratio."""

    def values(top, bottom):
        later_top, later_bottom = substituted(top, 1, 1), substituted(bottom, 1, 1)
        return [product(bottom, later_bottom), product(top, later_bottom), product(top, later_top)]

    p, q = values(*first), values(*second)
    return [product(p[i], q[j]) - product(p[j], q[i]) for i, j in ((1, 2), (2, 0), (0, 1))]


@pytest.mark.parametrize("scalar", SCALARS, ids=str)
@pytest.mark.parametrize("slope", [-2, 0, 1])
def test_exponents_at_simple_and_double_roots(scalar, slope):
    c, above, below = to_constant(scalar), T ** max(slope, 0), T ** max(-slope, 0)

    def term(base, exponent):
        """base^n * gamma(n)^slope * gamma(n + exponent)/gamma(n)."""
        return scaled(product(above, polynomial([exponent, 1])), base), below * T

    simple = annihilating(term(c, c + 1), term(QQ(5), QQ((1, 3))))
    found = exponents_at_infinity(simple, slope, [polynomial([-c, 1]), T - 5])
    assert [p.list() for p in found] == [[-c - 1, 1], [QQ((-1, 3)), 1]]
    double = annihilating(term(c, c), term(c, QQ((1, 3))))
    assert exponents_at_infinity(double, slope, [polynomial([-c, 1])])[0].list() == [c / 3, -c - QQ((1, 3)), 1]


@pytest.mark.parametrize("scalar", SCALARS, ids=str)
def test_conjugate_bases_have_an_exponent_only_if_they_share_it(scalar):
    c, cubic = to_constant(scalar), T**3 - T - 1
    # The terms z^n/(n + c), for the three roots z.
    recurrence = [scaled(polynomial([c + i, 1]), weight) for i, weight in enumerate(cubic.list())]
    assert exponents_at_infinity(recurrence, 0, [cubic]) == [T + 1]
    assert exponents_at_infinity([recurrence[0] + 1, *recurrence[1:]], 0, [cubic]) == [1]


@pytest.mark.parametrize("scalar", SCALARS, ids=str)
def test_likely_bounds_are_the_proved_ones(scalar):
    c = to_constant(scalar)
    recurrence = annihilating((polynomial([c, 1]), T**2 + 1), (scaled(2 * T + 1, c), (T + 3) ** 2))
    classes = singular_classes(recurrence)
    likely = [narrowed_class(recurrence, singular) for singular in classes]
    assert likely == [narrowed_class(recurrence, singular, True) for singular in classes] != classes
