"""Counting and damage of a synthetic 10-million-sample history, against pyLife's counting alone."""

import time
from collections.abc import Callable

import numpy as np
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder
from scipy.signal import lfilter

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.loads.damage import DamageModel, cycle_damage
from fleetrel.analysis.loads.rainflow import count_cycles

SAMPLES = 10_000_000
REPEATS = 5
TARGET_RATIO = 1.5
MODEL = DamageModel(60, 5, 1e15, knee_cycles=1e7, mean_stress="goodman", ultimate_mpa=480)


def pylife_count(loads: Floats) -> int:
    """The number of closed cycles, by pyLife alone."""
    loops = LoopValueRecorder()
    FourPointDetector(recorder=loops).process(loads)
    return len(loops.values_from)


def count_and_damage(loads: Floats) -> float:
    """Miner's sum of the history."""
    spectrum = count_cycles(loads)
    return float(cycle_damage(spectrum.ranges, spectrum.means, spectrum.counts, MODEL).sum())


def compact_and_damage(loads: Floats) -> float:
    """Miner's sum by way of the compact form that is stored."""
    spectrum = count_cycles(loads).rounded().merged()
    return float(cycle_damage(spectrum.ranges, spectrum.means, spectrum.counts, MODEL).sum())


def best_seconds(jobs: list[Callable[[Floats], float]], loads: Floats) -> list[float]:
    """CPU time. The jobs take turns, so that a busy spell of the machine slows them alike."""
    best = [np.inf] * len(jobs)
    for _ in range(REPEATS):
        for place, job in enumerate(jobs):
            start = time.process_time()
            job(loads)
            best[place] = min(best[place], time.process_time() - start)
    return best


def main() -> None:
    """Print a Markdown table of the times."""
    noise = np.random.default_rng(1).standard_normal(SAMPLES)
    histories = {
        "gusts, recorded to 0.01 g": (1 + lfilter([0.05], [1, -0.9], noise)).round(2),
        "white noise, unrounded": 1 + 0.1 * noise,
    }
    print(
        "| 10,000,000 samples | pyLife counting | Counting and damage | Ratio | Target "
        "| With merging for storage |\n|---|---|---|---|---|---|"
    )
    for name, loads in histories.items():
        if (count_cycles(loads).counts == 1).sum() != pylife_count(loads):
            raise SystemExit(f"{name}: the two counts differ")
        peer, ours, stored = best_seconds(
            [pylife_count, count_and_damage, compact_and_damage], loads
        )
        print(
            f"| {name} | {peer:.2f} s | {ours:.2f} s | {ours / peer:.2f}× | ≤ {TARGET_RATIO}× "
            f"| {stored:.2f} s |"
        )


if __name__ == "__main__":
    main()
