"""Operators for Hadamard products, sections, and the factors of a logarithm."""

from __future__ import annotations

from typing import Any

from sage.all import QQ

from ..domains.constants.field import rational_gcd
from ..domains.polynomials import Polynomial, evaluate, polynomial, substituted
from ..operators.closure import (
    first_regular_index,
    logarithm_component,
    product_recurrence,
    section_recurrence,
    valid_everywhere,
)
from ..operators.operator import Monomial, Operator
from ..series.analytic import Component, Hadamard, Termwise
from ..series.node import Node


def operator_from_recurrence(node: Node, recurrence: list[Polynomial], origin: Any, step: Any, start: int) -> Operator:
    """For a plain series on the grid origin + step*N, whose coefficients satisfy the recurrence from ``start`` on."""
    order = len(recurrence) - 1
    terms = node.terms(origin, origin + step * (start + order))
    values = {n: terms.get(Monomial(origin + step * n), QQ.zero()) for n in range(-order, start + order)}
    failures = [
        n
        for n in range(-order, start)
        if sum(evaluate(p, QQ(n)) * values[n + i] for i, p in enumerate(recurrence) if values[n + i])
    ]
    return Operator.from_recurrence(valid_everywhere(recurrence, failures), origin, step)


def termwise_operator(node: Termwise, operators: list[Operator]) -> Operator | None:
    """From the operators of its children."""
    if isinstance(node, Component):
        twist, log = node.shape
        highest = max([log, *(j for other, j in node.children[0].shapes if other == twist)])
        operator = operators[0] if log == highest else logarithm_component(operators[0], log, highest)
        return operator.shifted(-twist)
    if not node.is_plain():
        return None
    step = rational_gcd([node.step, *(operator.step for operator in operators)])
    if not isinstance(node, Hadamard):
        recurrence = operators[0].recurrence(node.lower, step)
        stride = int(node.step / step)
        start = first_regular_index(recurrence)
        section = section_recurrence(recurrence, stride) if len(recurrence) > 1 else [polynomial([1])]
        section = [substituted(p, stride, 0) for p in section]
        return operator_from_recurrence(node, section, node.lower, node.step, -(-start // stride))
    recurrences = [operator.recurrence(node.lower, step) for operator in operators]
    start = max(map(first_regular_index, recurrences))
    product = product_recurrence(*recurrences) if min(map(len, recurrences)) > 1 else [polynomial([1])]
    return operator_from_recurrence(node, product, node.lower, step, start)
