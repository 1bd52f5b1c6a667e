"""The radius of convergence: from the function, from the general term, or from the differential equation."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from sage.all import QQ, oo

from ..domains.constants.field import Constant, is_rational, narrow
from ..domains.constants.symbolic import to_expression
from ..errors import FPSError, LimitExceededError, NoClosedFormError, UndecidedError
from ..holonomic.guessing import any_operator
from ..series.node import Node, once_per_node
from .functions.unnamed import as_constant
from .searches import as_solution, radius_as_function, radius_by_formula, without_factorials
from .singularities.holonomic import factorial_power

Answer = TypeVar("Answer")


class UnprovedRadiusError(UndecidedError, NoClosedFormError):
    """No method proves the radius."""


def first_answer(
    node: Node, methods: Iterable[tuple[str, Callable[[Node], Answer]]], refusal: Callable[[str], FPSError]
) -> Answer:
    """If none answers, the error says what stopped each."""
    reasons, limit = [], None
    for name, method in methods:
        try:
            return method(node)
        except FPSError as error:
            reasons.append(f"{name}: {error}")
            limit = limit or (error if isinstance(error, LimitExceededError) and len(reasons) == 1 else None)
    raise limit or refusal("; ".join(reasons))


def _by_equation(node: Node) -> Any:
    power = factorial_power(any_operator(node))
    if power is None or power < 0:
        return oo
    if power > 0:
        if as_solution(without_factorials(node)[1]).get(0) is None:
            raise UndecidedError("the coefficients grow more slowly than their recurrence allows")
        return QQ.zero()
    circle = as_solution(node).get(0)
    return oo if circle is None else as_constant(circle.radius)


METHODS = (("as a function", radius_as_function), ("by a formula", radius_by_formula), ("by an equation", _by_equation))


@once_per_node
def radius_of_convergence(node: Node) -> Any:
    """A rational number, a symbolic expression, or ``oo``."""
    radius = first_answer(node, METHODS, lambda why: UnprovedRadiusError(f"cannot prove the radius ({why})"))
    if not isinstance(radius, Constant):
        return radius
    return narrow(radius) if is_rational(radius) else to_expression(radius)
