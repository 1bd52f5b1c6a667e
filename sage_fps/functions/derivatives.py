"""
Derivatives of expressions, by the table of functions.

Sage's own are wrong for Struve's L and for polylogarithms of low order, leave the principal branch for arccsch
and for Bessel functions of order 3/2, and are missing for others.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sage.all as sage
from sage.all import SR

from ..domains.constants.symbolic import ExpressionKey, operator_name
from ..errors import UndecidedError
from .rows import Definition, Equation, Primitive, U, on_principal_branch
from .table import TABLE


def partial_derivative(expression: Any, variable: Any) -> Any:
    try:
        return _by_the_chain_rule(expression, variable)
    except (RuntimeError, NotImplementedError) as error:
        raise UndecidedError(f"cannot differentiate {expression} by {variable}: {error}") from None


def _by_the_chain_rule(expression: Any, variable: Any) -> Any:
    slopes = {ExpressionKey(call): slope for call, slope in _outermost_calls(expression, variable)}
    calls = {SR.symbol(): key.expression for key in slopes}
    outer = expression.subs({call: symbol for symbol, call in calls.items()})
    total = outer.derivative(variable).subs(calls)
    for (symbol, call), slope in zip(calls.items(), slopes.values()):
        argument = call.operands()[-1]
        total += (
            outer.derivative(symbol).subs(calls) * slope.subs({U: argument}) * _by_the_chain_rule(argument, variable)
        )
    return total


def _outermost_calls(expression: Any, variable: Any) -> Iterator[tuple[Any, Any]]:
    """Those whose derivative the table gives, each with that derivative in ``U``."""
    pending = [expression]
    while pending:
        part = pending.pop()
        parameters = part.operands()[:-1]
        is_candidate = part.has(variable) and not any(p.has(variable) for p in parameters)
        slope = _slope(operator_name(part), parameters) if is_candidate else None
        if slope is None:
            pending += part.operands()
        else:
            yield part, slope


def _slope(name: str | None, parameters: list[Any]) -> Any:
    if name == "polylog":
        return sage.polylog(parameters[0] - 1, U) / U
    row = TABLE.get((name or "", len(parameters) + 1))
    if isinstance(row, Definition):
        return _by_the_chain_rule(SR(row.expression(*parameters)), U)
    if isinstance(row, Primitive):
        return row.derivative(*parameters)
    if isinstance(row, Equation) and row.derivatives is not None:
        return on_principal_branch(row.derivatives(*parameters)[0])
    return None
