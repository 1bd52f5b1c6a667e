"""A named factor of a term as a tree, with the finite sums in it put in order."""

from __future__ import annotations

from typing import Any

from ...formulas.factors import Factor
from ..tree import nodes
from ..tree.nodes import Add, Call, Leaf, Power, Product, Tree, is_negative, negated, parts_of, product
from ..tree.symbolic import BINDING, factored_sum, tree_of
from .names import Style

Indices = tuple[str, ...]  # from the outermost in


def factor_tree(factor: Factor, style: Style) -> Tree:
    tree = style.names.renamed(tree_of(factor.expression(style.k.expression)))
    has_sums = any(isinstance(part, Call) and part.name in BINDING for part in tree.walk())
    return _in_order(tree, (style.k.text,)) if has_sums else tree


def _in_order(tree: Tree, indices: Indices) -> Tree:
    """n - j - 1 for -(j - n + 1), 1/2^j for (1/2)^j, and numbers before the sum."""
    if isinstance(tree, Call) and tree.name == "sum" and isinstance(tree.operands[1], Leaf):
        body, index, *bounds = tree.operands
        scale, factors = parts_of(_in_order(body, (*indices, tree.operands[1].text)))
        bounds = [_in_order(bound, indices) for bound in bounds]
        return product(scale, [(Call("sum", tree.head, product(1, factors), index, *bounds), 1)])
    tree = tree.with_children([_in_order(child, indices) for child in tree.children()])
    if isinstance(tree, Add) and all(_is_linear(term, indices) for term in tree.terms):
        return factored_sum(sorted(tree.terms, key=lambda term: _depth(term, indices)))
    if isinstance(tree, Product):
        return product(tree.number, [(_oriented(factor, indices), e) for factor, e in tree.factors])
    if isinstance(tree, Power) and (base := nodes.rational_value(tree.base)) is not None and base.numerator() == 1:
        return product(1, [(Power(nodes.number(1 / base), tree.exponent), -1)])
    return tree


def _is_linear(term: Tree, indices: Indices) -> bool:
    factors = parts_of(term)[1]
    return all(isinstance(f, Leaf) and e == 1 for f, e in factors) and len(_places(term, indices)) <= 1


def _places(term: Tree, indices: Indices) -> list[int]:
    return [indices.index(part.text) for part in term.walk() if isinstance(part, Leaf) and part.text in indices]


def _depth(term: Tree, indices: Indices) -> Any:
    """Numbers come last, and parameters before them."""
    return min(_places(term, indices), default=len(indices) + (nodes.rational_value(term) is not None))


def _oriented(factor: Tree, indices: Indices) -> Tree:
    """A linear factor with its outermost index positive."""
    if not isinstance(factor, Add) or not all(_is_linear(term, indices) for term in factor.terms):
        return factor
    terms = sorted(factor.terms, key=lambda term: _depth(term, indices))
    return product(-1, [(nodes.add(map(negated, terms)), 1)]) if is_negative(terms[0]) else factor
