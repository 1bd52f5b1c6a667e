"""What tells rings apart: the variable, the point and the side."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from ..domains.constants.context import BLANK
from ..domains.constants.symbolic import to_constant
from ..errors import UndecidedError
from ..series.point import Point


class Place:
    """A point of a ring. Places are equal if their values are, whatever is assumed and however they are written."""

    def __init__(self, point: Point) -> None:
        self.point = point
        with BLANK.in_force():
            self._key = (str(point.variable), None if point.at is None else to_constant(point.at), point.side)

    def __eq__(self, other: object) -> bool:
        with suppress(UndecidedError), BLANK.in_force():
            return isinstance(other, Place) and self._key == other._key
        return False

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> Any:
        return Place, (self.point,)

    def arguments(self) -> tuple[str, Any, str]:
        """The name, the point and the direction, as the ring takes them. Sage's ``oo`` is not portable."""
        variable, at, side = self.point
        return str(variable), ("oo" if side > 0 else "-oo") if at is None else at, "+-"[side < 0]
