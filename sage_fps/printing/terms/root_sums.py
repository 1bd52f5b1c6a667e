"""A term that is summed over the roots of a polynomial, with the sparsest weight that we find."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sage.all import QQ

from ...domains.accessors import length_of
from ...domains.constants.field import Scalar, atoms_of, is_rational, narrow
from ...domains.constants.symbolic import to_expression
from ...domains.polynomials import (
    Polynomial,
    T,
    as_function,
    inverse_modulo,
    numerator_and_denominator,
    over_rationals,
    polynomial,
    polynomial_expression,
    power_modulo,
    primitive,
    remainder,
    scaled,
)
from ...domains.roots import ROOT_SYMBOL, trace
from ...formulas.symbolic_functions import root_sum
from ...formulas.term import Term
from ..tree import nodes
from ..tree.nodes import Call, Leaf, Power, Tree, linear
from ..tree.symbolic import tree_of
from .factored import Summand, content_of, polynomial_tree
from .names import Style

FARTHEST_POWER = 24


def _is_free(atom: Any, *values: Scalar) -> bool:
    return atom not in dict(atoms_of(values))


def root_summand(term: Term, style: Style) -> Summand:
    """Without the products and the named factors of the term."""
    atom, root, alpha = term.roots, term.roots.root(), Leaf(style.names.root)
    top, bottom = numerator_and_denominator(term.rational)
    # The base is a constant times a power of the root, except after unusual substitutions.
    power = next((e for e in (-1, 1, -2, 2, -3, 3) if _is_free(atom, term.base / root**e)), 0)
    if not power or not _is_free(atom, *bottom.list()):
        k = style.k.expression
        body = polynomial_expression(top, k) / polynomial_expression(bottom, k) * to_expression(term.base) ** k
        body = tree_of(body.subs({ROOT_SYMBOL: alpha.expression}))
        return Summand.of(1, 1, Call("root_sum", root_sum, body, alpha, polynomial_tree(atom.polynomial, alpha)))
    (vanishing,) = primitive([atom.polynomial if power > 0 else polynomial(atom.polynomial.list()[::-1])])
    base = root if power > 0 else 1 / root
    weights = [_over_derivative(c, base, vanishing, atom) for c in top.list()]
    weights, shift, divisor = nodes.shortest(_weightings(weights, vanishing))
    content = content_of([c for weight in weights for c in weight.coefficients()])
    content *= -1 if is_rational(lead := weights[-1].leading_coefficient()) and narrow(lead) < 0 else 1
    factors = [
        (_weight_tree([scaled(weight, 1 / content) for weight in weights], style.k, alpha), 1),
        (Power(alpha, linear(style.k, abs(power), shift - divisor.valuation())), 1),
        (polynomial_tree(divisor.shift(-divisor.valuation()), alpha), -1),
    ]
    call = Call("root_sum", root_sum, nodes.product(1, factors), alpha, polynomial_tree(vanishing, alpha))
    return Summand.of(content / as_function(bottom), term.base / root**power, call)


def _over_derivative(weight: Scalar, root: Scalar, vanishing: Polynomial, atom: Any) -> Polynomial:
    """The polynomial whose value at each root, over that of the derivative, is the weight; by Lagrange's formula."""
    degree, traces = vanishing.degree(), []
    for _ in range(degree):
        traces.append(trace(weight, atom))
        weight = weight * root
    return polynomial(sum(vanishing[e + 1 + j] * traces[j] for j in range(degree - e)) for e in range(degree))


def _cost(p: Polynomial) -> float:
    heights = (narrow(c).height().nbits() / 12 if is_rational(c) else 3 * length_of(c) for c in p.coefficients())
    return sum(4 + height for height in heights)


def _weightings(weights: list[Polynomial], vanishing: Polynomial) -> Iterator[tuple[float, Any]]:
    """Triples of weights w, a shift s and a divisor d, for which w * root^s / d is the same."""
    slope = vanishing.derivative()
    starts = [(weights, slope)]
    if over_rationals(vanishing):
        inverse = inverse_modulo(slope, vanishing)
        starts.append(([remainder(weight * inverse, vanishing) for weight in weights], T**0))
    reach = min(vanishing.degree() + 1, FARTHEST_POWER) if all(map(over_rationals, [vanishing, *weights])) else 2
    for start, divisor in starts:
        for way in (1, -1):
            current, step = start, power_modulo(T, -way, vanishing)
            for distance in range(reach + 1):
                content = content_of([c for weight in current for c in weight.coefficients()])
                cost = sum(_cost(scaled(weight, 1 / content)) for weight in current) + _cost(divisor)
                lowest = min(weight.valuation() for weight in current if weight)
                shift = way * distance + lowest
                yield (
                    cost + 3 * (content != 1) + abs(shift) / 8,
                    ([weight.shift(-lowest) for weight in current], shift, divisor),
                )
                current = [remainder(weight * step, vanishing) for weight in current]


def _weight_tree(weights: list[Polynomial], k: Leaf, alpha: Leaf) -> Tree:
    terms: list[Tree] = []
    for degree, weight in reversed(list(enumerate(weights))):
        tree = polynomial_tree(weight, alpha)
        terms += [nodes.product(QQ.one(), [(tree, 1), (k, degree)])] if degree else nodes.terms_of(tree)
    return nodes.add_without_minus(terms)
