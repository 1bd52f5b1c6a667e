"""
From a series back to its function.

The products of a general term select a few named functions. Linear algebra on first terms finds their
combination, with powers of t as coefficients, and the answer is then expanded again and proved.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from math import prod
from typing import Any

import sage.all as sage
from sage.all import QQ, SR, ZZ
from sage.symbolic.operators import add_vararg

from ..closed.display import size
from ..closed.factorials import polynomial_expression
from ..closed.form import ClosedForm, Piece
from ..closed.point import Point
from ..closed.simplify import growth
from ..closed.term import Term
from ..constants.field import CONSTANTS, Scalar, narrow
from ..constants.linear import combination, kernel
from ..constants.polynomials import (
    VARIABLE,
    T,
    as_function,
    evaluate,
    factor,
    falling,
    function_derivative,
    integer_roots,
    numerator_and_denominator,
    polynomial,
    primitive,
)
from ..constants.roots import ROOT_SYMBOL, all_roots, trace
from ..constants.signs import conjugate, is_plainly_real
from ..constants.symbolic import operator_name, to_constant, to_expression
from ..errors import FPSError, NoClosedFormError
from ..holonomic.guessing import least_operator
from ..holonomic.proof import leading_terms
from ..local.arithmetic import Finite, integer_power, multiply_terms, subtract
from ..local.node import Node
from ..operators.operator import Monomial, Terms, add_term, rational_gcd
from .candidates import Basis, Signature, candidates
from .inverse import VARIABLE_NODE
from .reader import Reader
from .routes import closed_form, vanishes
from .sequences import rational_function

logger = logging.getLogger(__name__)

LOCAL = SR.symbol()
SPARE_TERMS = 6
WIDEST_COEFFICIENT = 8
QUADRATIC_DEGREES = (2, 4, 8)


def function_of(node: Node, point: Point) -> Any:
    form = closed_form(node).form
    for local in _guesses(node) if form is None else _sums(form):
        answer = local.subs({LOCAL: point.local_variable()})
        if point.at is None:
            answer = answer.subs({sage.log(point.local_variable()): point.logarithm()})
        if _is_confirmed(answer, node, point):
            return answer
    source, own_point = node.cache.get("source", (None, None))
    if source is not None and _is_confirmed(source.subs({own_point.variable: point.variable}), node, point):
        return source.subs({own_point.variable: point.variable})
    raise NoClosedFormError("found no function whose series this is")


def _is_confirmed(answer: Any, node: Node, point: Point) -> bool:
    try:
        difference = subtract(Reader([(point.variable, point.variable_node())]).read(answer), node)
        form = closed_form(difference, quick=True).form
        return (form is not None and not form.finite and not form.pieces) or vanishes(difference)
    except FPSError as error:
        logger.info("could not confirm %s: %s", answer, error)
        return False


def _expression(terms: Terms) -> Any:
    return sum(
        (to_expression(c) * LOCAL ** to_expression(m.total) * sage.log(LOCAL) ** m.log for m, c in terms.items()),
        SR.zero(),
    )


def _sums(form: ClosedForm) -> Iterator[Any]:
    """The sum in named functions as far as they reach; then, in case that cannot be confirmed, with none."""
    rational = [piece for piece in form.pieces if _is_rational(piece)]
    others = [piece for piece in form.pieces if not _is_rational(piece)]
    for is_named in (True, False):
        finite, total = dict(form.finite), _rational_sum(rational)
        for cluster in _clusters(others):
            part = _cluster_sum(cluster, finite, is_named)
            if part is None:
                return
            total += part
        yield _tidy(total + _expression(finite), not others)


def _tidy(expression: Any, is_rational: bool) -> Any:
    """Over a common denominator, if that is no longer."""
    if is_rational:
        try:
            return min(expression, _rational_expression(rational_function(expression, LOCAL), QQ.one()), key=size)
        except ValueError:
            return expression
    return min(expression, expression.combine(), key=size)


def _is_rational(piece: Piece) -> bool:
    term = piece.term
    return not term.products and not term.specials and not numerator_and_denominator(term.rational)[1].degree()


def _rational_expression(function: Scalar, step: Any) -> Any:
    top, bottom = numerator_and_denominator(function)
    if not top:
        return SR.zero()
    result, scale = SR.one(), top.leading_coefficient() / bottom.leading_coefficient()
    for p, sign in ((top, 1), (bottom, -1)):
        for irreducible, multiplicity in factor(p):
            (integral,) = primitive([irreducible])
            scale /= integral.leading_coefficient() ** (sign * multiplicity)
            result *= polynomial_expression(integral, LOCAL**step) ** (sign * multiplicity)
    return to_expression(narrow(scale)) * result


def _rational_sum(pieces: list[Piece]) -> Any:
    step = rational_gcd(piece.step for piece in pieces)
    totals: dict[Monomial, Scalar] = {}
    for piece in pieces:
        stride, whole = int(piece.step / step), (piece.origin.exponent / step).floor()
        top, bottom = numerator_and_denominator(piece.term.rational)
        power, value = 1 / (1 - piece.term.base * VARIABLE**stride), CONSTANTS.zero()
        for coefficient in top.list():
            value += coefficient / bottom[0] * power
            power = function_derivative(power) * VARIABLE / stride
        value = value if piece.term.roots is None else trace(value, piece.term.roots)
        add_term(totals, piece.origin._replace(exponent=piece.origin.exponent - whole * step), value * VARIABLE**whole)
    return sum(
        (_expression({front: QQ.one()}) * _rational_expression(value, step) for front, value in totals.items()),
        SR.zero(),
    )


def _clusters(pieces: list[Piece]) -> list[list[Piece]]:
    """Pieces that grow alike may be parts of one function, as the two sums of exp(arcsin(x)) are."""
    clusters: dict[Any, list[Piece]] = {}
    for piece in (part for whole in pieces for part in _with_explicit_roots(whole)):
        slope, logarithm = growth(piece)
        is_named_number = any("harmonic" not in str(special.expression) for special in piece.term.specials)
        clusters.setdefault(None if is_named_number else (slope, round(logarithm.real, 9)), []).append(piece)
    return list(clusters.values())


def _with_explicit_roots(piece: Piece) -> list[Piece]:
    term = piece.term
    if term.roots is None:
        return [piece]

    def at(value: Scalar, root: Scalar) -> Scalar:
        return to_constant(to_expression(value).subs({ROOT_SYMBOL: to_expression(root)}))

    fraction = numerator_and_denominator(term.rational)
    pieces = []
    for root, _ in all_roots(term.roots.polynomial):
        top, bottom = (as_function(polynomial(at(c, root) for c in p.list())) for p in fraction)
        pieces.append(piece._replace(term=Term(top / bottom, at(term.base, root), term.products, term.specials)))
    return pieces


def _cluster_sum(cluster: list[Piece], finite: Terms, is_named: bool) -> Any:
    """The monomials that the named functions bring along are taken out of ``finite``."""
    has_specials = any(piece.term.specials for piece in cluster)
    whole = _named(cluster, finite) if is_named or has_specials else None
    if whole is not None or has_specials:
        return whole
    total, pending = SR.zero(), list(cluster)
    while pending:
        piece = pending.pop()
        mirror = None if is_plainly_real(piece.term.base) else conjugate(piece.term.base)
        pair = [piece, *(p for p in pending if mirror is not None and p[:2] == piece[:2] and p.term.base == mirror)]
        pending = [p for p in pending if not any(p is mate for mate in pair)]
        part = _named(pair, finite) if is_named and len(pair) < len(cluster) else None
        total += sum(_hypergeometric(p, finite) for p in pair) if part is None else part
    return total


def _named(pieces: list[Piece], finite: Terms) -> Any:
    """The shortest combination of candidates that fits the first terms, or ``None``."""
    found, tried = [], set()
    # A common logarithm is a factor of the sum, and no part of a named function.
    log = min(piece.origin.log for piece in pieces)
    pieces = [piece.moved(1, log=-log) for piece in pieces]
    for piece in pieces:
        try:
            bases = list(candidates(Signature(piece, LOCAL)))
        except FPSError:
            continue
        for basis in bases:
            if basis and str(basis) not in tried and not (found and len(basis) > found[0][2]):
                tried.add(str(basis))
                fit = _fitted(pieces, basis)
                found += [] if fit is None else [(*fit, len(basis))]
    if not found:
        return None

    def rest(monomials: Terms) -> Terms:
        total = dict(finite)
        for m, value in monomials.items():
            add_term(total, m._replace(log=m.log + log), value)
        return total

    expression, monomials, _ = min(found, key=lambda fit: size(fit[0]) + 2 * len(rest(fit[1])))
    remaining = rest(monomials)
    finite.clear()
    finite.update(remaining)
    return expression * sage.log(LOCAL) ** log


def _fitted(pieces: list[Piece], basis: Basis) -> tuple[Any, Terms] | None:
    """A combination of the basis, and the monomials that the pieces have beside it."""
    first = min(pieces, key=lambda piece: piece.origin.exponent)
    step = max(piece.step for piece in pieces)
    try:
        nodes = [Reader([(LOCAL, VARIABLE_NODE)]).read(function) for function in basis]
        starts = [next(iter(leading_terms(node)))._replace(log=0) for node in nodes]
    except (FPSError, StopIteration):
        return None
    fractions = [numerator_and_denominator(piece.term.rational) for piece in pieces]
    widest = min(WIDEST_COEFFICIENT, 1 + max(top.degree() + bottom.degree() for top, bottom in fractions))
    is_balanced = not growth(first)[0] and not first.term.specials
    for width in sorted({1, widest}):
        seen = [
            m.exponent - start.exponent
            for node, start in zip(nodes, starts)
            for m in node.terms(node.lower, start.exponent + 3 * step)
        ]
        unit = rational_gcd([step, *seen, *(piece.origin.exponent - first.origin.exponent for piece in pieces)])
        poles = width - 1 if is_balanced and len(pieces) == 1 else 0
        low, high = first.origin.exponent - (width + 1) * step, first.origin.exponent + (width + poles) * step
        count = int((high - low) / unit) + 1
        end = (
            low
            + (len(basis) + 1) * (count + 1) * max(unit, min(node.step or step for node in nodes)) * 2
            + SPARE_TERMS * step
        )
        target: Terms = {}
        for piece in pieces:
            piece.advanced(max(0, int(((end - piece.origin.exponent) / piece.step).ceil())), target)
        denominator = Finite({Monomial(QQ.zero()): QQ.one(), Monomial(step): narrow(-first.term.base)})
        clearing = integer_power(denominator, poles).terms(QQ.zero(), step * (poles + 1))
        target = multiply_terms(target, clearing)
        fronts = [
            [Monomial(low + i * unit - start.exponent, narrow(first.origin.twist - start.twist)) for i in range(count)]
            for start in starts
        ]
        expansions = [node.terms(node.lower, start.exponent + end - low) for node, start in zip(nodes, starts)]
        columns = [multiply_terms(terms, {front: QQ.one()}) for terms, own in zip(expansions, fronts) for front in own]
        # Plain monomials up to ``high`` are free, so only later terms and logarithms give conditions.
        rows = list(
            {
                m: None
                for terms in [target, *columns]
                for m in terms
                if m.exponent < end and (m.log or m.exponent > high)
            }
        )
        weights = combination(
            [[column.get(m, QQ.zero()) for m in rows] for column in columns], [target.get(m, QQ.zero()) for m in rows]
        )
        if weights is None or len(rows) < sum(map(bool, weights)) + SPARE_TERMS:
            continue
        rest = {m: value for m, value in target.items() if m.exponent <= high}
        for weight, column in zip(weights, columns):
            for m, value in column.items() if weight else ():
                if m.exponent <= high:
                    add_term(rest, m, -weight * value)
        coefficients = [dict(zip(own, weights[i * count :])) for i, own in enumerate(fronts)]
        if not poles:
            return sum(_expression(c) * function for c, function in zip(coefficients, basis)), rest
        return sum(_over(c, clearing, unit) * function for c, function in zip([*coefficients, rest], [*basis, 1])), {}
    return None


def _over(top: Terms, bottom: Terms, unit: Any) -> Any:
    top = {m: value for m, value in top.items() if value}
    if not top:
        return SR.zero()
    front = min(top, key=lambda m: m.exponent)
    numerator = sum(value * VARIABLE ** int((m.exponent - front.exponent) / unit) for m, value in top.items())
    denominator = sum(value * VARIABLE ** int(m.exponent / unit) for m, value in bottom.items())
    return _expression({front: QQ.one()}) * _rational_expression(numerator / denominator, unit)


def _hypergeometric(piece: Piece, finite: Terms) -> Any:
    top, bottom = numerator_and_denominator(piece.term.rational)
    if any(p.degree() > 1 for p, _ in factor(top)):
        # In Newton's basis, a numerator has only linear factors.
        total, values = SR.zero(), [evaluate(top, QQ(i)) for i in range(top.degree() + 1)]
        for i in range(len(values)):
            rational = values[0] / ZZ(i).factorial() * as_function(falling(i)) / as_function(bottom)
            total += (
                _hypergeometric(piece._replace(term=piece.term._replace(rational=rational)), finite) if rational else 0
            )
            values = [b - a for a, b in zip(values, values[1:])]
        return total
    piece = piece.advanced(max([-1, *integer_roots(top)]) + 1, finite)
    top, bottom = numerator_and_denominator(piece.term.rational)
    exponents: dict[Scalar, Scalar] = {QQ.one(): QQ.one()}
    for p, e in piece.term.products:
        for root, _ in all_roots(p):
            add_term(exponents, narrow(-root), QQ(e))
    for p, sign in ((top, 1), (bottom, -1)):
        for root, multiplicity in all_roots(p):
            add_term(exponents, narrow(1 - root), QQ(sign * multiplicity))
            add_term(exponents, narrow(-root), QQ(-sign * multiplicity))
    upper, lower = (
        sorted((to_expression(a) for a, e in exponents.items() for _ in range(max(0, side * e))), key=_order)
        for side in (1, -1)
    )
    argument = to_expression(piece.term.base) * LOCAL**piece.step
    return _expression({piece.origin: piece.term.value(0)}) * sage.hypergeometric(upper, lower, argument)


def _order(parameter: Any) -> tuple[Any, ...]:
    return (0, QQ(parameter)) if parameter.is_numeric() and parameter.pyobject() in QQ else (1, str(parameter))


def _guesses(node: Node) -> Iterator[Any]:
    """For a series without a closed form: a quadratic algebraic function, or the solution of a first-order equation."""
    if len(node.shapes) != 1 or not node.step or not (first := leading_terms(node)):
        return
    ((start, front),) = first.items()
    if node.is_plain() and node.lower / node.step in ZZ:
        yield from _quadratic(node)
    try:
        coefficients = least_operator(node, node.step).derivatives(node.step)
    except FPSError:
        return
    if len(coefficients) == 2:
        s = SR.var("_s")
        slope = -polynomial_expression(coefficients[0], s) / polynomial_expression(coefficients[1], s)
        logarithm = (slope - to_expression(start.total / node.step) / s).normalize().integrate(s)
        terms = logarithm.operands() if logarithm.operator() is add_vararg else [logarithm]
        unit = prod(_exponential_of(term, s) for term in terms)
        yield _expression({start: front}) * unit.subs({s: LOCAL**node.step})


def _exponential_of(term: Any, s: Any) -> Any:
    """exp of the term over its value at 0; a logarithm gives a power."""
    logarithm = next((f for f in (term, *term.operands()) if operator_name(f) == "log"), None)
    if logarithm is None or (term / logarithm).has(s):
        return sage.exp(
            (term - term.subs({s: 0})).normalize() if term.is_rational_expression() else term - term.subs({s: 0})
        )
    (argument,) = logarithm.operands()
    return (argument / argument.subs({s: 0})) ** (term / logarithm)


def _quadratic(node: Node) -> Iterator[Any]:
    for degree in QUADRATIC_DEGREES[: 1 if node.atoms else None]:
        low, count = 2 * min(node.lower, 0), 3 * (degree + 1) + SPARE_TERMS
        end = 2 * abs(node.lower) + count * node.step
        powers = [integer_power(node, j).terms(low, end) for j in range(3)]
        grid = [low + n * node.step for n in range(int((end - low) / node.step))]
        rows = [
            [p.get(Monomial(e - i * node.step), QQ.zero()) for p in powers for i in range(degree + 1)] for e in grid
        ]
        for vector in kernel(rows, 3 * (degree + 1))[:1]:
            c, b, a = (
                primitive([polynomial(vector[j * (degree + 1) : (j + 1) * (degree + 1)]) for j in range(3)])
                if any(vector[-degree - 1 :])
                else (T, T, 0)
            )
            if a:
                outer, middle, square = (
                    polynomial_expression(p, LOCAL**node.step) for p in (2 * a, -b, b * b - 4 * a * c)
                )
                yield from ((middle + sign * square.sqrt()) / outer for sign in (1, -1))
            return
