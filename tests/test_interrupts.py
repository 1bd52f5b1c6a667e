"""Tests of ``sage_fps.interrupts``."""

import signal
import sys

import pytest
import sage.all as sage
from sage.all import arcsin, exp, var

from sage_fps import fps, ode_series
from sage_fps.interrupts import holding_interrupts
from sage_fps.limits import check_limit

x, a, k, n, j = var("x a k n j")


def interrupted(call, steps):
    """Raise KeyboardInterrupt, as Ctrl-C does, at the given line that the package runs."""

    def trace(frame, event, argument):
        nonlocal steps
        steps -= event == "line"
        if steps == 0:
            steps = -1
            raise KeyboardInterrupt
        return trace if "sage_fps" in frame.f_code.co_filename else None

    sys.settrace(trace)
    try:
        call()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(None)
    return False


@pytest.mark.parametrize(
    "make",
    [
        lambda: fps(exp(arcsin(x)) * (1 + x)),
        lambda: fps(sage.bessel_Y(1, x) / sage.cos(x)),
        lambda: ode_series(
            sage.function("Y")(x).diff(x) == x + sage.function("Y")(x) ** 2, sage.function("Y")(x), [0, 1]
        ),
    ],
    ids=["holonomic", "lazy", "ode"],
)
def test_an_interruption_leaves_the_series_sound(make):
    def results(series):
        return str(series[0:30]), series.has_closed_form(), str(series)

    expected, series, steps, count = results(make()), make(), 7, 0
    while interrupted(lambda: results(series), steps):
        steps, count = steps * 5 // 4, count + 1
    assert count > 10
    assert results(series) == expected


def test_an_interrupt_waits_while_sage_builds_an_expression():
    steps = []

    @holding_interrupts
    def build(is_long):
        signal.raise_signal(signal.SIGINT)
        steps.append("safe")
        if is_long:
            check_limit("max_terms", 1, "a step of long work")
            steps.append("too late")

    handler = signal.getsignal(signal.SIGINT)
    for is_long in (False, True):
        with pytest.raises(KeyboardInterrupt):
            build(is_long)
    assert steps == ["safe", "safe"]
    assert signal.getsignal(signal.SIGINT) is handler
