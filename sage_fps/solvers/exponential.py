"""Closed forms of exponential polynomials, and of their quotients in Bernoulli and Euler numbers."""

from __future__ import annotations

from math import prod
from typing import Any

from sage.all import QQ

from ..closed.form import ClosedForm, Piece
from ..closed.simplify import merged
from ..closed.term import INDEX, Special, Term
from ..constants import elementary
from ..constants.field import CONSTANTS, ONE, Scalar, is_rational, narrow, rational_gcd, rational_ratio
from ..constants.polynomials import (
    VARIABLE,
    T,
    as_function,
    evaluate,
    exact_quotient,
    has_variable,
    numerator_and_denominator,
    polynomial,
)
from ..constants.signs import IMAGINARY_UNIT
from ..constants.symbolic import parameter
from ..functions.formula_functions import bernoulli, euler_number
from ..holonomic.algebra import UNIT, Basis, Element
from ..holonomic.translation import Translation
from ..local.analytic import Exponential, UnitPower, Wave
from ..local.arithmetic import Derivative, Finite, IntegerPower, Product, Sum
from ..local.node import Node, children_first
from ..operators.operator import Monomial, Terms, add_term
from ..rational.closed_form import rational_form
from ..rational.laurent import principal_coefficients

ORIGIN = Monomial(QQ.zero())
OVER_FACTORIAL = ((T + 1, -1),)


def _exponential(rate: Scalar, step: Any) -> ClosedForm:
    """exp(rate * t^step)."""
    if not rate:
        return ClosedForm({ORIGIN: QQ.one()})
    return ClosedForm({}, (Piece(ORIGIN, step, Term(ONE, narrow(rate), OVER_FACTORIAL)),))


def _laurent_terms(function: Scalar, step: Any) -> Terms | None:
    top, bottom = numerator_and_denominator(function)
    if len(bottom.coefficients()) > 1:
        return None
    return {Monomial(step * (i - bottom.degree())): narrow(c / bottom[bottom.degree()]) for i, c in top.dict().items()}


def explicit_form(translation: Translation, element: Element) -> tuple[ClosedForm, bool] | None:
    """
    For a sum of rational functions and of polynomials times exponentials, sines and cosines, all in powers of t.

    Also says whether there were any exponentials.
    """
    parts = [(_basis_parts(translation, basis), value) for basis, value in element.items()]
    if any(part is None or (part[1] and _laurent_terms(value, 1) is None) for part, value in parts):
        return None
    forms = []
    for part, value in parts:
        assert part is not None
        front, exponentials = part
        if exponentials:
            form = ClosedForm.sum(exponentials).times(_laurent_terms(value, translation.step) or {})
        else:
            form = rational_form(value, translation.step)
        forms.append(form.times({front: QQ.one()}))
    return ClosedForm.sum(forms), any(part and part[1] for part, _ in parts)


def _basis_parts(translation: Translation, basis: Basis) -> tuple[Monomial, list[ClosedForm]] | None:
    """The monomial of a basis function, and the closed forms whose sum is the rest of it."""
    exponent, log, degrees = QQ.zero(), 0, set()
    rates = {"growth": QQ.zero(), "frequency": QQ.zero(), "phase": QQ.zero()}
    for role, pairs in (("growth", basis.powers), ("frequency", basis.angle)):
        for number, multiple in pairs:
            generator = translation.generators[number]
            if not number:
                exponent = multiple * translation.step
            elif generator.value == "log":
                log = int(multiple)
            elif generator.kind != "argument" or set(generator.value) != {UNIT}:
                return None
            elif not has_variable(generator.value[UNIT]):
                rates["phase"] = multiple
            elif (terms := _laurent_terms(generator.value[UNIT], translation.step)) is None:
                return None
            else:
                degrees.add(next(iter(terms)).exponent)
                rates[role] = multiple
    if len(degrees) > 1 or min(degrees, default=1) < 0:
        return None
    front, degree = Monomial.of(exponent, log), min(degrees, default=translation.step)
    if not basis.angle:
        return front, [_exponential(rates["growth"], degree)] if degrees else []
    cosine, sine = elementary.cos_and_sin(rates["phase"])
    even, odd = (sine, cosine) if basis.is_sine else (cosine, -sine)
    if not rates["growth"] and rates["frequency"]:
        square = narrow(-(rates["frequency"] ** 2) / 4)
        pieces = [
            Piece(
                Monomial(degree * r),
                2 * degree,
                Term.make(weight, square, ((T + QQ((r + 1, 2)), -1), (T + QQ((r + 2, 2)), -1))),
            )
            for r, weight in enumerate((even, odd * rates["frequency"]))
            if weight
        ]
        return front, [ClosedForm({}, tuple(pieces))]
    return front, [
        _exponential(rates["growth"] + unit * rates["frequency"], degree).times({ORIGIN: (even - unit * odd) / 2})
        for unit in (IMAGINARY_UNIT, -IMAGINARY_UNIT)
    ]


