"""
Holding back Ctrl-C and ``alarm`` while Sage's symbolic library runs.

That library calls back into Python to compare and to print numbers. An interrupt in such a call is lost, or ends
the process.
"""

from __future__ import annotations

import signal
from collections.abc import Callable
from functools import wraps
from threading import current_thread, main_thread
from typing import Any, TypeVar

from cysignals.pysignals import getossignal, setsignal

Function = TypeVar("Function", bound=Callable[..., Any])

# Sage raises an alarm through the handler of SIGINT, so that one is taken last and given back first.
SIGNALS = (signal.SIGALRM, signal.SIGINT)

_held: list[int] = []
_own_handlers: list[tuple[int, Any, Any]] = []  # the program's, in Python and in C, while ours stand in for them


def _hold() -> None:
    for number in SIGNALS:
        if (handler := signal.getsignal(number)) is not None:
            _own_handlers.append((number, handler, getossignal(number)))
            signal.signal(number, lambda number, _: _held.append(number))


def _release() -> None:
    try:
        if _own_handlers:
            setsignal(*_own_handlers[-1])
    finally:
        if _own_handlers:
            _own_handlers.pop()
            _release()
    while _held:
        signal.raise_signal(_held.pop())


def holding_interrupts(function: Function) -> Function:
    """An interrupt during the call comes at its end, or at the next :func:`allow_interrupt`."""

    @wraps(function)
    def held(*arguments: Any, **keywords: Any) -> Any:
        if _own_handlers or current_thread() is not main_thread():
            return function(*arguments, **keywords)
        try:
            _hold()
            return function(*arguments, **keywords)
        finally:
            _release()

    return held  # type: ignore[return-value]


def allow_interrupt() -> None:
    if _held and current_thread() is main_thread():
        _release()
        _hold()
