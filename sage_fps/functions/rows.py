"""
The kinds of row in the table of functions.

A row's callables take the function's parameters first. The argument is the last operand, and
inside expressions it is the symbol ``U``.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from sage.all import SR, sqrt

from ..domains.constants.field import Scalar
from ..domains.constants.signs import is_real, known_sign

U = SR.symbol()
INFINITY = None  # as the limit of an argument


def on_principal_branch(expression: Any) -> Any:
    """Sage writes Bessel and Struve functions of order 1/2 with sqrt(1/u), whose sign is wrong for u < 0."""
    return expression.subs({sqrt(c / U): sqrt(c) / sqrt(U) for c in (1 / SR.pi(), 2 / SR.pi())})


class Cut(NamedTuple):
    """The points direction*r for real r from ``start`` on. A real cut belongs to the side opposite to its direction."""

    direction: Scalar
    start: int

    def _sign(self, point: Scalar) -> int | None:
        distance = (point / self.direction if point else point) - self.start
        return known_sign(distance) if is_real(distance) else -1

    def holds(self, point: Scalar) -> bool:
        return self._sign(point) in (0, 1)

    def may_hold(self, point: Scalar) -> bool:
        """Also true if that depends on the parameters."""
        return self._sign(point) != -1


NEGATIVE_AXIS, ABOVE_ONE, BELOW_MINUS_ONE = Cut(-1, 0), Cut(1, 1), Cut(-1, 1)


class Definition(NamedTuple):
    """The function is ``expression``, built from other functions. Parameters arrive as expressions."""

    expression: Callable[..., Any]


class Primitive(NamedTuple):
    """
    The function is an antiderivative of ``derivative``. Parameters arrive as expressions.

    ``germ`` takes the parameters and the limit of the argument. It returns an expression that differs
    from the function by something that tends to zero. It is asked at infinity, where ``None`` means an essential
    singularity, and on the ``cuts``, their ends included; elsewhere the function is continuous.
    """

    derivative: Callable[..., Any]
    germ: Callable[..., Any] = lambda *_: None
    cuts: tuple[Cut, ...] = ()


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
    The branch ``cuts`` are real. ``derivatives`` lists the first ones where
    Sage's bring in functions that are not independent (Bessel), are wrong (Struve's L), or can
    fail inside PARI when a parameter is complex (the hypergeometric functions).
    """

    coefficients: Callable[..., list[Any]]
    local: Callable[..., Any]
    cuts: tuple[Cut, ...] = ()
    derivatives: Callable[..., list[Any]] | None = None


Row = Definition | Primitive | Equation
