"""
The kinds of row in the table of functions.

A row's callables take the function's parameters first. The argument is the last operand, and
inside expressions it is the symbol ``U``.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from sage.all import SR

U = SR.symbol()
INFINITY = None  # as the limit of an argument


class Definition(NamedTuple):
    """The function is ``expression``, built from other functions. Parameters arrive as expressions."""

    expression: Callable[..., Any]


class Primitive(NamedTuple):
    """
    The function is an antiderivative of ``derivative``. Parameters arrive as expressions.

    ``germ`` takes the parameters and the limit of the argument. It returns an expression that differs
    from the function by something that tends to zero, or ``None`` where the function is continuous.
    """

    derivative: Callable[..., Any]
    germ: Callable[..., Any] = lambda *_: None


class Local(NamedTuple):
    """
    An expansion in v = scale*(u - point), or in v = scale/u at infinity, where log(v) is -log(u/scale).

    ``free`` maps an exponent and a power of log(v) to a coefficient that the equation leaves free.
    """

    free: dict[tuple[Any, int], Any]
    scale: Any = 1


class Equation(NamedTuple):
    """
    The function solves a linear equation with the polynomial ``coefficients``. Parameters arrive as constants.

    ``local`` takes the parameters and a point. It returns a ``Local``, or an expression that equals the
    function there, or ``None``: then the point must be ordinary, and the function's own values are used.
    ``is_cut`` says whether a real point lies on a branch cut. ``derivatives`` lists the first ones where
    Sage's bring in functions that are not independent (Bessel), or are wrong (Struve's L).
    """

    coefficients: Callable[..., list[Any]]
    local: Callable[..., Any]
    is_cut: Callable[[Any], bool] = lambda _: False
    derivatives: Callable[..., list[Any]] | None = None


Row = Definition | Primitive | Equation
