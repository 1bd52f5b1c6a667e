"""The one table of known functions, by name and number of operands."""

from __future__ import annotations

from typing import Any

from .elementary import ELEMENTARY_ROWS
from .rows import Row
from .special import SPECIAL_ROWS

BUILT_IN = {**ELEMENTARY_ROWS, **SPECIAL_ROWS}
TABLE: dict[tuple[str, int], Row] = dict(BUILT_IN)
REGISTERED: set[Any] = set()  # the users' own functions, for the parser
