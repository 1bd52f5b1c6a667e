"""A function beside the partial sums of its series."""

from __future__ import annotations

from typing import Any

import sage.all as sage
from sage.all import CDF, SR

from ..errors import FPSError

SAMPLES = 200
COLORS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
STAND_IN_ORDER = 60


def _curve(expression: Any, variable: Any, points: list[float]) -> list[tuple[float, float]]:
    """With a gap wherever the value is not a real number."""
    values = []
    for point in points:
        try:
            value = CDF(expression.subs({variable: point}).n())
            values.append((point, float(value.real()) if abs(value.imag()) < 1e-9 * (1 + abs(value)) else float("nan")))
        except (ArithmeticError, TypeError, ValueError, RuntimeError):
            values.append((point, float("nan")))
    return values


def _function(series: Any) -> tuple[Any, str]:
    source, point = series._node.cache.get("source", (None, None))
    try:
        function = series.function() if source is None else source.subs({point.variable: series._point.variable})
        return function, f"${sage.latex(function)}$" if len(str(function)) < 40 and "_" not in str(
            function
        ) else "function"
    except FPSError:
        return SR(series.polynomial(STAND_IN_ORDER)), f"order {STAND_IN_ORDER}, in place of the function"


def plot_series(series: Any, interval: Any, orders: Any, options: dict[str, Any]) -> Any:
    x, at, side = series._point
    parameters = series._symbol_names() - {str(x)}
    if parameters:
        raise ValueError(f"give values to the parameters {', '.join(sorted(parameters))} with subs before plotting")
    if interval is None:
        interval = (at - 1, at + 1) if at is not None else sorted((side, 10 * side))
    if (
        not isinstance(interval, (list, tuple))
        or len(interval) not in (2, 3)
        or not float(interval[-2]) < float(interval[-1])
    ):
        raise ValueError(f"the range must be (a, b) or (x, a, b) with a < b, not {interval!r}")
    low, high = map(float, interval[-2:])
    points = [low + (high - low) * i / SAMPLES for i in range(SAMPLES + 1)]
    function, label = _function(series)
    curve = _curve(function, x, points)
    picture = sage.line(curve, color="black", thickness=2.5, legend_label=label)
    for i, order in enumerate(orders if hasattr(orders, "__iter__") else range(1, orders + 1)):
        partial = _curve(SR(series.polynomial(order)), x, points)
        picture += sage.line(partial, color=COLORS[i % len(COLORS)], linestyle="--", legend_label=f"order {order}")
    # Partial sums run away outside the disc of convergence, and a function near its poles; neither sets the scale.
    heights = sorted(y for _, y in curve if y == y)
    if heights:
        bottom, top = heights[len(heights) // 20], heights[-1 - len(heights) // 20]
        margin = (top - bottom) / 2 or 1
        options = {"ymin": bottom - margin, "ymax": top + margin, **options}
    picture._set_extra_kwds({**options})
    picture.set_axes_range(low, high, options.get("ymin"), options.get("ymax"))
    return picture
