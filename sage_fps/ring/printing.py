"""A series prints as its formula if a quick search finds one, else as its first terms."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.all import QQ, SR, latex

from ..closed.display import finite_expression
from ..constants.symbolic import to_expression
from ..strategy.terms import terms

SHOWN_STEPS = 7
SPARSE_STEPS = 14


def shown(series: Any, write: Callable[[Any], str]) -> str:
    if series._search(quick=True).form is not None:
        return str(write(series.formula()))
    node, point = series._node, series._point
    step = node.step or QQ.one()
    seen = terms(node, node.lower, node.lower + (SHOWN_STEPS if node.atoms else SPARSE_STEPS) * step)
    exponents = sorted({m.exponent for m in seen})
    end = max(node.lower + SHOWN_STEPS * step, exponents[:4][-1] + step if exponents else node.lower + SHOWN_STEPS * step)
    texts = []
    for monomial in sorted((m for m in seen if m.exponent < end), key=lambda m: (m.exponent, -m.log, str(m.twist))):
        texts.append(str(write(finite_expression({monomial: seen[monomial]}, point))))
    twists = node.twists()
    exponent = to_expression(end + twists.pop()) if len(twists) == 1 else SR(end)
    rest = point.power(exponent, exponent.is_integer()) * point.logarithm() ** max((log for _, log in node.shapes), default=0)
    texts.append(rf"O\left({latex(rest)}\right)" if write is latex else f"O({rest})")
    return signed_sum(texts)


def signed_sum(texts: list[str]) -> str:
    return texts[0] + "".join(f" - {text[1:].lstrip()}" if text.startswith("-") else f" + {text}" for text in texts[1:])


def product_text(coefficient: Any, factor: str, as_latex: bool = False) -> str:
    """``coefficient`` times ``factor``, with the parentheses that it needs."""
    text = str(latex(coefficient) if as_latex else coefficient)
    if text.startswith("-") and (" + " in text or " - " in text):
        return "-" + product_text(-coefficient, factor, as_latex) if not str(-coefficient).startswith("-") else f"({text})*{factor}"
    if text in ("1", "-1") and factor:
        return text[:-1] + factor
    if " + " in text or " - " in text:
        text = rf"\left({text}\right)" if as_latex else f"({text})"
    return text + (" \\, " if as_latex else "*") * bool(factor) + factor
