"""Cold measurements: each call runs in a process of its own, so that no result is cached."""

import gc
import importlib
import os
import pickle
import pkgutil
import resource
import signal
import statistics
import time
from typing import Any, NamedTuple

import sage_fps


class Measurement(NamedTuple):
    seconds: float
    megabytes: float  # how far the call raised the peak of resident memory
    value: Any


def import_all_modules():
    """A user's process imports each once; every fork would do so anew."""
    for module in pkgutil.walk_packages(sage_fps.__path__, "sage_fps."):
        importlib.import_module(module.name)


def _peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def cold(call, judge=lambda result: None, timeout=120):
    """The measurement of ``call``, with the untimed verdict of ``judge`` on its result; ``None`` if it fails."""
    gc.collect()  # a full collection that fell due in the child would copy every page
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(timeout)
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            before, start = _peak_megabytes(), time.perf_counter()
            result = call()
            seconds, megabytes = time.perf_counter() - start, _peak_megabytes() - before
            signal.alarm(timeout)
            with os.fdopen(writing, "wb") as pipe:
                pickle.dump((seconds, megabytes, judge(result)), pipe)
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        data = pipe.read()
    os.waitpid(child, 0)
    return Measurement(*pickle.loads(data)) if data else None


def typical(measurements):
    return Measurement(*(statistics.median(m[i] for m in measurements) for i in (0, 1)), measurements[0].value)


def repeated(call, judge=lambda result: None):
    """The median of five runs, or one run if it is slow."""
    first = cold(call, judge)
    return first if first is None or first.seconds > 2 else typical([first, *(cold(call) for _ in range(4))])


def shown(measurement):
    if measurement is None:
        return "failed".rjust(20)
    return f"{1000 * measurement.seconds:9.1f} ms {measurement.megabytes:4.0f} MB"
