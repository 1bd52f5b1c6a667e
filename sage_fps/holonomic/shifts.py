"""Sums of sequences, on the side of their recurrences; those of finite sums have low orders and high degrees."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any

from sage.all import QQ

from ..domains.constants.field import ONE, Scalar, rational_gcd
from ..domains.polynomials import Polynomial, as_function, substituted
from ..domains.rows import domain_for
from ..limits import check_limit
from ..operators.closure import first_regular_index
from ..operators.elimination import first_relation
from ..operators.operator import add_term, coprime
from ..series.analytic import Coefficients, Solution
from ..series.arithmetic import Finite, Sum, constant_value, finite_factor
from ..series.node import Node

Recurrence = list[Polynomial]
# Up to this total order of the differential equations, adding those is as quick.
LOW_ORDER = 8


def _remainders(recurrence: Recurrence, stride: int) -> Iterator[dict[int, Scalar]]:
    """The terms at n + stride*i, for i = 0, 1, ..., in those that the recurrence starts from."""
    window: list[dict[int, Scalar]] = [{j: ONE} for j in range(len(recurrence) - 1)]
    for i in count():
        *lower, leading = (as_function(substituted(p, 1, stride * i)) for p in recurrence)
        following: dict[int, Scalar] = {}
        for weight, row in zip(lower, window):
            for j, entry in row.items():
                add_term(following, j, -weight * entry / leading)
        first, *window = [*window, following]
        yield first


def common_recurrence(recurrences: list[Recurrence], stride: int = 1) -> Recurrence:
    """One for all their solutions, past the roots of their leading coefficients. All shifts are by ``stride``."""
    check_limit("max_order", sum(len(r) - 1 for r in recurrences), "the order of the recurrence")
    domain = domain_for(c for recurrence in recurrences for p in recurrence for c in p.list())
    rows = zip(*(_remainders(recurrence, stride) for recurrence in recurrences))
    vectors = (domain.cleared({(i, j): c for i, part in enumerate(row) for j, c in part.items()}) for row in rows)
    return coprime(first_relation(domain, vectors) or [])


def combined_parts(node: Node) -> list[Node]:
    """Series of which the node is a combination with constant weights."""
    found, pending = list[Node](), [node]
    while pending:
        node = pending.pop()
        split = finite_factor(node)
        if isinstance(node, Coefficients) and (equivalent := node.equivalent()) is not None:
            pending.append(equivalent)
        elif isinstance(node, Sum):
            pending += node.children
        elif split is not None and constant_value(split[0]) is not None:
            pending.append(split[1])
        else:
            found.append(node)
    return found


def valuation_bound_by_recurrences(node: Node) -> Any:
    """An exponent that the valuation does not exceed unless the series is zero; ``None`` if this way does not pay."""
    parts = combined_parts(node)
    if not all(isinstance(part, (Solution, Finite)) and part.is_plain() for part in parts):
        return None
    operators = [part.operator for part in parts if isinstance(part, Solution)]
    operators = [operator for i, operator in enumerate(operators) if operator not in operators[:i]]
    order = sum(operator.order() for operator in operators)
    if order <= LOW_ORDER:
        return None
    step = rational_gcd([*(o.step for o in operators), *(v for p in parts for v in (p.step, p.lower - node.lower))])
    if sum(operator.span() * operator.step / step for operator in operators) > 2 * order:
        return None
    recurrences = [operator.recurrence(node.lower, step) for operator in operators]
    ends = [m.exponent for part in parts if isinstance(part, Finite) for m in part.monomials]
    start = max([*map(first_regular_index, recurrences), *(int((e - node.lower) / step) + 1 for e in ends)])
    common = common_recurrence(recurrences)
    return node.lower + step * QQ(first_regular_index(common, start) + len(common))
