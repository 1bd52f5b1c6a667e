"""The methods of a series that give its equations."""

from __future__ import annotations

from typing import Any

from ...equations import linear
from ...reading.arguments import as_natural
from ..series_base import SeriesBase, within_limits


class EquationMethods(SeriesBase):
    @within_limits
    def differential_equation(self) -> Any:
        """
        Return a linear differential equation, or else a polynomial one.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(arcsin(x)).differential_equation()
            (x^2 - 1)*y''(x) + x*y'(x) = 0
            sage: fps(tan(x)).differential_equation()
            y'(x) - y(x)^2 - 1 = 0
        """
        return linear.any_differential_equation(self)

    @within_limits
    def recurrence(self, log: Any = 0, *, shortest: bool = False) -> Any:
        """
        Return a linear recurrence for the coefficients of `\\log(t)^j`, or else a convolution recurrence.

        It is that of the differential equation. With ``shortest=True`` it has the least order that we can prove;
        for a rational function, the least order with constant coefficients.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x + x^2)).recurrence()
            (n + 2)*a(n + 2) - a(n + 1) - 2*a(n) = 0 for n >= 0
            sage: fps((1 + x)/(1 - 3*x + x^2)).recurrence(shortest=True)
            a(n + 2) - 3*a(n + 1) + a(n) = 0 for n >= 0
        """
        return linear.any_recurrence(self, as_natural(log, "the power of the logarithm"), shortest)
