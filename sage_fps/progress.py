"""Progress of long loops, through ``logging``."""

from __future__ import annotations

import logging
from time import monotonic
from typing import Any

QUIET_SECONDS = 2.0

logger = logging.getLogger("sage_fps")


class Progress:
    """Call it at each step with the values for the message; it logs only after a quiet spell."""

    def __init__(self, message: str) -> None:
        self.message, self.last = message, monotonic()

    def __call__(self, *values: Any) -> None:
        if monotonic() - self.last >= QUIET_SECONDS:
            logger.info(self.message, *values)
            self.last = monotonic()
