"""The methods of a series that give its radius, the growth of its coefficients, and its sum."""

from __future__ import annotations

from typing import Any

from ..series_base import SeriesBase, within_limits


class AnalysisMethods(SeriesBase):
    @within_limits
    def radius_of_convergence(self) -> Any:
        """
        Return the radius of convergence in the local variable, exactly, from the closed form.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(sqrt(1 - 4*x)).radius_of_convergence(), fps(tan(x)).radius_of_convergence()
            (1/4, 1/2*pi)
        """
        from ...analysis.radius import radius_of_convergence

        return radius_of_convergence(self._node)
