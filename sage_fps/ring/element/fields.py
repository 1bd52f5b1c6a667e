"""The methods of a series that change its field of coefficients."""

from __future__ import annotations

from typing import Any

from ..series_base import SeriesBase


class FieldMethods(SeriesBase):
    def change_ring(self, base: Any) -> Any:
        """
        Return the same series over another field, which must hold its coefficients.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).change_ring(QQbar)[2].parent()
            Algebraic Field
        """
        return self.parent().change_ring(base)(self)
