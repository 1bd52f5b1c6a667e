"""Arithmetic between our series and Sage's truncated ones, whose result is truncated."""

from __future__ import annotations

import operator
from typing import Any

from sage.all import oo
from sage.categories.action import Action
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.power_series_ring import PowerSeriesRing_generic
from sage.rings.puiseux_series_ring import PuiseuxSeriesRing

from ..domains.bases import joined_base

TRUNCATED_RINGS = (PowerSeriesRing_generic, LaurentSeriesRing, PuiseuxSeriesRing)
OPERATIONS = (operator.add, operator.sub, operator.mul, operator.truediv)


class WithTruncated(Action):
    """An action and no coercion, since a series with a logarithm has no image among Sage's."""

    def _act_(self, truncated: Any, series: Any) -> Any:
        operation, precision = self.operation(), truncated.prec()
        base = joined_base(series.base_ring(), truncated.base_ring().fraction_field())
        if precision is oo:
            terms = zip(truncated.coefficients(), truncated.exponents())
            truncated = sum((series.parent().one().shift(e) * c for c, e in terms), series.parent().zero())
        else:
            if operation in (operator.mul, operator.truediv) and series:
                precision += series.valuation() - truncated.valuation()
            if base is not series.base_ring():
                series = series.change_ring(base)
            series = series.add_bigoh(precision)
        return operation(truncated, series) if self.is_left() else operation(series, truncated)


def action_of_truncated(ring: Any, other: Any, operation: Any, ring_on_left: bool) -> WithTruncated | None:
    """For Sage's series in the same variable, about 0."""
    if not isinstance(other, TRUNCATED_RINGS) or operation not in OPERATIONS or other.ngens() != 1:
        return None
    if other.variable_name() != ring.variable_name() or ring._point.describe() != "0":
        return None
    return WithTruncated(other, ring, not ring_on_left, operation)