class _NotOfThisKind(Exception):
    pass


def _linear_argument(node: Node) -> tuple[Any, Scalar]:
    """The degree and the rate of an exponential or a wave whose argument is one monomial."""
    (argument,) = node.children
    if not isinstance(argument, Finite) or len(argument.monomials) != 1:
        raise _NotOfThisKind
    ((monomial, rate),) = argument.monomials.items()
    return monomial.exponent, rate * IMAGINARY_UNIT if isinstance(node, Wave) else rate


def bernoulli_form(root: Node) -> ClosedForm | None:
    """
    For a rational function of one exponential E whose poles are at roots of E^4 = 1, with powers of t as
    coefficients.
    """
    nodes: dict[Node, None] = {}
    for node in children_first(
        root, nodes.__contains__, lambda n: () if isinstance(n, (Exponential, Wave)) else n.children
    ):
        nodes[node] = None
    try:
        arguments = [_linear_argument(node) for node in nodes if isinstance(node, (Exponential, Wave))]
        ratios = [rational_ratio(r, arguments[0][1]) for _, r in arguments]
        if len({degree for degree, _ in arguments}) != 1 or None in ratios:
            return None
        degree, rate = arguments[0]
        rate = rate * rational_gcd(ratios)
        step = rational_gcd([degree, *(m.exponent for n in nodes if isinstance(n, Finite) for m in n.monomials), 1])
        return _from_poles(_as_function_of_exponential(list(nodes), degree, rate, step), degree, rate, step)
    except _NotOfThisKind:
        return None


def _local_symbol() -> Any:
    return parameter(INDEX)


def _as_function_of_exponential(nodes: list[Node], degree: Any, rate: Scalar, step: Any) -> Scalar:
    """The last node as a rational function of E = exp(rate * t^degree), over a parameter that stands for t^step."""
    s, values = _local_symbol(), dict[Node, Scalar]()

    def power_of_t(monomial: Monomial) -> Scalar:
        if monomial.twist or monomial.log or (monomial.exponent / step).denominator() != 1:
            raise _NotOfThisKind
        return s ** int(monomial.exponent / step)

    for node in nodes:
        operands = [values.get(child) for child in node.children]
        if isinstance(node, Finite):
            value = sum((c * power_of_t(m) for m, c in node.monomials.items()), CONSTANTS.zero())
        elif isinstance(node, (Sum, Product)):
            value = sum(operands) if isinstance(node, Sum) else prod(operands)
        elif isinstance(node, IntegerPower):
            value = values[node.children[0]] ** node.exponent
        elif isinstance(node, UnitPower) and is_rational(node.exponent) and node.exponent.denominator() == 1:
            value = (values[node.children[0]] / (node.coefficient * power_of_t(node.leading))) ** int(node.exponent)
        elif isinstance(node, (Exponential, Wave)):
            multiple = int(narrow(_linear_argument(node)[1] / rate))
            if abs(multiple) > 100:
                raise _NotOfThisKind
            value = VARIABLE**multiple
            if isinstance(node, Wave):
                value = (node.weights[0] * (value + ~value) - node.weights[1] * IMAGINARY_UNIT * (value - ~value)) / 2
        elif isinstance(node, Derivative):
            value = _derivative(values[node.children[0]], degree, rate, step) * power_of_t(Monomial(QQ(-1)))
        else:
            raise _NotOfThisKind
        values[node] = CONSTANTS(value)
    return values[nodes[-1]]


def _partial(function: Any, generator: Any) -> Scalar:
    """The derivative by a constant that is a single free generator."""
    ((atom, _),) = generator.generators()
    if atom not in function.tower.position:
        return QQ.zero()
    tower, make = function.tower, type(function)
    g, top, bottom = tower.gens[tower.position[atom]], function.numerator_, function.denominator_ or tower.ring.one()
    return make(tower, tower.reduce(top.derivative(g) * bottom - top * bottom.derivative(g))) / make(tower, bottom) ** 2


