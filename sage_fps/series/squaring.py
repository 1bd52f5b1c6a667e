"""Powers under any product."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")


def by_squaring(base: Value, exponent: int, multiply: Callable[[Value, Value], Value]) -> Value:
    """For a positive exponent."""
    result = base
    for digit in bin(exponent)[3:]:
        result = multiply(result, result)
        if digit == "1":
            result = multiply(result, base)
    return result
