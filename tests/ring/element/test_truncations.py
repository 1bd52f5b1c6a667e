"""The methods that Sage's series have give what Sage's give."""

import random

import pytest
from sage.all import QQ, SR, PowerSeriesRing, cos, exp, log, oo, sin, sqrt, tan, var

from sage_fps import fps

x, a = var("x a")
P = PowerSeriesRing(QQ, "x", default_prec=30)
p = P.gen()
PAIRS = {
    "exp": (exp(x + x**3), (p + p**3).exp()),
    "root": (x**2 * sqrt(1 + x), p**2 * (1 + p).sqrt()),
    "even": (log(1 + x**2) + 1, (1 + p**2).log() + 1),
}


@pytest.mark.parametrize("name", PAIRS)
def test_against_sages_power_series(name):
    ours, theirs = fps(PAIRS[name][0]), PAIRS[name][1]
    assert ours.coefficients(7) == theirs.coefficients()[:7] == list(ours.coefficients()[:7])
    assert ours.exponents(7) == theirs.exponents()[:7]
    assert ours.padded_list(9) == theirs.padded_list(9)
    assert ours.egf_to_ogf()[0:9] == theirs.egf_to_ogf().padded_list(9)
    assert ours.ogf_to_egf()[0:9] == theirs.ogf_to_egf().padded_list(9)
    assert ours.V(3)[0:20] == theirs.V(3).padded_list(20)
    assert ours.valuation_zero_part()[0:9] == theirs.valuation_zero_part().padded_list(9)
    assert ours.solve_linear_de(9, b=x, f0=2).list() == theirs.solve_linear_de(9, b=p, f0=2).padded_list(9)
    numbers = random.Random(name)
    for m, n in [(numbers.randint(2, 6), numbers.randint(0, 5)) for _ in range(4)]:
        assert ours.pade(m, n) == theirs.pade(m, n)


def test_a_list_of_coefficients_ends_where_the_series_does():
    assert fps(sin(x) ** 2 + cos(x) ** 2 + x**50).coefficients(5) == [1, 1]
    assert list(fps(cos(3 * x.arccos())).coefficients()) == [-3, 4]


def test_pade_with_parameters_and_at_other_points():
    assert SR(fps(exp(a * x), x).pade(1, 1) * (2 - a * x) - (2 + a * x)).normalize() == 0
    assert (fps(log(x), x, 1).pade(1, 1) - 2 * (x - 1) / (x + 1)).normalize() == 0
    assert (fps(exp(x), dir="-").pade(1, 1) - (2 + x) / (2 - x)).normalize() == 0


def test_residues():
    assert fps(tan(x), x, SR.pi() / 2).residue() == fps(tan(x), x, SR.pi() / 2, dir="-").residue() == -1
    assert fps(x / (x**2 + 1), x, oo).residue() == fps(x / (x**2 + 1), x, -oo).residue() == -1


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: fps(log(x)).coefficients(2), "logarithms"),
        (lambda: fps(1 / x).padded_list(2), "power series"),
        (lambda: fps(exp(sqrt(x))).egf_to_ogf(), "power series"),
        (lambda: fps(exp(x)).degree(), "known to end"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
