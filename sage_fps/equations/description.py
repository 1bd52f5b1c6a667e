"""The equations of a series, as lines of its explanation."""

from __future__ import annotations

from typing import Any

from ..domains.bases import prints_decimals
from ..domains.constants.symbolic import to_expression
from ..errors import FPSError
from ..printing.explanation import clipped
from .linear import DifferentialEquation, Recurrence


def _shown_values(recurrence: Recurrence) -> list[Any]:
    if prints_decimals(recurrence.series().base_ring()):
        return list(map(to_expression, recurrence._initial_constants()))
    return recurrence.initial_values()


def equation_lines(series: Any) -> tuple[list[str], bool]:
    """Also says whether the equations are linear."""
    try:
        equation, recurrence = DifferentialEquation(series), Recurrence(series, shortest=True)
    except FPSError as error:
        try:
            return [f"Differential equation: {clipped(series.differential_equation())}"], False
        except FPSError:
            return [f"Differential equation: none ({error})"], False
    values = enumerate(_shown_values(recurrence), recurrence.first_index())
    return [
        f"Differential equation: {clipped(equation)}",
        f"Recurrence: {clipped(recurrence)}",
        f"Initial values: {clipped(', '.join(f'{recurrence._name}({n}) = {value}' for n, value in values) or 'none')}",
    ], True
