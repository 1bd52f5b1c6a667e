"""
Exponents that differ by a rational number which their form hides, as cos(1)^2 and -sin(1)^2 do.

Terms meet only if their twists are equal, so each class of exponents modulo the rationals must have one twist.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sage.all import QQ

from ..domains.constants.field import Scalar, is_rational, narrow
from ..domains.constants.zero_proofs import simplified
from ..operators.operator import Monomial, Terms, add_term


def _hidden_rational(value: Scalar) -> Any:
    value = simplified(value)
    return narrow(value) if is_rational(value) else None


def on_twists(monomial: Monomial, twists: Iterable[Scalar]) -> Monomial:
    """The same monomial, written without a twist or with one of these if it can be."""
    for twist in (QQ.zero(), *twists):
        if (gap := _hidden_rational(monomial.twist - twist)) is not None:
            return Monomial(monomial.exponent + gap, twist, monomial.log)
    return monomial


def corrections(twists: Iterable[Scalar]) -> dict[Scalar, Monomial]:
    """For each twist that must give way to an earlier one or to zero, the monomial equal to 1 that moves it."""
    kept: list[Scalar] = []
    found = {}
    for twist in dict.fromkeys(twist for twist in twists if not is_rational(twist)):
        moved = on_twists(Monomial(QQ.zero(), twist), kept)
        if moved.exponent or is_rational(moved.twist):
            found[twist] = Monomial(moved.exponent, narrow(moved.twist - twist))
        else:
            kept.append(twist)
    return found


def corrected(terms: Terms, units: dict[Scalar, Monomial]) -> Terms:
    result: Terms = {}
    for m, value in terms.items():
        unit = units.get(m.twist)
        moved = m if unit is None else Monomial(m.exponent + unit.exponent, narrow(m.twist + unit.twist), m.log)
        add_term(result, moved, value)
    return result