def _derivative(function: Any, degree: Any, rate: Scalar, step: Any) -> Scalar:
    """theta of a function of E and of the parameter for t^step."""
    s = _local_symbol()
    return step * s * _partial(function, s) + degree * rate * s ** int(degree / step) * VARIABLE * _partial(
        function, VARIABLE
    )


def _powers_of_t(value: Scalar, step: Any) -> Terms:
    """A Laurent polynomial in the parameter for t^step."""
    terms: Terms = {}
    for coefficient, monomial in CONSTANTS(value).terms():
        exponent = narrow(_partial(monomial, _local_symbol()) * _local_symbol() / monomial)
        if not is_rational(exponent):
            raise _NotOfThisKind
        add_term(
            terms, Monomial(exponent * step), (coefficient * monomial / _local_symbol() ** int(exponent)).trimmed()
        )
    return terms


def _even_series(rate: Scalar, degree: Any, special: Any, shift: int, weight: Scalar) -> ClosedForm:
    """The sum of weight * special(2k) * w^(2k + shift) / (2k)!, where w is rate * t^degree."""
    products = ((T + elementary.HALF, -1), (T + 1, -1))
    term = Term(
        CONSTANTS(weight * rate**shift), narrow(rate**2 / 4), products, (Special(special(2 * INDEX), QQ.zero()),)
    )
    return ClosedForm({}, (Piece(Monomial(degree * shift), 2 * degree, term),))


def _simple_pole(pole: Scalar, rate: Scalar, degree: Any) -> ClosedForm:
    """pole/(E - pole), for a fourth root of unity."""

    def at_one(multiple: int, weight: Scalar) -> ClosedForm:
        constant = ClosedForm({ORIGIN: narrow(-weight * elementary.HALF)})
        return ClosedForm.sum([constant, _even_series(rate * multiple, degree, bernoulli, -1, weight)])

    if pole == 1:
        return at_one(1, QQ.one())
    if pole == -1:
        return ClosedForm.sum([at_one(1, QQ(-1)), at_one(2, QQ(2))])
    # pole/(E - pole) = (pole*E - 1)/(E^2 + 1)
    return ClosedForm.sum([_even_series(rate, degree, euler_number, 0, pole / 2), at_one(2, QQ(-1)), at_one(4, QQ(2))])


def _from_poles(function: Scalar, degree: Any, rate: Scalar, step: Any) -> ClosedForm:
    top, bottom = numerator_and_denominator(function)
    lowest = bottom.valuation()
    # Taking the largest exponential as E brings poles such as the roots of E^2 = I into reach.
    stride = int(rational_gcd(e - lowest for p in (top, bottom) for e in p.exponents())) or 1
    top, bottom = (polynomial(p.list()[lowest % stride :: stride]) for p in (top, bottom))
    rate, forms, rest = narrow(rate * stride), [], as_function(top) / as_function(bottom)
    for pole in (QQ.one(), QQ(-1), IMAGINARY_UNIT, -IMAGINARY_UNIT):
        linear, order, remaining = polynomial([-pole, 1]), 0, bottom
        while not evaluate(remaining, pole):
            order, remaining = order + 1, exact_quotient(remaining, linear)
        if not order:
            continue
        ring = (top + bottom + linear).parent()
        power = _simple_pole(pole, rate, degree)
        for j, residue in enumerate(principal_coefficients(ring(top), ring(bottom), ring(linear), order), 1):
            forms.append(power.times(_powers_of_t(residue[0] / pole**j, step)))
            rest -= residue[0] / (VARIABLE - pole) ** j
            # With y = pole/(E - pole) and w = log(E): y^(j + 1) = -y^j - (d/dw y^j)/j.
            slope = power.derivative().times({Monomial(1 - degree): narrow(-1 / (j * rate * degree))})
            power = merged(ClosedForm.sum([power.times({ORIGIN: QQ(-1)}), slope])) if j < order else power
    whole = _laurent_terms(rest, QQ.one()) if rest else {}
    if whole is None:
        raise _NotOfThisKind
    forms += [_exponential(rate * m.exponent, degree).times(_powers_of_t(c, step)) for m, c in whole.items()]
    return ClosedForm.sum(forms)
