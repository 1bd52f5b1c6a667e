"""The radius of convergence, from the growth of the general terms."""

from __future__ import annotations

import operator
from typing import Any

import sage.all as sage
from sage.all import QQ, SR, oo
from sage.symbolic.operators import mul_vararg

from ..domains.constants import elementary
from ..domains.constants.algebraic import to_algebraic_number
from ..domains.constants.field import Scalar, is_integer, is_rational, narrow
from ..domains.constants.radicals import from_algebraic_number
from ..domains.constants.signs import PI, has_parameters, known_sign, real_and_imaginary
from ..domains.constants.symbolic import operator_name, to_constant, to_expression
from ..domains.roots import ROOT_SYMBOL, all_roots
from ..errors import NoClosedFormError, NotHolonomicError, UndecidedError
from ..formulas.closed_form import Piece
from ..formulas.named_sequences import Harmonic, Polygamma
from ..formulas.rules import Rule
from ..formulas.term import INDEX
from ..holonomic.guessing import any_operator
from ..series.node import Node
from ..solvers.routes import closed_form


def _is_rising(operand: Any) -> bool:
    """Whether it is a rational multiple of the index, that is positive, plus a constant."""
    if not operand.is_polynomial(INDEX) or operand.degree(INDEX) != 1:
        return False
    rate = to_constant(operand.derivative(INDEX))
    return is_rational(rate) and narrow(rate) > 0


def _rule_growth(expression: Any) -> tuple[Any, Scalar]:
    """The power of k!, and the geometric base, with which a rule grows along the whole of its sequence."""
    name, operands = operator_name(expression), expression.operands()
    if expression.operator() is mul_vararg:
        growths = [_rule_growth(operand) for operand in operands]
        return sum(power for power, _ in growths), sage.prod(base for _, base in growths)
    if not expression.has(INDEX) or expression.is_polynomial(INDEX):
        return QQ.zero(), QQ.one()
    if name in ("zeta", "psi", "harmonic_number"):
        argument, *orders = operands if name == "harmonic_number" else operands[::-1]
        if _is_rising(argument) and all(not order.has(INDEX) and order in sage.ZZ for order in orders):
            return QQ.zero(), QQ.one()
    elif all(operand.is_polynomial(INDEX) and operand.degree(INDEX) <= 1 for operand in operands):
        rates = [to_constant(operand.derivative(INDEX)) for operand in operands]
        firsts = [to_constant(operand.subs({INDEX: 0})) for operand in operands]
        if name in ("bernoulli", "euler_number") and is_integer(rates[0] / 2) and is_integer(firsts[0] / 2):
            return rates[0], (rates[0] * (1 / (2 * PI) if name == "bernoulli" else 2 / PI)) ** int(rates[0])
        is_fuss = name == "binomial" and rates[1] == 1 and is_rational(rates[0]) and is_integer(firsts[1])
        if is_fuss and not 0 <= narrow(rates[0]) <= 1:
            return QQ.zero(), sage.prod(
                elementary.power(abs(r), sign * r) for r, sign in ((rates[0], 1), (rates[0] - 1, -1))
            )
        if expression.operator() is operator.pow and not rates[0] and to_constant(operands[0]):
            return QQ.zero(), elementary.power(to_constant(operands[0]), rates[1])
        if expression.operator() is operator.pow and rates[0] and is_rational(rates[1]):
            return rates[1], elementary.power(rates[0] * elementary.exp(QQ.one()), rates[1])
    raise UndecidedError(f"the growth of {expression.subs({INDEX: SR.var('k')})} is not known")


def _absolute_value(value: Scalar) -> Any:
    if has_parameters(value):
        return sage.abs_symbolic(to_expression(value))
    if is_rational(value) or not all(atom.is_algebraic_number for atom, _ in value.generators()):
        return to_expression(to_constant(sage.abs_symbolic(to_expression(value), hold=True)))
    parts = real_and_imaginary(value)
    if parts is not None:
        return to_expression(
            known_sign(value) * value
            if not parts[1]
            else elementary.power(parts[0] ** 2 + parts[1] ** 2, elementary.HALF)
        )
    return to_expression(from_algebraic_number(sage.QQbar(abs(to_algebraic_number(value)))))


def _radii(piece: Piece) -> list[Any]:
    term = piece.term
    if sum(not isinstance(named.sequence, (Harmonic, Polygamma, Rule)) for named in term.factors) > 1:
        raise UndecidedError("the growth of a product of several named sequences is not known")
    power, base = sum(p.degree() * e for p, e in term.products), term.base
    for named in term.factors:
        more, factor = _rule_growth(named.expression(INDEX)) if isinstance(named.sequence, Rule) else named.growth()
        power, base = power + more, base * factor
    if power:
        return [SR(0 if power > 0 else oo)]
    bases = [base]
    if term.roots is not None:
        bases = [
            to_constant(to_expression(base).subs({ROOT_SYMBOL: to_expression(r)}))
            for r, _ in all_roots(term.roots.polynomial)
        ]
    radii = [_absolute_value(narrow(1 / b)) for b in bases]
    return [
        r ** (1 / piece.step) if r.variables() else to_expression(elementary.power(to_constant(r), 1 / piece.step))
        for r in radii
    ]


def radius_of_convergence(node: Node) -> Any:
    form = closed_form(node).form
    if form is None:
        return _without_closed_form(node)
    radii = [(radius, piece) for piece in form.pieces for radius in _radii(piece) if not radius.is_infinity()]
    if not radii:
        return oo
    fixed = [(to_constant(radius), piece) for radius, piece in radii if not radius.variables()]
    least = [(r, piece) for r, piece in fixed if all(known_sign(other - r) >= 0 for other, _ in fixed)]  # type: ignore[operator]
    # Unlike terms of hypergeometric type are independent. Those with Bernoulli numbers can cancel a pole.
    pairs = [(a, b) for _, a in least for _, b in least if a is not b and a.origin.shape == b.origin.shape]
    if any(
        (_has_named_numbers(a) or (a.term.factors and b.term.factors and a.term.factors != b.term.factors))
        and (a.step != b.step or (a.origin.exponent - b.origin.exponent) / a.step in sage.ZZ)
        for a, b in pairs
    ):
        raise UndecidedError("several sums have the least radius, and their poles may cancel")
    candidates = [to_expression(r) for r, _ in least[:1]] + list(
        {str(r): r for r, _ in radii if r.variables()}.values()
    )
    if least and (len(candidates) == 1 or not least[0][0]):
        return least[0][0] if is_rational(least[0][0]) else candidates[0]
    return candidates[0] if len(candidates) == 1 else sage.min_symbolic(*candidates)


def _has_named_numbers(piece: Piece) -> bool:
    return any(not isinstance(named.sequence, (Harmonic, Polygamma)) for named in piece.term.factors)


def _without_closed_form(node: Node) -> Any:
    try:
        found = any_operator(node)
        if all(p.degree() < found.order() for p in found.polynomials[1:]):  # 0 is regular, and the only singular point
            return oo
    except NotHolonomicError:
        pass
    raise NoClosedFormError(
        "the radius of convergence is only known for a closed form, or for an equation without singular points"
    )
