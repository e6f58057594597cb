"""What the timing benchmarks share."""

import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor

_WARM_UP, _SECONDS = 3, 3.0


def median_frame(frame):
    """The median of `frame(number)` in milliseconds, over a few seconds."""
    times, deadline = [], time.perf_counter() + _SECONDS
    while len(times) < _WARM_UP + 5 or (len(times) < 200 and time.perf_counter() < deadline):
        started = time.perf_counter()
        frame(len(times))
        times.append(time.perf_counter() - started)
    return 1000 * statistics.median(times[_WARM_UP:])


def in_own_process(function, *arguments):
    """So that each measurement has a new GL context and its own peak of memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
