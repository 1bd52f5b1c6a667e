"""Symbols of our own, which no assumption of the user reaches."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from sage.all import SR, assumptions
from sage.symbolic.ring import SymbolicRing

_OWN_NAMES = SymbolicRing()  # each symbolic ring has its own table of symbols


@cache
def bound_symbol(name: str) -> Any:
    """The one symbol that prints as ``name`` and is not the user's."""
    return SR(_OWN_NAMES.symbol(name))


def as_bound(symbol: Any) -> Any:
    """An index that the user chose. It stays theirs, so that they can substitute for it, unless they assume of it."""
    return bound_symbol(str(symbol)) if any(fact.has(symbol) for fact in assumptions()) else symbol


def is_anonymous(name: str) -> bool:
    """Whether the symbol comes from ``SR.symbol()``, or has a private name."""
    return re.fullmatch(r"symbol\d+|_\w+", name) is not None


def shields(expression: Any) -> dict[Any, Any]:
    """Stand-ins for the symbols that the user now assumes something of, since Sage would rewrite with that."""
    facts = assumptions()
    return {v: bound_symbol(str(v)) for v in expression.variables() if any(f.has(v) for f in facts)} if facts else {}
