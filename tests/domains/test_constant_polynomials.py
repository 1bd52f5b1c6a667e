import random

import pytest
from sage.all import QQ, SR, CyclotomicField, QuadraticField, polygen

from sage_fps.domains.bases import in_base
from sage_fps.domains.constants.symbolic import to_constant
from sage_fps.domains.factoring import factor
from sage_fps.domains.polynomials import (
    T,
    evaluate,
    from_sage_polynomial,
    gcd,
    polynomial,
    power_modulo,
    primitive,
    remainder,
    scaled,
    substituted,
    total,
)

FIELDS = [QuadraticField(2, "sqrt2"), CyclotomicField(7, "w"), QQ["a"].fraction_field(), QQ["a,b"].fraction_field()]


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_arithmetic_agrees_with_sage(field):
    generator, t = random.Random(1), polygen(field, "t")

    def some(degree):
        values = (sum(generator.randint(-3, 3) * g for g in (1, *field.gens())) / field(2) for _ in range(degree))
        return t.parent()([*values, field.gen()])

    def ours(p):
        return polynomial(map(to_constant, p.list()))

    def agrees(mine, expected):
        return [in_base(c, field) for c in mine.list()] == expected.list() and mine.degree() == expected.degree()

    for degrees in ((1, 1), (5, 2), (3, 4)):
        p, q = map(some, degrees)
        a, b, c = ours(p), ours(q), to_constant(field.gen() + 1)
        both, rational = a * b, T**2 - QQ((1, 3))
        assert agrees(both, p * q) and agrees(both - a * (b - 1), p) and not both - b * a
        assert agrees(both * rational + rational, (p * q + 1) * rational(t))
        assert agrees((both + T) % b, (p * q + t) % q) and agrees(both // a, q)
        assert agrees(both % rational, p * q % rational(t))
        assert agrees(both.derivative().shift(2).truncate(4), (p * q).derivative().shift(2).truncate(4))
        assert agrees(scaled(both, c), p * q * (field.gen() + 1)) and (both << 3).valuation() == (p * q).valuation() + 3
        assert agrees(substituted(both, 2, -1), (p * q)(2 * t - 1)) and agrees(a**3, p**3)
        assert in_base(evaluate(both, QQ(3)), field) == (p * q)(3) == in_base(both(3), field)
        assert agrees(gcd(both, a * rational), (p * q.gcd(rational(t))).monic())
        assert agrees(power_modulo(a, 3, b + 1), p**3 % (q + 1))
        assert both == ours(p * q) != a and both.dict() == ours(p * q).dict() and hash(both) == hash(ours(p * q))
        first, second = primitive([both, a])
        assert first * a == second * both
        assert sum(f.degree() * m for f, m in factor(both * a)) == 2 * p.degree() + q.degree()


def test_a_product_of_conjugates_is_rational():
    root = to_constant(SR(2).sqrt())
    assert scaled(polynomial([root, 1]) * polynomial([-root, 1]), QQ(2)).parent() is T.parent()


@pytest.mark.parametrize("field", [*FIELDS[:2], QuadraticField(-3, "r")], ids=str)
@pytest.mark.parametrize("seed", range(5))
def test_shortcuts_over_a_number_field_agree_with_sage(field, seed):
    generator, t, w = random.Random(seed), polygen(field, "t"), field.gen()

    def number():
        return (generator.randint(-3, 3) + generator.randint(0, 2) * w) / generator.randint(1, 3)

    def theirs(p):
        return t.parent()([in_base(c, field) for c in p.list()])

    pool = [t - number(), t - number(), 2 * t - 3, t, t**2 - 2, t**2 + 3, t**2 + number() * t + w]
    p, q = ((w + 1) * t.parent().prod(generator.choices(pool, k=count)) for count in (6, 2))
    a, b, point = from_sage_polynomial(p), from_sage_polynomial(q), number()
    assert theirs(a) == p and theirs(remainder(a, b)) == p % q and theirs(total([a, b, T, -a])) == q + t
    assert theirs(gcd(a, b)) == p.gcd(q) and theirs(gcd(a + 1, b)) == (p + 1).gcd(q)
    assert in_base(evaluate(a, to_constant(point)), field) == p(point)
    assert in_base(evaluate(T**3 - 2, to_constant(point)), field) == point**3 - 2
    with_generator = from_sage_polynomial(p * (t - w))
    assert {theirs(f): m for f, m in factor(with_generator)} == dict((p * (t - w)).factor())
