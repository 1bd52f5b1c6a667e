"""The public function for series on wider scales than the ring's."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sage.all as sage

from ..reading.arguments import as_expression, as_point, variable_of
from ..ring.series_base import Options

if TYPE_CHECKING:
    from ..asymptotics.result import AsymptoticSeries


def asymptotic_series(f: Any, x: Any = None, at: Any = sage.oo, *, dir: str = "+", **limits: Any) -> AsymptoticSeries:
    """
    Return the asymptotic series of ``f``, in powers, exponentials, logarithms and waves. It may diverge.

    INPUT:

    - ``f`` -- a symbolic expression, or anything else that :func:`fps` reads
    - ``x`` -- the variable, which is real; it can be left out if ``f`` has only one
    - ``at`` -- the point: ``oo``, ``-oo``, a number, or an equation such as ``x == 0``
    - ``dir`` -- ``'+'`` or ``'-'``, the side from which a finite point is approached
    - the limits on the work that :func:`fps` takes

    EXAMPLES::

        sage: from sage_fps import asymptotic_series
        sage: asymptotic_series(sin(1/x + exp(-x)) - sin(1/x))
        e^(-x) - e^(-x)/(2*x^2) + e^(-x)/(24*x^4) + O(e^(-x)/x^6)
        sage: series = asymptotic_series(x^x, at=0)
        sage: series.expression(2), series.error(2)
        (1 + x*log(x), x^2*log(x)^2)
    """
    from .asymptotic_result import SeriesOfFunction

    options = Options.new(**limits)
    if isinstance(x, sage.Expression) and x.is_relational():
        x, at = x.lhs(), x.rhs()
    elif x is None and isinstance(at, sage.Expression) and at.is_relational():
        x = at.lhs()
    with options.in_force():
        f = as_expression(f) if isinstance(f, str) else f
        series = SeriesOfFunction(as_expression(f), as_point(variable_of(f, x), at, dir), options)
        series._check()
    return series
