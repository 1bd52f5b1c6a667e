"""The quotients of series that Sage's linear algebra computes with."""

from __future__ import annotations

from typing import Any

from sage.all import latex
from sage.rings.fraction_field_element import FractionFieldElement


class Quotient(FractionFieldElement):
    """Most series have an inverse, so most quotients are series, and print as those with whatever cancels gone."""

    def _as_series(self) -> Any:
        top, bottom = self.numerator(), self.denominator()
        return top / bottom if bottom.is_unit() else None

    def _repr_(self) -> str:
        series = self._as_series()
        return f"({self.numerator()})/({self.denominator()})" if series is None else repr(series)

    def _latex_(self) -> str:
        series = self._as_series()
        return (
            rf"\frac{{{latex(self.numerator())}}}{{{latex(self.denominator())}}}" if series is None else latex(series)
        )
