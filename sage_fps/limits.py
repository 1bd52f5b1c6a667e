"""Bounds on the work that one series may cause."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral
from typing import Any, NamedTuple

from .errors import LimitExceededError


class Limits(NamedTuple):
    max_order: int = 100
    max_degree: int = 2000
    max_ramification: int = 10**9
    max_depth: int = 1000
    max_terms: int = 10**7
    max_size: int = 10**4
    max_work: int = 3 * 10**5

    def replaced(self, **given: Any) -> Limits:
        """These limits with the given ones in their place; ``None`` changes nothing."""
        chosen = {name: value for name, value in given.items() if value is not None}
        for name, value in chosen.items():
            if name not in self._fields:
                raise TypeError(f"unknown option {name!r}; the limits are {', '.join(self._fields)}")
            if not isinstance(value, Integral) or value < 1:
                raise ValueError(f"{name} must be a positive integer, not {value!r}")
        return self._replace(**{name: int(value) for name, value in chosen.items()})

    def at_most(self, order: int) -> Limits:
        """For a search that is worth its time only if the equation is small."""
        return self._replace(max_order=min(self.max_order, order), max_degree=min(self.max_degree, 20 * order))

    def joined(self, other: Limits) -> Limits:
        """The limits of a result: those that either operand raised stay raised."""
        return self if self == other else Limits(*map(max, self, other))


DEFAULT_LIMITS = Limits()

# A series carries its limits and puts them in force for the length of one call.
_in_force: ContextVar[Limits] = ContextVar("limits", default=DEFAULT_LIMITS)


def current_limits() -> Limits:
    return _in_force.get()


@contextmanager
def enforced(limits: Limits) -> Iterator[None]:
    token = _in_force.set(limits)
    try:
        yield
    except OverflowError as error:
        raise LimitExceededError(f"an exponent is too large for Sage's polynomials ({error})") from error
    finally:
        _in_force.reset(token)


def check_limit(name: str, needed: Any, what: str) -> None:
    """Refuse work whose size ``needed`` is above the limit ``name``."""
    limit = getattr(_in_force.get(), name)
    if needed > limit:
        raise LimitExceededError(f"{what} would be {needed}, above the limit of {limit}; raise {name} to go on")


_spent: ContextVar[list[int] | None] = ContextVar("spent", default=None)


@contextmanager
def metered(is_on: bool = True) -> Iterator[None]:
    """For a search, whose steps may each be small. Work is counted, not timed, so that results are repeatable."""
    token = _spent.set([0] if is_on else None)
    try:
        yield
    finally:
        _spent.reset(token)


def is_metered() -> bool:
    return _spent.get() is not None


def spend(work: int) -> None:
    """The unit is one term with a short coefficient, in one product of constants."""
    if (spent := _spent.get()) is not None:
        spent[0] += work
        check_limit("max_work", spent[0], "the work of the search")
