"""The coefficients of a series beside their asymptotic formula."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import sage.all as sage
from sage.all import SR, ComplexField

from ..asymptotics.result import AsymptoticSeries
from ..compat import set_show_options
from .plotting import COLORS

FLOATS = ComplexField(100)


def _value(expression: Any, n: Any, index: int) -> Any:
    """``None`` where the formula has none, as may be for a small index."""
    try:
        value = FLOATS(SR(expression).subs({n: index}).n(prec=FLOATS.prec()))
    except (ArithmeticError, ValueError):
        return None
    return None if value.is_NaN() or value.abs().is_infinity() else value


def plot_growth(
    values: dict[int, Any], growth: AsymptoticSeries, n: Any, counts: list[int], options: dict[str, Any]
) -> Any:
    """Both are divided by the size of the leading term; of complex ones the real parts are shown."""
    size = growth.error(0)
    if size.is_trivial_zero():
        raise ValueError("the series has finitely many terms, so there is no growth to plot")
    sizes = {i: value for i in values if (value := _value(size, n, i))}

    def points(expressions: dict[int, Any]) -> list[tuple[int, float]]:
        found = ((i, _value(expressions[i], n, i)) for i in sizes)
        return [(i, float((value / sizes[i]).real())) for i, value in found if value is not None]

    exact = points(values)
    picture = sage.points(exact, color="black", size=18, zorder=3, legend_label="coefficients")
    for count, color in zip(counts, cycle(COLORS)):
        formula = points(dict.fromkeys(values, growth.expression(count)))
        picture += sage.line(formula, color=color, legend_label=f"{count} term{'s' * (count != 1)}")
    # The first few are far from their formula, and do not set the scale.
    heights = [height for _, height in exact[len(exact) // 10 :]]
    margin = (max(heights) - min(heights)) / 2 or abs(heights[0]) / 10 or 1
    scale = options.pop("ymin", min(heights) - margin), options.pop("ymax", max(heights) + margin)
    text = sage.latex(size)
    title = f"coefficients over ${text}$" if len(text) < 120 else "coefficients over the size of the leading term"
    set_show_options(picture, {"title": title, "frame": True, "axes": False, **options})
    picture.set_axes_range(0, max(values), *scale)
    return picture
