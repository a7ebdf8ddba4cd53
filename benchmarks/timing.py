"""Timing, apart from the harness so that a benchmark of the analysis imports no database."""

import statistics
import time
from collections.abc import Callable


def seconds(work: Callable[[], object], runs: int = 1) -> float:
    """The median of so many runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
