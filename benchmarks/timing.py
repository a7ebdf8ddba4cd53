"""Timing, apart from the harness so that a benchmark of the analysis imports no database."""

import statistics
import time
from collections.abc import Callable, Sequence


def seconds(work: Callable[[], object], runs: int = 1) -> float:
    """The median of so many runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def in_turns(measures: Sequence[Callable[[], float]], runs: int) -> list[list[float]]:
    """Each measure's values."""
    turns = [[measure() for measure in measures] for _ in range(runs)]
    return [list(values) for values in zip(*turns, strict=True)]
