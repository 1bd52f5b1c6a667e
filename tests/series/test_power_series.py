"""The same computation in two domains agrees."""

import random

import pytest
from sage.all import CC, QQ, SR, CyclotomicField, NumberField, PowerSeriesRing, QuadraticField, factorial, pi, sqrt

from sage_fps import FormalPowerSeriesRing, fps
from sage_fps.domains.constants.symbolic import to_constant
from sage_fps.domains.polynomials import polynomial
from sage_fps.series.power_series import reverted, unit_power

u = QQ["u"].gen()
BASE = NumberField(u**2 - 3, "r")
FIELDS = [
    QuadraticField(-7, "w"),
    NumberField(3 * u**3 - u / 2 - 1, "w", embedding=CC(0.8)),
    CyclotomicField(7, "w"),
    BASE.extension(BASE["v"]([BASE.gen(), 1, 1]), "w"),
    QQ["a"].fraction_field(),
    QuadraticField(2, "w")["a"].fraction_field(),
]
COUNT = 26  # past the lengths at which Newton's iteration takes over


def some_element(field, generator):
    below = field.base_ring()
    return sum(generator.randint(1, 3) * g for g in (field.gen(), field(below.gen()))) + QQ(
        (generator.randint(-2, 2), 3)
    )


def sage_series(ring, coefficient):
    return ring([coefficient(k) / QQ(factorial(k)) for k in range(COUNT)], COUNT)


@pytest.mark.parametrize("field", FIELDS, ids=["quadratic", "cubic", "cyclotomic", "relative", "QQ(a)", "K(a)"])
def test_functions_of_a_dense_series_agree_with_sage(field):
    count = COUNT if field is not FIELDS[-1] else 13
    generator = random.Random(3)
    values = [0, *(some_element(field, generator) for _ in range(6))]
    ours, ring = FormalPowerSeriesRing(field, "z")(values), PowerSeriesRing(field, "z")
    theirs = ring(values, count)
    sine = sage_series(ring, lambda k: k % 2 * (-1) ** (k // 2))
    for mine, expected in [
        ((ours.exp() - 1).exp(), (theirs.exp(count) - 1).exp(count)),
        (1 / (1 - ours.sin()), 1 / (1 - sine(theirs))),
        ((2 - ours.exp()) ** QQ((-2, 3)), ((2 - theirs.exp(count)).log(count) * QQ((-2, 3))).exp(count)),
    ]:
        assert mine[0:count] == expected.padded_list(count)


WORK = [
    lambda c, x: 1 / (1 + c - x.sin()),
    lambda c, x: (x.tan() / (c - 2) + c * x**2).exp(),
    lambda c, x: (1 + x.exp() * x / c) ** c,
    lambda c, x: (c * x.arctan()).cos() / (c + x.exp()),
]


@pytest.mark.parametrize("work", WORK)
def test_a_parameter_agrees_with_numbers_put_for_it(work):
    x, a = SR.var("x a")
    general = fps(work(a, x), x)[0:15]
    for value in (QQ((5, 7)), QuadraticField(5, "s").gen() + 1):
        z = FormalPowerSeriesRing(value.parent(), "z").gen()
        assert [c(value) for c in general] == work(value, z)[0:15]


def test_a_number_field_agrees_with_the_general_constants():
    x, s = SR.var("x"), QuadraticField(2, "s").gen()
    z = FormalPowerSeriesRing(s.parent(), "z").gen()
    # With two transcendental constants, the first series is computed by the plain recurrences.
    general = fps((sqrt(2) * (x * pi).sin() + (x * pi) ** 2).exp() * SR(3).log(), x)[0:14]
    expected = (s * z.sin() + z**2).exp()[0:14]
    for n, (first, second) in enumerate(zip(general, expected)):
        assert abs((first / pi**n / SR(3).log()).n(200) - second.n(200)) < 1e-50


def test_composition_and_long_rational_series():
    w = CyclotomicField(5, "w").gen()
    z = FormalPowerSeriesRing(w.parent(), "z").gen()
    inner = w * z.sin() + z**2
    assert inner.revert()(inner)[0:16] == [0, 1] + [0] * 14
    ring = PowerSeriesRing(QQ, "z")
    sine = ring([k % 2 * (-1) ** (k // 2) / QQ(factorial(k)) for k in range(70)], 210)(3 * ring.gen() ** 3)
    assert fps(1 / (1 - (3 * SR.var("x") ** 3).sin()))[0:210] == (1 / (1 - sine)).padded_list(210)


@pytest.mark.parametrize("count", [12, 17])
def test_reversion_agrees_with_lagrange(count):
    unit = polynomial([1, *(to_constant(FIELDS[2].gen() ** k + k) for k in range(count))])
    assert reverted(unit, count).list() == [unit_power(unit, QQ(-n), n)[n - 1] / n for n in range(1, count + 1)]


@pytest.mark.parametrize("minimal", [u**2 - 2, u**2 + u + 1, 3 * u**2 - u / 2 + 5])
def test_a_long_inverse_over_a_quadratic_field(minimal):
    field, generator, count = NumberField(minimal, "w"), random.Random(4), 70
    values = [field(1), *(some_element(field, generator) for _ in range(count))]
    found = unit_power(polynomial(map(to_constant, values)), QQ(-1), count)
    expected = ~PowerSeriesRing(field, "t")(values, count)
    assert found.list() == list(map(to_constant, expected.list()))
