"""The general term of a family: its candidate forms, each with what it costs to read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sage.all import QQ

from ...domains.accessors import rational_content
from ...domains.constants.field import Scalar, atoms_of, is_rational, narrow, rational_gcd
from ...domains.constants.signs import looks_negative
from ...domains.polynomials import T, polynomial, product, scaled
from ...formulas.term import Products, Term
from ..tree import nodes
from ..tree.nodes import UNIT, Call, Factors, Leaf, Power, Tree, as_linear, linear
from ..tree.symbolic import constant_tree, tidy_product
from ..tree.text import collected, text
from .arrangements import Arrangement, arrangements, arrangements_of, layouts
from .factored import Exponents, Factored, Summand, content_of, polynomial_tree
from .factorials import Layout
from .inner_sums import factor_tree
from .names import Style
from .root_sums import root_summand
from .scale import Monomial, best_scale
from .second_order import are_conjugate, pair_forms

MANY_SUMMANDS = 6  # a longer sum gets one arrangement only

Candidate = tuple[float, Tree]


def best_term(terms: tuple[Term, ...], low: int, style: Style, monomial: Monomial | None = None) -> Candidate:
    return nodes.shortest((found[0], found) for found in candidates(terms, low, style, monomial))


def candidates(terms: tuple[Term, ...], low: int, style: Style, monomial: Monomial | None) -> Iterator[Candidate]:
    """Forms of the sum of terms with the same products, times the monomial, that hold for each k from ``low`` on."""
    summands, products = _summands(terms, style), terms[0].products
    if len(summands) > 1:
        yield from _with_bracket(summands, products, low, style, monomial)
        return
    for arranged, base, named in _single_arrangements(summands[0], products, low, style):
        scale = best_scale(arranged.constant, base * arranged.growth, style.k, monomial)
        tree = scale.around([*arranged.polynomials, *arranged.factors, *named])
        yield tree.length + scale.extra + arranged.extra, tree


def _single_arrangements(
    summand: Summand, products: Products, low: int, style: Style
) -> Iterator[tuple[Arrangement, Scalar, Factors]]:
    if not any(isinstance(factor, Power) for factor, _ in summand.factors):
        found = arrangements(summand.weight, products, summand.base, low, style)
        yield from ((arranged, summand.base, summand.factors) for arranged in found)
        return
    for layout in layouts(summand.weight, products, summand.base, low, style):
        for folded, base, named in _with_self_powers(layout, summand):
            yield from ((arranged, base, named) for arranged in arrangements_of(folded, style))


def _summands(terms: tuple[Term, ...], style: Style) -> list[Summand]:
    found: list[Summand] = []
    pending, growth = list(terms), UNIT
    if terms[0].products and len(terms) > 1:  # the bases that are shown include what factorials give up
        growth = Layout(Factored(UNIT, {}), terms[0].products, style.k, 0).growth
    while pending:
        term = pending.pop(0)
        named = [factor_tree(factor, style) for factor in term.factors]
        is_alone = term.roots is not None or is_rational(term.base)
        place = None if is_alone else next((i for i, t in enumerate(pending) if are_conjugate(term, t, style)), None)
        if place is not None:
            first, second = (t._replace(base=t.base * growth) for t in (term, pending.pop(place)))
            forms = list(pair_forms(first, second, style))
            best = nodes.shortest((_rough_length(form, style.k) if len(forms) > 1 else 0, form) for form in forms)
            parts = [part._replace(base=narrow(part.base / growth)) for part in best]
        else:
            parts = [Summand.of(term.rational, term.base) if term.roots is None else root_summand(term, style)]
        found += [_times(part, named) for part in parts] if named else parts
    return found


def _times(summand: Summand, named: list[Tree]) -> Summand:
    scale, factors = nodes.parts_of(nodes.times(*named))
    weight = summand.weight._replace(constant=summand.weight.constant * scale)
    return Summand(weight, summand.base, collected([*summand.factors, *factors]))


def _rough_length(form: list[Summand], k: Leaf) -> float:
    unit = Factored(content_of([summand.weight.constant for summand in form]), {})
    rest = nodes.add(_plain(s._replace(weight=s.weight.over(unit), base=UNIT), k) for s in form)
    outside = () if is_rational(unit.constant) else nodes.parts_of(constant_tree(unit.constant))[1]
    return rest.length + sum(factor.length for factor, _ in outside) / 2


def _with_self_powers(layout: Layout, summand: Summand) -> Iterator[tuple[Layout, Scalar, Factors]]:
    """A factor like (k + 1)^(k - 1) takes up the powers of its base, and perhaps the sign."""
    k = layout.k
    for place, (factor, count) in enumerate(summand.factors):
        if not isinstance(factor, Power) or count != 1:
            continue
        base, exponent = as_linear(factor.base, k), as_linear(factor.exponent, k)
        if base is None or exponent is None or base[0] <= 0 or exponent[0] != 1 or exponent[1].denominator() > 1:
            continue
        if base[0] * layout.low + base[1] <= 0:
            continue
        other = layout.with_plain_factorial(base[1])
        taken = other.exponents.pop((base[1] / base[0],), 0)
        other.constant /= base[0] ** taken
        for sign in (1, -1) if looks_negative(summand.base) else (1,):
            signed = other.copy()
            signed.constant *= QQ(sign) ** (exponent[1] + taken)
            power = Power(linear(k, sign * base[0], sign * base[1]), linear(k, 1, exponent[1] + taken))
            yield signed, sign * summand.base, (*summand.factors[:place], (power, 1), *summand.factors[place + 1 :])
        return
    yield layout, summand.base, summand.factors


def _with_bracket(
    summands: list[Summand], products: Products, low: int, style: Style, monomial: Monomial | None
) -> Iterator[Candidate]:
    """What the summands share, times the sum of the rest."""
    k, choices = style.k, 1 if len(summands) > MANY_SUMMANDS else None
    named, summands = _shared_factors(summands)
    constants = [summand.weight.constant for summand in summands]
    contents = [content_of(constants)]
    if any(atom.is_algebraic for atom, _ in atoms_of(constants)):  # they have no gcd to speak of
        contents += constants[:2]
    for common in [Factored(c, exponents) for c in contents for exponents in _shared_polynomials(summands)][:choices]:
        rest = [summand._replace(weight=summand.weight.over(common)) for summand in summands]
        for extra, constant, growth, polynomials, factors in arrangements(common, products, rest[0].base, low, style):
            bases = [narrow(summand.base * growth) for summand in rest]
            for shared in _shared_bases(bases)[:choices]:
                for unit in _units(rest, bases, shared)[:choices]:
                    inner = [
                        Summand(s.weight._replace(constant=s.weight.constant / unit), narrow(b / shared), s.factors)
                        for s, b in zip(rest, bases)
                    ]
                    scale = best_scale(constant * unit, shared, k, monomial)
                    more, bracket = _bracket(inner, k)
                    tree = scale.around([*polynomials, (bracket, 1), *factors, *named])
                    yield tree.length + scale.extra + extra + more, tree


def _shared_factors(summands: list[Summand]) -> tuple[Factors, list[Summand]]:
    if not all(summand.factors for summand in summands):
        return (), summands
    keys = [[(text(tree), exponent) for tree, exponent in summand.factors] for summand in summands]
    common = set.intersection(*map(set, keys))
    rest = [
        summand._replace(factors=tuple(pair for pair, key in zip(summand.factors, own) if key not in common))
        for summand, own in zip(summands, keys)
    ]
    return tuple(pair for pair, key in zip(summands[0].factors, keys[0]) if key in common), rest


def _shared_polynomials(summands: list[Summand]) -> list[Exponents]:
    """The greatest common divisor, with the common denominator and without."""
    keys = dict.fromkeys(key for summand in summands for key in summand.weight.exponents)
    columns = {key: [summand.weight.exponents.get(key, 0) for summand in summands] for key in keys}
    cleared = {key: min(column) for key, column in columns.items() if min(column)}
    plain = {key: min(column, key=abs) for key, column in columns.items() if min(column) > 0 or max(column) < 0}
    return [plain] if plain == cleared else [plain, cleared]


def _shared_bases(bases: list[Scalar]) -> list[Scalar]:
    ratios = [base / bases[0] if is_rational(base / bases[0]) else None for base in bases]
    if any(ratio is None for ratio in ratios):
        return [UNIT]
    divisor = narrow(bases[0] * rational_gcd(map(narrow, ratios)))
    divisor = -divisor if looks_negative(divisor) and not all(map(looks_negative, bases)) else divisor
    options = [divisor, QQ(divisor.numerator())] if is_rational(divisor) else [divisor]
    return list(dict.fromkeys(options))


def _units(summands: list[Summand], bases: list[Scalar], shared: Scalar) -> list[Any]:
    """Rational numbers to take out of the bracket: 3^(k + 1) - 1 wants none, and 1 - 1/2^(k + 1) that of its 1."""
    plain = (s.weight.constant for s, base in zip(summands, bases) if base == shared and not s.factors)
    units = [UNIT, *(abs(narrow(constant)) for constant in plain if is_rational(constant))]
    if any(summand.weight.exponents for summand in summands):
        written = [summand.weight.cleared_constant() for summand in summands]
        units.insert(0, rational_content(written))
    sign = -1 if all(looks_negative(summand.weight.constant) for summand in summands) else 1
    return [sign * unit for unit in dict.fromkeys(units)]


def _bracket(summands: list[Summand], k: Leaf) -> Candidate:
    """The fastest growing first."""
    terms: list[Tree] = []
    extra = 0.0
    for summand in sorted(summands, key=_place):
        if summand.base == 1 and not summand.factors:
            terms += nodes.terms_of(_plain(summand, k))
            continue
        constant, polynomials = summand.weight.written(k)
        sign = -1 if looks_negative(constant) else 1  # 1 - (-1)^k, not 1 + (-1)^(k + 1)
        scale = best_scale(sign * constant, summand.base, k)
        tree = scale.around([*polynomials, *summand.factors])
        terms.append(tree if sign > 0 else tidy_product(*nodes.parts_of(nodes.negated(tree))))
        extra += scale.extra
    return extra, nodes.add_without_minus(terms)


def _place(summand: Summand) -> tuple[Any, ...]:
    is_wave = any(isinstance(tree, Call) and tree.name in ("sin", "cos") for tree, _ in summand.factors)
    if is_wave and summand.base == 1:
        return 2, 0, 0
    if not is_rational(summand.base) or summand.factors:
        return 0, 0, 0
    return 1, -abs(summand.base), -summand.base


def _plain(summand: Summand, k: Leaf) -> Tree:
    """A summand whose base is 1; a polynomial is multiplied out if that is shorter."""
    constant, polynomials = summand.weight.written(k)
    factored = best_scale(constant, UNIT, k).around([*polynomials, *summand.factors])
    exponents = summand.weight.exponents
    if summand.factors or not exponents or min(exponents.values()) < 0:
        return factored
    whole = product(T**0, *(polynomial([*key, 1]) ** e for key, e in exponents.items()))
    return nodes.shortest_tree([polynomial_tree(scaled(whole, summand.weight.constant), k), factored])
