"""What tells rings apart: the variable, the point and the side."""

from __future__ import annotations

from typing import Any

import sage.all as sage

from ..domains.constants.symbolic import to_constant
from ..series.point import Point


class Place:
    """A point as the key of a ring: equal values give the same ring, however they are written."""

    def __init__(self, point: Point) -> None:
        self.point = point
        self._key = (str(point.variable), None if point.at is None else to_constant(point.at), point.side)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Place) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def arguments(self) -> tuple[str, Any, str]:
        """The name, the point and the direction, as the ring takes them."""
        variable, at, side = self.point
        return str(variable), side * sage.oo if at is None else at, "+-"[side < 0]
