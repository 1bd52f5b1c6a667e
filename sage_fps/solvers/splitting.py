"""The operations that act on a formula term by term: a series is split at them, and its parts are solved alone."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..calculus.composition import coefficient_branch
from ..formulas.closed_form import ClosedForm
from ..formulas.simplify import simplify
from ..series.analytic import Component, Composite, Hadamard, Section
from ..series.arithmetic import CONSTANT_TERM, Derivative, Finite, Integral, Product, Sum, finite_factor
from ..series.node import Node

# A rational function whose numerator is wider than this, and mostly gaps, is expanded term by term.
WIDEST_DENSE_NUMERATOR = 60


class Split(NamedTuple):
    """
    ``joined`` makes the form of a node from those of its ``parts``, if it can.

    If it ``is_reversible``, the node is of hypergeometric type only if its part is; for a sum, given that the other
    parts are. A polynomial multiple or a section can be of that type when the part is not.
    """

    parts: tuple[Node, ...]
    joined: Callable[[list[ClosedForm]], ClosedForm | None]
    is_reversible: bool = True


def _sum(node: Sum) -> Split:
    return Split(node.children, lambda forms: _tidied(ClosedForm.sum(forms)))


def _multiple(node: Product) -> Split | None:
    if (factors := finite_factor(node)) is None:
        return None
    finite, rest = factors
    width = max(rest.step, max(m.exponent for m in finite.monomials) - finite.lower)
    if node.is_rational_function and width <= max(WIDEST_DENSE_NUMERATOR, 2 * len(finite.monomials)) * node.step:
        return None
    return Split((rest,), lambda forms: _tidied(forms[0].times(finite.monomials)), len(finite.monomials) == 1)


def _rescaling(node: Composite) -> Split | None:
    outer, inner = node.children
    if not isinstance(inner, Finite) or len(inner.monomials) != 1:
        return None
    return Split(
        (outer,), lambda forms: forms[0].rescaled(*coefficient_branch(node.coefficient, node.winding), node.start)
    )


def _derivative(node: Derivative) -> Split | None:
    return None if node.is_rational_function else Split(node.children, lambda forms: forms[0].derivative())


def _integral(node: Integral) -> Split:
    constant = ClosedForm({CONSTANT_TERM: node.constant} if node.constant else {})
    return Split(node.children, lambda forms: ClosedForm.sum([forms[0].integral(), constant]))


def _section(node: Section) -> Split:
    return Split(node.children, lambda forms: forms[0].section(node.step, node.lower), False)


def _component(node: Component) -> Split:
    return Split(node.children, lambda forms: forms[0].component(node.shape), False)


def _hadamard(node: Hadamard) -> Split:
    def joined(forms: list[ClosedForm]) -> ClosedForm | None:
        have_roots = all(any(piece.term.roots is not None for piece in form.pieces) for form in forms)
        return None if have_roots else _tidied(forms[0].hadamard(forms[1]))

    return Split(node.children, joined, False)


_SPLITTERS: dict[type, Callable[..., Split | None]] = {
    Sum: _sum,
    Product: _multiple,
    Composite: _rescaling,
    Derivative: _derivative,
    Integral: _integral,
    Hadamard: _hadamard,
    Section: _section,
    Component: _component,
}


def split(node: Node) -> Split | None:
    return next((_SPLITTERS[kind](node) for kind in type(node).__mro__ if kind in _SPLITTERS), None)


def _tidied(form: ClosedForm) -> ClosedForm:
    """Merged before it can grow long; the result as a whole is merged once, at the end."""
    return simplify(form) if len(form.pieces) > 40 else form
