import pytest
from sage.all import (
    AA,
    CC,
    QQ,
    SR,
    CyclotomicField,
    NumberField,
    QQbar,
    QuadraticField,
    dumps,
    latex,
    loads,
    polygen,
    sqrt,
)

from sage_fps import FormalPowerSeriesRing, fps
from sage_fps.domains.bases import in_base
from sage_fps.domains.constants.algebraic import field_element_expression, root_at, root_locations, to_algebraic_number
from sage_fps.domains.constants.symbolic import to_constant, to_expression

u, n = QQ["u"].gen(), SR.var("n")
PLAIN = NumberField(u**2 - 2, "r")
RELATIVE = PLAIN.extension(polygen(PLAIN) ** 2 + PLAIN.gen(), "s")
TALL = RELATIVE.extension(polygen(RELATIVE) ** 2 - RELATIVE.gen() - 1, "v")
QUARTIC = NumberField(u**4 - 10 * u**2 + 1, "c", embedding=CC(-0.3))
EMBEDDED = [
    CyclotomicField(5, "w"),
    CyclotomicField(8, "w"),
    QuadraticField(-3, "w"),
    NumberField(u**2 - 5, "w", embedding=CC(-2)),
    NumberField(2 * u**3 - 3, "w", embedding=CC(-0.5, -1)),
    QUARTIC,
]


def variable(field):
    return FormalPowerSeriesRing(field, "z").gen()


@pytest.mark.parametrize(
    "field", [*EMBEDDED, PLAIN, RELATIVE, TALL], ids=lambda field: str(field.defining_polynomial())
)
def test_formulas_use_the_generator(field):
    w, z = field.gen(), variable(field)
    f = 1 / (1 - w * z)
    assert f"{w}^k" in str(f)
    for g in (f, (w * z).exp(), (1 + w * z).sqrt()):
        assert "?" not in str(g) + latex(g) + str(g.explain())
        assert in_base(to_constant(g.general_term(n).subs(n=7)), field) == g[7]
    assert loads(dumps(f))[0:4] == [1, w, w**2, w**3]
    assert f"{w}^k" in str(loads(dumps(f)))


@pytest.mark.parametrize("field", EMBEDDED, ids=lambda field: str(field.defining_polynomial()))
def test_the_generator_keeps_its_embedding(field):
    w = field.gen()
    term = (w * variable(field)).exp().general_term(n).subs(n=5)
    assert abs(term.n() - CC(w) ** 5 / 120) < 1e-12
    assert field(term) == w**5 / 120


def test_a_field_keeps_its_meaning_in_its_extensions():
    r, s = PLAIN.gen(), RELATIVE.gen()
    assert (fps(1 / (1 - r * polygen(PLAIN, "x"))) + s)[1] == r
    f = (r * variable(PLAIN)).exp() * (s * variable(RELATIVE)).exp() + TALL.gen()
    assert f[0:3] == [1 + TALL.gen(), r + s, (r + s) ** 2 / 2]


@pytest.mark.parametrize("field", [NumberField(u**4 - 10 * u**2 + 1, "c"), QUARTIC, NumberField(u**6 + u**3 + 2, "c")])
def test_a_subfield_keeps_its_meaning(field):
    for subfield, _, _ in field.subfields()[1:-1]:
        for image in subfield.polynomial().roots(field, multiplicities=False):
            small = NumberField(subfield.polynomial(), "b", embedding=image)
            f = 1 / (1 - small.gen() * variable(small)) + field.gen()
            assert (f[1], f[3]) == (image, image**3)


def test_generators_that_share_a_field_leave_no_hidden_relation():
    s, w = to_constant(QuadraticField(6, "s").gen()), CyclotomicField(15, "w").gen()
    assert (s * to_constant(sqrt(2) * sqrt(3))).is_rational()
    assert (to_constant(w**3) - to_constant(CyclotomicField(5, "v").gen())).is_rational()
    root = (u**5 - u - 1).roots(QQbar, multiplicities=False)[2]
    assert (to_constant(root**2 + 1) - to_constant(root) ** 2).is_rational()
    assert to_constant(w) + to_constant(w**-1) != to_constant(sqrt(5))
    assert to_constant(w**3) + to_constant(w**-3) == to_constant(sqrt(5) / 2 - QQ((1, 2)))


def test_a_number_without_a_name_shows_its_polynomial():
    p = u**5 - u - 1
    for place, root in enumerate(p.roots(QQbar, multiplicities=False)):
        shown = to_expression(to_constant(root))
        assert str(shown) == f"root_of(t^5 - t - 1, {place})"
        assert QQbar(shown) == root == to_algebraic_number(to_constant(shown))


def test_close_roots_stay_apart():
    p = (u**7 - 2 * (10**6 * u - 1) ** 2).monic()
    roots = [root_at(p, place) for place in root_locations(p)[:2]]
    assert all(root.parent() is AA for root in roots) and abs(roots[0] - roots[1]) < 1e-25
    assert to_constant(roots[0]) != to_constant(roots[1])


def test_fields_without_a_common_embedding_do_not_mix():
    f, other = (PLAIN.gen() * variable(PLAIN)).exp(), NumberField(u**2 - 2, "b")
    for target in (other, QQbar):
        with pytest.raises(TypeError, match="no common embedding"):
            f.change_ring(target)
    with pytest.raises(TypeError):
        f + variable(other)
    assert variable(PLAIN).exp().change_ring(other)[2] == QQ((1, 2))


def test_an_element_is_shown_as_a_quotient_where_that_is_shorter():
    w = CyclotomicField(31, "w").gen()
    for element in (1 / w, w**2 / (w - 1), (2 * w + 3) / (w**3 - 5), w**7 + w**2 / 3 + 1):
        shown = field_element_expression(to_constant(element))
        assert len(str(shown)) < 25
        assert to_constant(shown) == to_constant(element)


@pytest.mark.parametrize("number", [CyclotomicField(5, "w").gen(), (u**3 - u - 1).roots(QQbar)[1][0]], ids=str)
def test_an_expression_with_an_algebraic_number_is_saved(number):
    expression = to_expression(to_constant(number)) ** n
    opened = loads(dumps(expression))
    assert str(opened) == str(expression) and QQbar(opened.subs(n=3)) == QQbar(number) ** 3


def test_unnamed_numbers_are_never_shown_as_decimals():
    a, z = (u**3 - u - 1).roots(QQbar)[1][0], FormalPowerSeriesRing(QQbar, "z").gen()
    series = (a * z).exp() / (1 - QQbar(3).sqrt() * z)
    shown = str(series.explain()) + latex(series.differential_equation()) + latex(series.recurrence())
    assert "?" not in shown and "root_of(t^3 - t - 1, 1)" in str(series.recurrence())
    rational = fps(1 / (1 - SR.var("x") - SR.var("x") ** 3))
    explicit = rational.formula(explicit_roots=True)
    term, index = explicit.operands()[:2]
    assert "?" not in str(explicit) and QQ(term.subs({index: 5, SR.var("x"): 1})) == rational[5]
