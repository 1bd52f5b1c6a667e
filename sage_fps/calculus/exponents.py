"""The terms of a series in the order of their size, which the real parts of their whole exponents give."""

from __future__ import annotations

from typing import Any

from sage.all import QQ

from ..domains.constants.field import CONSTANTS, Scalar, is_rational, narrow
from ..domains.constants.signs import (
    floor_of_real_part,
    has_parameters,
    real_and_imaginary,
    real_sign,
    require_positive,
)
from ..errors import UndecidedError
from ..holonomic.proof import leading_terms
from ..operators.operator import Monomial, Terms
from ..series.analytic import Component
from ..series.node import Node


def compare(exponent: Scalar, other: Scalar) -> int:
    """The sign of the real part of the difference."""
    difference = narrow(exponent - other)
    if is_rational(difference):
        return int(difference.sign())
    try:
        return real_sign(difference)
    except UndecidedError:
        raise UndecidedError(f"cannot compare the exponents {exponent} and {other}; settle it with assume()") from None


def is_positive(value: Scalar) -> bool:
    """Of the real part. Where the parameters decide that, it becomes a condition on them."""
    parts = real_and_imaginary(value)
    return real_sign(value) > 0 if parts is None else require_positive(parts[0])


def numerical_part(twist: Scalar) -> Scalar:
    """With the terms that hold a parameter left out."""
    if not has_parameters(twist):
        return twist
    return narrow(sum((c * m for c, m in CONSTANTS(twist).terms() if not has_parameters(m)), QQ.zero()))


def first_terms(node: Node) -> Terms:
    """The terms of the lowest exponent for each twist, or more."""
    if len(node.twists()) <= 1:
        return leading_terms(node)
    return {
        Monomial(m.exponent, *shape): value
        for shape in node.shapes
        for m, value in leading_terms(Component(node, shape)).items()
    }


def largest_terms(node: Node) -> Terms:
    """Those whose exponent has the least real part, with any power of the logarithm; none for the zero series."""
    terms = first_terms(node)
    if len(node.twists()) <= 1:
        return terms
    doubts = []
    for candidate in terms:
        try:
            signs = {m: compare(m.total, candidate.total) for m in terms}
        except UndecidedError as error:
            doubts.append(error)
            continue
        if -1 not in signs.values():
            return {m: value for m, value in terms.items() if not signs[m]}
    if doubts:
        raise doubts[0]
    return {}


def terms_up_to(node: Node, bound: Any) -> Terms:
    """
    Those whose exponent has a real part of at most ``bound``.

    Where a twist with a parameter has such terms, only its first ones are sure to be among them.
    """
    twists = [twist for twist in node.twists() if twist]
    lowest = min([0, *(floor_of_real_part(twist) for twist in twists if not has_parameters(twist))])
    found = {}
    if node.lower + lowest <= bound:
        found = node.terms(node.lower, bound - lowest + (min(node.step, 1) or 1) / QQ(2))
    if any(map(has_parameters, twists)):
        found = {**found, **{m: value for m, value in first_terms(node).items() if has_parameters(m.twist)}}
    return {m: value for m, value in found.items() if compare(m.total, bound) <= 0}
