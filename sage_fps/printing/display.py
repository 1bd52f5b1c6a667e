"""The symbolic form of a closed form."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from functools import reduce
from typing import Any, NamedTuple

import sage.all as sage
from sage.all import QQ, SR, ZZ, oo
from sage.functions.other import symbolic_sum
from sage.symbolic.operators import mul_vararg

from ..domains.constants import elementary
from ..domains.constants.field import (
    CONSTANTS,
    ONE,
    Constant,
    Scalar,
    common_tower,
    is_rational,
    narrow,
    quotient,
    rational_gcd,
    rational_ratio,
)
from ..domains.constants.signs import (
    IMAGINARY_UNIT,
    conjugate,
    has_parameters,
    is_plainly_real,
    known_sign,
    looks_negative,
)
from ..domains.constants.symbolic import size, to_expression
from ..domains.constants.zero_test import simplified
from ..domains.polynomials import (
    as_function,
    evaluate,
    exact_quotient,
    gcd,
    has_variable,
    numerator_and_denominator,
    over_rationals,
    polynomial_expression,
)
from ..domains.roots import ROOT_SYMBOL
from ..formulas.closed_form import ClosedForm
from ..formulas.simplify import Family, families
from ..formulas.symbolic_functions import on_progression, root_sum
from ..formulas.term import Term
from ..interrupts import holding_interrupts
from ..operators.operator import Terms
from ..series.point import Point
from .factorials import Layout


class Names(NamedTuple):
    """The bound variables of a formula."""

    index: Any
    product: Any
    root: Any

    @staticmethod
    def avoiding(taken: Iterable[str], index: Any = None) -> Names:
        used = {*taken, *([] if index is None else [str(index)])}

        def first_free(*names: str) -> Any:
            name = next(n for n in (*names, *(f"{names[0]}{i}" for i in range(len(used) + 1))) if n not in used)
            used.add(name)
            return SR.var(name)

        index = first_free("k", "n", "m") if index is None else index
        return Names(index, first_free("j", "i"), first_free("alpha", "rho"))


def _constant(value: Scalar) -> Any:
    return to_expression(simplified(value))


def _geometric(base: Scalar, k: Any) -> Any:
    if is_rational(base):
        base = narrow(base)
        return (SR.one() if base.numerator() == 1 else SR(base.numerator()) ** k) / SR(base.denominator()) ** k
    expression = _constant(base)
    factors = expression.operands() if expression.operator() is mul_vararg else [expression]
    if not is_plainly_real(base):
        return expression**k
    result = SR.one()
    for factor in factors:
        root, exponent = factor.operands() if factor.operator() is operator.pow else (factor, 1)
        if factor.is_numeric() and factor.pyobject() in QQ:
            result *= _geometric(QQ(factor), k)
        else:
            result *= root ** (exponent * k) if exponent in ZZ or root.is_numeric() else factor**k
    return result


def _scaled_geometric(scale: Scalar, base: Scalar, k: Any) -> Any:
    """scale * base^k, with the scale inside the power if it is one: 3^(k + 1) for 3 * 3^k."""
    is_unit = is_rational(base) and abs(narrow(base)) == 1
    for shift in () if is_unit or (is_rational(scale) and abs(narrow(scale)) == 1) else (1, -1, 2):
        rest = narrow(scale / base**shift)
        if is_rational(rest) and (abs(rest) == 1 or not is_rational(scale)):
            return rest * _geometric(base, k + shift)
    return _constant(scale) * _geometric(base, k)


def _function(rational: Scalar, k: Any) -> Any:
    """A rational function, factored."""
    if not rational or not has_variable(rational):
        return _constant(rational)
    layout = Layout(rational, (), 0)
    return layout.expression(k, None, False) * _constant(layout.constant)


def _factors(term: Term, k: Any) -> Any:
    return sage.prod((named.expression(k) for named in term.factors), SR.one())


def _has_angle(real: Scalar, imaginary: Scalar, angle: Scalar) -> bool:
    cosine, sine = elementary.cos_and_sin(angle)
    return real * sine == imaginary * cosine and known_sign(imaginary / sine) == 1


def _wave(term: Term, other: Term, k: Any) -> Any:
    """Two terms with conjugate bases, in real form."""
    base = term.base
    real, imaginary = (base + other.base) / 2, (base - other.base) / (2 * IMAGINARY_UNIT)
    if looks_negative(imaginary):
        return _wave(other, term, k)
    square = simplified(real * real + imaginary * imaginary)
    is_square = is_rational(square) and square.is_square()
    sines = [atom for atom, _ in base.generators() if atom.kind == "sin"]
    if len(sines) == 1 and _has_angle(real, imaginary, sines[0].arguments[0]):
        angle = _constant(sines[0].arguments[0])
    elif has_parameters(real / imaginary) or known_sign(imaginary) is None:
        # The two-argument arctangent keeps the formula true for parameters of either sign.
        scale = ~Constant(base.tower, base.denominator_ or base.tower.ring.one())
        scale = scale if scale == square else ONE
        angle = sage.arctan2(_constant(imaginary / scale), _constant(real / scale), hold=True)
    elif has_parameters(base):
        angle = sage.arctan2(_constant(imaginary), _constant(real), hold=True)
    else:
        angle = _constant(elementary.argument(real, imaginary))

    def at_phase(phase: int) -> Any:
        u, v = term.rational / base**phase, other.rational / other.base**phase
        parts = ((u + v, sage.cos), (IMAGINARY_UNIT * (u - v), sage.sin))
        waves = sum(_function(weight, k) * wave((k + phase) * angle) for weight, wave in parts if weight)
        return waves * (_geometric(square.sqrt(), k + phase) if is_square else _geometric(square, (k + phase) / 2))

    return min(map(at_phase, (0, 1, 2, -1)), key=size)


def _root_sum(term: Term, names: Names) -> Any:
    k, atom, root = names.index, term.roots, term.roots.root()
    vanishing = polynomial_expression(atom.polynomial, names.root)
    slope = evaluate(atom.polynomial.derivative(), root)
    # The base is a constant times a power of the root, except after unusual substitutions.
    power = next((e for e in (-1, 1, -2, 2, -3, 3) if atom not in dict((term.base / root**e).generators())), 0)
    outside = term.base / root**power if power else ONE
    growth = SR.one() if power else to_expression(term.base).subs({ROOT_SYMBOL: names.root}) ** k

    def over_slope(count: int, shift: int) -> Any:
        top, bottom = numerator_and_denominator(term.rational * slope**count * root**shift)
        body = polynomial_expression(top, k) / polynomial_expression(bottom, k) * names.root ** (power * k - shift)
        return (
            body.subs({ROOT_SYMBOL: names.root})
            / polynomial_expression(atom.polynomial.derivative(), names.root) ** count
        )

    # Over a power of the polynomial's derivative, the weights of a rational function have small coefficients.
    poles = numerator_and_denominator(term.rational)[0].degree() + 1
    choices = [(0, 0), (1, 0), (1, 1)] if poles == 1 else [(0, 0), (2 * poles - 1, poles)][: 1 + (poles < 4)]
    body = min((over_slope(*choice) for choice in choices), key=lambda expression: len(str(expression)))
    return _geometric(outside, k) * root_sum(body * growth, names.root, vanishing)


def _bracket(terms: list[Term], names: Names, real: bool) -> Any:
    """The sum of terms that have no products."""
    k, total, pending = names.index, SR.zero(), list(terms)
    while pending:
        term = pending.pop(0)
        mirror = conjugate(term.base) if real and term.roots is None and not is_plainly_real(term.base) else None
        other = next((t for t in pending if mirror is not None and t.is_like(term._replace(base=mirror))), None)
        if other is not None:
            pending = [t for t in pending if t is not other]
            total += _wave(term, other, k) * _factors(term, k)
        elif term.roots is not None:
            total += _root_sum(term, names) * _factors(term, k)
        else:
            layout = Layout(term.rational, (), 0)
            function = layout.expression(k, None, False)
            total += function * _scaled_geometric(layout.constant, term.base, k) * _factors(term, k)
    return total


def _common_factors(terms: tuple[Term, ...]) -> list[Constant]:
    """What can go before a sum of terms: their greatest common divisor, also over their common denominator."""
    fractions = [numerator_and_denominator(term.rational) for term in terms]
    top, bottom = (reduce(gcd, polynomials) for polynomials in zip(*fractions))
    if any(term.roots is not None for term in terms):
        return [as_function(top) / as_function(bottom) if over_rationals(top) and over_rationals(bottom) else ONE]
    scales = [CONSTANTS(p.leading_coefficient() / q.leading_coefficient()) for p, q in fractions]
    scale = _common_scale(scales) if all(is_plainly_real(term.base) for term in terms) else ONE
    multiple = reduce(lambda a, b: a * exact_quotient(b, gcd(a, b)), (q for _, q in fractions))
    return [
        scale * as_function(top) / as_function(q)
        for q in (bottom, multiple)[: 1 + (multiple.degree() > bottom.degree())]
    ]


def _common_scale(scales: list[Constant]) -> Constant:
    tower = common_tower(scales)
    parts = [scale.parts_in(tower) for scale in scales]
    top = reduce(lambda a, b: a.gcd(b), (p for p, _ in parts))
    bottom = reduce(lambda a, b: a.lcm(b), (q or tower.ring.one() for _, q in parts))
    common = quotient(tower, top, bottom)
    ratios = [scale / common for scale in scales]
    content = rational_gcd(c for ratio in ratios for c in ratio.numerator_.coefficients())
    return common * content * (-1 if looks_negative(ratios[0]) else 1)


def coefficient_expression(family: Family, low: int, names: Names, real: bool) -> Any:
    """The general term of a family, for an index from ``low`` on."""
    first = family.terms[0]
    is_single = len(family.terms) == 1 and first.roots is None
    layouts = []
    for common in [first.rational] if is_single else _common_factors(family.terms):
        layouts.append((common, Layout(common, first.products, low)))
        if layouts[-1][1].leftover() > 1 and layouts[-1][1].has_multiples():
            layouts.append((common, Layout(common, first.products, low, multiples=False)))
    forms = [_laid_out(family, common, layout, names, real) for common, layout in layouts]
    return min(forms, key=size) if len(forms) > 1 else forms[0]


def _laid_out(family: Family, common: Constant, layout: Layout, names: Names, real: bool) -> Any:
    k, first = names.index, family.terms[0]
    is_negative = all(is_plainly_real(term.base) and looks_negative(term.base) for term in family.terms)
    factorials = layout.expression(k, names.product, is_negative)
    bases = [narrow(term.base * layout.growth) for term in family.terms]
    if len(family.terms) == 1 and first.roots is None:
        return _scaled_geometric(layout.constant, bases[0], k) * factorials * _factors(first, k)
    shared, ratios = QQ.one(), [rational_ratio(base, bases[0]) for base in bases]
    if all(term.roots is None for term in family.terms) and None not in ratios:
        if first.products or not is_rational(bases[0]) or all(base == bases[0] for base in bases):
            shared = bases[0] * rational_gcd(ratios)
            shared = shared if is_plainly_real(shared) or all(base == bases[0] for base in bases) else QQ.one()
        elif is_negative:
            shared = -shared
    are_alike = all(term._replace(base=first.base, roots=first.roots).is_like(first) for term in family.terms)
    terms = [
        term._replace(
            rational=term.rational / common, base=narrow(base / shared), factors=() if are_alike else term.factors
        )
        for term, base in zip(family.terms, bases)
    ]
    outside = _scaled_geometric(layout.constant, shared, k) * (_factors(first, k) if are_alike else 1)
    return outside * factorials * _bracket(terms, names, real)


def _written_forms(family: Family) -> list[tuple[Family, int]]:
    """The family with its index from 0, and from where the exponent is closest to a multiple of the index."""
    place = family.origin.exponent / family.step
    lows = {int(place.floor()), int(place.ceil()) if family.terms[0].factors else 0}
    forms, last = [(family, 0)], max(lows)
    for low in range(1, last + 1) if last <= 4 else ():
        family = family.one_earlier()
        forms += [(family, low)] if low in lows else []
    return forms


def _from_the_left(family: Family) -> Family:
    """For integer exponents: the coefficients of the powers of -t."""
    sign, growth = QQ(-1) ** ZZ(family.origin.exponent), QQ(-1) ** ZZ(family.step)
    return family._replace(terms=tuple(t.times(sign)._replace(base=narrow(t.base * growth)) for t in family.terms))


def _has_integer_exponents(family: Family) -> bool:
    return family.step in ZZ and family.origin.exponent in ZZ and not family.origin.twist


def _monomials(terms: Terms, point: Point) -> list[Any]:
    return [point.term(_constant(value), monomial) for monomial, value in terms.items()]


@holding_interrupts
def finite_expression(terms: Terms, point: Point) -> Any:
    return point.add(_monomials(terms, point))


@holding_interrupts
def formula(form: ClosedForm, point: Point, names: Names, real: bool) -> Any:
    k, sums = names.index, []
    for family in families(form.pieces, {}):
        is_integral = _has_integer_exponents(family)
        if point.side < 0 and is_integral:
            family = _from_the_left(family)
        candidates = []
        for written, low in _written_forms(family):
            exponent = written.step * k + to_expression(written.origin.total)
            power = point.power(exponent, is_integral) * point.logarithm() ** written.origin.log
            candidates.append((coefficient_expression(written, low, names, real) * power, low))
        summand, low = min(candidates, key=lambda pair: size(pair[0])) if len(candidates) > 1 else candidates[0]
        sums.append(symbolic_sum(summand, k, low, oo))
    return point.add([*_monomials(form.finite, point), *sums])


@holding_interrupts
def general_term(form: ClosedForm, point: Point, n: Any, names: Names, real: bool) -> Any:
    """The coefficient at the exponent ``n``, of a form whose only shape is plain."""
    sums = families(form.pieces, {})
    lowest = min([m.exponent for m in form.finite] + [family.origin.exponent for family in sums], default=0)
    is_integral = all(map(_has_integer_exponents, sums)) and all(m.exponent in ZZ for m in form.finite)
    total = SR.zero()
    for monomial, value in form.finite.items():
        total += _constant(value * point.sign(monomial)) * sage.kronecker_delta(n, monomial.exponent)
    for family in sums:
        if point.side < 0 and family.step.denominator() > 1:
            parts = [
                Family(p.origin, p.step, (p.term,))
                for q in family.pieces()
                for p in q.refined(family.step.denominator())
            ]
        else:
            parts = [family]
        for part in parts:
            part = _from_the_left(part) if point.side < 0 and _has_integer_exponents(part) else part
            written, low = _written_forms(part)[-1]
            body = coefficient_expression(written, low, names, real)
            index = (n - written.origin.exponent) / part.step
            is_everywhere = is_integral and part.step == 1 and part.origin.exponent == lowest
            total += body.subs({names.index: index}) if is_everywhere else on_progression(body, names.index, index, low)
    return total
