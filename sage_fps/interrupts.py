"""
Keeping Ctrl-C and ``alarm`` out of the libraries.

Sage breaks off a call of FLINT, PARI or Singular by a jump, which often corrupts the heap if the call is a short one.
Its symbolic library calls back into Python to compare and to print numbers; an interrupt there is lost, or ends the
process.
"""

from __future__ import annotations

import signal
from collections.abc import Callable
from functools import wraps
from threading import current_thread, main_thread
from types import SimpleNamespace
from typing import Any, TypeVar

from cysignals.pysignals import getossignal, setsignal

Function = TypeVar("Function", bound=Callable[..., Any])

# Sage raises an alarm through the handler of SIGINT, so that one is taken last and given back first.
SIGNALS = (signal.SIGALRM, signal.SIGINT)
FEW_ATOMS = 3  # with more generators, one gcd of two constants may take minutes

_held: list[int] = []
_own_handlers: list[tuple[int, Any, Any]] = []  # the program's, in Python and in C, while ours stand in for them
_state = SimpleNamespace(must_wait=True)  # whether an interrupt is kept from Python code too


def _note(number: int, _: Any) -> None:
    _held.append(number)
    if not _state.must_wait:
        allow_interrupt()


def _hold() -> None:
    for number in SIGNALS:
        if (handler := signal.getsignal(number)) is not None:
            _own_handlers.append((number, handler, getossignal(number)))
            signal.signal(number, _note)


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


def _guarded(function: Function, must_wait: bool) -> Function:
    @wraps(function)
    def held(*arguments: Any, **keywords: Any) -> Any:
        is_nested = bool(_own_handlers)
        if (is_nested and (_state.must_wait or not must_wait)) or current_thread() is not main_thread():
            return function(*arguments, **keywords)
        try:
            _state.must_wait = True
            if not is_nested:
                _hold()
                _state.must_wait = must_wait
                allow_interrupt()
            return function(*arguments, **keywords)
        finally:
            _state.must_wait = not is_nested
            (allow_interrupt if is_nested else _release)()

    return held  # type: ignore[return-value]


def holding_interrupts(function: Function) -> Function:
    """An interrupt during the call comes at its end, or at the next :func:`allow_interrupt`."""
    return _guarded(function, True)


def between_library_calls(function: Function) -> Function:
    """An interrupt comes as soon as Python code runs. It is for work whose calls of libraries are all short."""
    return _guarded(function, False)


def allow_interrupt() -> None:
    if _held and current_thread() is main_thread():
        must_wait, _state.must_wait = _state.must_wait, True
        _release()
        _hold()
        _state.must_wait = must_wait
