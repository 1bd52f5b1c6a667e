"""Everything that differs between the versions of Sage that we support."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from sage.rings.polynomial import polynomial_ring
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base

# Renamed in Sage 10.6.
_UNIVARIATE = getattr(polynomial_ring, "PolynomialRing_generic", None) or polynomial_ring.PolynomialRing_general
POLYNOMIAL_RINGS = (_UNIVARIATE, MPolynomialRing_base)


def lazy_series_ring_classes() -> list[Any]:
    """Sage 9.5 has lazy Laurent series only."""
    module = import_module("sage.rings.lazy_series_ring")
    return [getattr(module, name) for name in ("LazyLaurentSeriesRing", "LazyPowerSeriesRing") if hasattr(module, name)]
