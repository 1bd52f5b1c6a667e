"""Polynomials in a second variable, whose coefficients are rational functions of the first."""

from __future__ import annotations

from functools import reduce

from sage.all import SR

from ..domains.accessors import numerator_coefficients, numerator_factors
from ..domains.constants.field import CONSTANTS
from ..domains.constants.symbolic import parameter
from ..domains.polynomials import Polynomial, constant_polynomials

_SECOND = SR.symbol()


def factored_in_y(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """The factors that hold y, with polynomials in the first variable as coefficients, and their multiplicities."""
    y = parameter(_SECOND)
    whole = reduce(lambda total, c: total * y + c, reversed(p.list()), CONSTANTS.zero())
    rows = [(numerator_coefficients(f, y), m) for f, m in numerator_factors(whole)]
    return [(constant_polynomials()(row), m) for row, m in rows if len(row) > 1]


def factors_in_y(p: Polynomial) -> list[Polynomial]:
    return [f for f, _ in factored_in_y(p)]
