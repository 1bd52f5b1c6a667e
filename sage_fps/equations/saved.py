"""An equation is saved as its class, its series and plain arguments. Saved files name ``restored`` here."""

from __future__ import annotations

from typing import Any

from ..limits import DEFAULT_LIMITS


def restored(kind: type, series: Any, *arguments: Any) -> Any:
    options = series._options
    with options._replace(limits=options.limits.joined(DEFAULT_LIMITS)).in_force():
        return kind(series, *arguments)
