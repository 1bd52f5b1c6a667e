"""Residues and principal parts, against Laurent expansions at each pole."""

import random

import pytest
from sage.all import GF, QQ, SR, LaurentSeriesRing, NumberField, QQbar, exp, polygen, prod, var

from sage_fps import fps, kovacic_cases, partial_fractions, poles_with_residue, principal_parts, residue_polynomial

x = polygen(QQ, "x")
POLES = [x, x - 1, x + 2, 2 * x - 3, x**2 + 1, x**2 - 2, x**2 + x + 1]
K = NumberField(x**8 - x**4 + 1, "z", embedding=QQbar.zeta(24))  # holds all these poles


def random_function(seed):
    generator = random.Random(seed)
    bottom = prod(p ** generator.randint(1, 3) for p in generator.sample(POLES, 3))
    top = x.parent()([generator.randint(-3, 3) for _ in range(generator.randint(1, bottom.degree() + 2))]) or x**0
    # Symmetric functions and logarithmic derivatives make poles share their residues.
    return [top / bottom, bottom.derivative() / bottom, top(x**2) / ((x**2 + 1) * (x**2 - 2) * (x**2 - 1)) ** 2][
        seed % 3
    ]


def laurent_parts(f):
    """The residues of order 1, 2, ... by pole, from Sage's Laurent series."""
    t, parts = LaurentSeriesRing(K, "t", default_prec=8).gen(), {}
    for pole, order in f.denominator().roots(K):
        series = f.numerator()(pole + t) / f.denominator()(pole + t)
        parts[pole] = [series[-m] for m in range(1, order + 1)]
    return parts


@pytest.mark.parametrize("seed", range(18))
def test_residue_polynomials(seed):
    f, t = random_function(seed), polygen(K, "t")
    parts = laurent_parts(f).values()
    for n in range(1, 4):
        for m in range(1, n + 1):
            assert residue_polynomial(f, n, m) == prod(t - part[m - 1] for part in parts if len(part) == n)
    assert residue_polynomial(f) == prod(t - part[0] for part in parts)


@pytest.mark.parametrize("seed", range(18))
def test_principal_parts_group_the_poles(seed):
    f, groups = random_function(seed), {}
    for pole, part in laurent_parts(f).items():
        groups.setdefault(tuple(part), []).append(pole)
    found = principal_parts(f)
    assert len(found) == len(groups)
    assert [len(part.residues) for part in found] == sorted(map(len, groups))
    for residues, poles in groups.items():
        (part,) = (
            p
            for p in found
            if len(p.residues) == len(residues)
            and all(abs((QQbar(a) - b).n(99)) < 1e-20 for a, b in zip(residues, p.residues))
        )
        assert part.poles.degree() == len(poles)
        assert all(abs(part.poles(QQbar(pole)).n(99)) < 1e-20 for pole in poles)


@pytest.mark.parametrize("seed", range(18))
def test_partial_fractions_add_up(seed):
    f = random_function(seed)
    parts = partial_fractions(f)
    assert parts.sum() == f
    assert QQ(SR(parts).subs(x=7)) == f(7)


@pytest.mark.parametrize("seed", range(12))
def test_poles_that_share_a_residue(seed):
    f, z = random_function(seed), polygen(K, "x")
    parts = laurent_parts(f)
    for part in parts.values():
        shared = prod(z - pole for pole, other in parts.items() if len(other) == len(part) and other[0] == part[0])
        assert poles_with_residue(f, len(part), 1, part[0]) == shared


def test_degenerate_subresultants():
    # Mulders's example, where a subresultant vanishes at a residue unless it is made primitive.
    f = (x**4 + x**3 + x**2 + x + 1) / (x**5 + x**4 + 2 * x**3 + 2 * x**2 - 2 + 4 * K(-1).sqrt() * x**0)
    assert sum(part.poles.degree() for part in principal_parts(f)) == 5
    # All poles share the residue; no pole has it; and the residues have the multiplicities 1, 2 and 3.
    assert poles_with_residue(2 * x / (x**2 - 3), 1, 1, 1) == x**2 - 3
    assert poles_with_residue(1 / x, 1, 1, 2) == 1
    factors = [x, x**2 + 1, x**3 - 2]
    g = sum(i * p.derivative() / p for i, p in enumerate(factors, 1))
    assert [poles_with_residue(g, 1, 1, i) for i in (1, 2, 3)] == factors


def test_no_splitting_field_is_built():
    p, q = x**41 - x - 1, x**37 + 3 * x + 3
    assert sorted(map(tuple, principal_parts(p.derivative() / p + 2 * q.derivative() / q))) == [(q, [2]), (p, [1])]


def test_other_fields_and_symbolic_input():
    a, y = var("a y")
    assert str(residue_polynomial(1 / (y**2 - a), 1, 1, x=y)) == "t^2 - 1/4/a"
    z = polygen(QQbar, "z")
    assert [part.residues for part in principal_parts(1 / (z - QQbar(2).sqrt()) ** 2)] == [[0, 1]]
    assert partial_fractions(1 / (y**3 + a * y + 1) ** 2, y) == 1 / (y**3 + a * y + 1) ** 2


@pytest.mark.parametrize(
    ("r", "cases"),
    [
        (x, []),
        (x**2 + 1, [1]),
        (1 / x - 3 / (16 * x**2), [2]),
        (1 / x**2, [1, 2]),
        (2 / (x**2 + 1), [1, 3]),
        (1 / x**3, [2]),
        (-3 / (16 * x**2) - 2 / (9 * (x - 1) ** 2) + 3 / (16 * x * (x - 1)), [1, 2, 3]),
    ],
)
def test_kovacic_cases(r, cases):
    assert kovacic_cases(r) == cases


def test_bad_input():
    for n, m in ((1, 2), (0, 0), (2, -1), (QQ((3, 2)), 1), (2, None)):
        with pytest.raises(ValueError, match="0 < m <= n"):
            residue_polynomial(1 / x, n, m)
    with pytest.raises(ValueError, match="not a rational function"):
        principal_parts(exp(SR.var("x")))
    with pytest.raises(ValueError, match="characteristic"):
        residue_polynomial(1 / polygen(GF(7)))


@pytest.mark.parametrize(("degree", "power"), [(50, 1), (10, 5)])
def test_large_denominators(degree, power):
    generator, n = random.Random(degree), var("n")
    bottom = x.parent()([generator.randint(1, 99) for _ in range(degree + 1)]) ** power
    series, expected = fps(1 / bottom), bottom.inverse_series_trunc(301)
    assert QQ(series.general_term(n).subs(n=17)) == expected[17]
    assert series[300] == expected[300]
    assert series[300].parent() is QQ
