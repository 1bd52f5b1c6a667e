"""A series prints as its formula if a quick search finds one, else as its first terms."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.all import QQ, SR, latex

from ..calculus.terms import terms
from ..domains.constants.field import CONSTANTS
from ..domains.constants.symbolic import to_expression
from ..domains.constants.zero_test import simplified
from ..interrupts import holding_interrupts
from ..operators.operator import Terms
from ..series.node import Node
from ..series.point import Point
from .display import finite_expression

SHOWN_STEPS = 7
SPARSE_STEPS = 14
READABLE_TERMS = 100  # in all coefficients together; no step is begun past it


def shown(series: Any, write: Callable[[Any], str]) -> str:
    if series._search(quick=True).form is not None:
        return _text(series.formula(), write)
    node = series._node
    step = node.step or QQ.one()
    if node.atoms and (steps := _readable_steps(node, step)) < SHOWN_STEPS:
        return first_terms(series, node.lower + steps * step, write)
    seen = terms(node, node.lower, node.lower + (SHOWN_STEPS if node.atoms else SPARSE_STEPS) * step)
    exponents = sorted({m.exponent for m in seen})
    end = max(
        node.lower + SHOWN_STEPS * step, exponents[:4][-1] + step if exponents else node.lower + SHOWN_STEPS * step
    )
    return first_terms(series, end, write)


@holding_interrupts
def _text(expression: Any, write: Callable[[Any], str]) -> str:
    return str(write(expression))


def _readable_steps(node: Node, step: Any) -> int:
    """With several irrational constants each coefficient can be twice as long as the last."""
    for steps in range(2, SHOWN_STEPS):
        values = node.expand(node.lower + steps * step).terms(node.lower, node.lower + steps * step).values()
        if sum(CONSTANTS(value).numerator_.number_of_terms() for value in values) > READABLE_TERMS:
            return steps
    return SHOWN_STEPS


def first_terms(series: Any, end: Any, write: Callable[[Any], str]) -> str:
    """The terms below the exponent ``end``, rising, and the order of the rest."""
    node = series._node
    return _terms_text(terms(node, node.lower, QQ(end)), node, series._point, end, write)


@holding_interrupts
def _terms_text(seen: Terms, node: Node, point: Point, end: Any, write: Callable[[Any], str]) -> str:
    as_latex, texts = write is latex, []

    def power(exponent: Any, log: int) -> str:
        factors = [point.power_text(exponent, as_latex)] if not exponent.is_trivial_zero() else []
        logarithm = point.logarithm() * (1 if point.at is not None else -1)
        return (" " if as_latex else "*").join(factors + [str(write(logarithm**log))] * (log > 0))

    for m in sorted(seen, key=lambda m: (m.exponent, -m.log, str(m.twist))):
        value = to_expression(simplified(seen[m] * point.sign(m) * (-1 if point.at is None else 1) ** m.log))
        is_plain = point.at is None or point.at.is_trivial_zero()
        texts.append(
            str(write(finite_expression({m: seen[m]}, point)))
            if is_plain
            else product_text(value, power(to_expression(m.total), m.log), as_latex)
        )
    twists = node.twists()
    rest = (
        power(
            to_expression(end + twists.pop()) if len(twists) == 1 else SR(end),
            max((log for _, log in node.shapes), default=0),
        )
        or "1"
    )
    return signed_sum([*texts, rf"O\left({rest}\right)" if as_latex else f"O({rest})"])


def signed_sum(texts: list[str]) -> str:
    return texts[0] + "".join(f" - {text[1:].lstrip()}" if text.startswith("-") else f" + {text}" for text in texts[1:])


@holding_interrupts
def product_text(coefficient: Any, factor: str, as_latex: bool = False) -> str:
    """``coefficient`` times ``factor``, with the parentheses that it needs."""
    text = str(latex(coefficient) if as_latex else coefficient)
    if text.startswith("-") and (" + " in text or " - " in text):
        return (
            "-" + product_text(-coefficient, factor, as_latex)
            if not str(-coefficient).startswith("-")
            else f"({text})*{factor}"
        )
    if text in ("1", "-1") and factor:
        return text[:-1] + factor
    if " + " in text or " - " in text:
        text = rf"\left({text}\right)" if as_latex else f"({text})"
    return text + (" \\, " if as_latex else "*") * bool(factor) + factor
