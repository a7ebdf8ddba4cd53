"""How often do the bounds hold, and the model checks cry wolf, on synthetic fleets?

    python -m scripts.coverage > docs/coverage.md

Exits with status 1 if `calibrated`, with the scatter known, covers less than 0.88 in any design.
"""

import argparse
import itertools
import sys
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from fleetrel.analysis import LifeData, LifeModel, NoEstimateError, fit_life, scatter_factor
from fleetrel.analysis.fitting.distribution import Distribution
from fleetrel.analysis.fitting.profile import life_bound
from fleetrel.analysis.safe_life.checks import model_warnings
from fleetrel.analysis.safe_life.wording import LifeNote

RELIABILITY = 0.99865
CONFIDENCE = 0.90
REQUIRED = 0.88

# The truth comes from scipy, so that it shares no code with what is on trial.
SCATTER: dict[Distribution, float] = {"lognormal": 0.12, "weibull": 4.0}
TRUTH = {
    "lognormal": stats.lognorm(0.12 * np.log(10), scale=5000),
    "weibull": stats.weibull_min(4.0, scale=5000),
}
_BATCHES = 20  # aircraft are delivered in batches, the youngest with 40% of the oldest's age
_INSPECTIONS = 4
_LABELS = ("Distribution", "Tests", "Aircraft")


@dataclass(frozen=True)
class Programme:
    """Test articles. With `run_outs`, testing stops at the true median life."""

    articles: int
    run_outs: bool = False

    def __str__(self) -> str:
        return f"{self.articles}{', run-outs' if self.run_outs else ''}"


@dataclass(frozen=True)
class Fleet:
    """Aircraft of which `share_failed` are expected to have failed, or to be found cracked."""

    aircraft: int
    share_failed: float = 0.0
    inspected: bool = False

    def __str__(self) -> str:
        if not self.aircraft:
            return "none"
        state = "cracked" if self.inspected else "failed"
        return f"{self.aircraft:,}, {100 * self.share_failed:g}% {state}"


@dataclass(frozen=True)
class Design:
    distribution: Distribution
    programme: Programme
    fleet: Fleet

    def __str__(self) -> str:
        return f"{self.distribution}; tests {self.programme}; aircraft {self.fleet}"

    def draws(self, runs: int, service_life: float = 1.0) -> Iterator[tuple[LifeData, LifeData]]:
        """Test and service lives, seeded by the design; `service_life` scales the latter."""
        truth = TRUTH[self.distribution]
        rng = np.random.default_rng(zlib.crc32(str(self).encode()))
        stop = truth.median() if self.programme.run_outs else np.inf
        ages = self._ages() * service_life
        for _ in range(runs):
            lives = truth.rvs(self.programme.articles + ages.size, random_state=rng)
            tested, flown = np.split(lives, [self.programme.articles])
            flown = flown * service_life
            tests = LifeData.from_ages(tested[tested <= stop], np.full((tested > stop).sum(), stop))
            lower = upper = flown
            if self.fleet.inspected:
                interval = ages / _INSPECTIONS
                lower = np.floor(flown / interval) * interval
                upper = lower + interval
            failed = flown < ages
            yield (
                tests,
                LifeData.from_intervals(
                    np.where(failed, lower, ages), np.where(failed, upper, np.inf)
                ).merged(),
            )

    def _ages(self) -> np.ndarray:
        spread = np.resize(
            np.linspace(1, 0.4, min(_BATCHES, self.fleet.aircraft)), self.fleet.aircraft
        )
        if not spread.size:
            return spread
        cdf, share = TRUTH[self.distribution].cdf, self.fleet.share_failed
        return spread * brentq(lambda oldest: cdf(oldest * spread).mean() - share, 1, 1e6)


PROGRAMMES = (
    Programme(0),
    Programme(1),
    Programme(1, run_outs=True),
    Programme(2, run_outs=True),
    Programme(3),
    Programme(4, run_outs=True),
)
FLEETS = (
    Fleet(0),
    Fleet(9, 0.0001),
    Fleet(1000, 0.0001),
    Fleet(300, 0.01),
    Fleet(30, 0.1),
    Fleet(10, 0.5),
    Fleet(1000, 0.5),
    Fleet(100, 0.05, inspected=True),
    Fleet(6, 0.5, inspected=True),
)
ESTIMATED = (
    (Programme(4), Fleet(0)),
    (Programme(3), Fleet(30, 0.1)),
    (Programme(1), Fleet(100, 0.1)),
    (Programme(1), Fleet(100, 0.5)),
)
CHECKED = (
    (Programme(4), Fleet(0)),
    (Programme(1), Fleet(9, 0.0001)),
    (Programme(4), Fleet(100, 0.0001)),
    (Programme(4), Fleet(30, 0.001)),
    (Programme(1), Fleet(300, 0.01)),
    (Programme(2, run_outs=True), Fleet(30, 0.1)),
    (Programme(4), Fleet(30, 0.5)),
    (Programme(1), Fleet(100, 0.05, inspected=True)),
)


def coverage(design: Design, runs: int, *, estimate: bool = False) -> float:
    """The share of calibrated lives, among those given, that are at most the true one."""
    true_life = TRUTH[design.distribution].isf(RELIABILITY)
    scatter = None if estimate else SCATTER[design.distribution]
    held = []
    for tests, service in design.draws(runs):
        try:
            bound = life_bound(LifeData.join(tests, service), design.distribution, scatter)
            held.append(bound.life(1 - RELIABILITY, CONFIDENCE) <= true_life)
        except NoEstimateError:
            continue
    return float(np.mean(held))


def fused_coverage(design: Design, runs: int) -> float:
    """The same for He's method, in designs that always have a failure."""
    true_life = TRUTH[design.distribution].isf(RELIABILITY)
    model = (design.distribution, SCATTER[design.distribution])
    n = design.programme.articles + design.fleet.aircraft
    factor = scatter_factor(*model, n, RELIABILITY, CONFIDENCE).scatter_factor
    fits = (fit_life(LifeData.join(*lives), *model) for lives in design.draws(runs))
    return float(np.mean([fit.central_life / factor <= true_life for fit in fits]))


def alarm_rates(
    design: Design, runs: int, *, estimate: bool = False, service_life: float = 1.0
) -> tuple[float, float]:
    """How often the scatter check, and the check of service against the tests, warn."""
    model = LifeModel(design.distribution, None if estimate else SCATTER[design.distribution])
    found = [model_warnings(*lives, model) for lives in design.draws(runs, service_life)]
    kinds = (LifeNote.MORE_SCATTER, LifeNote.LESS_SCATTER, LifeNote.EARLY_SERVICE_FAILURES)
    more, less, early = (sum(map(kind.is_among, found)) / runs for kind in kinds)
    return more + less, early


def _table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
    print()


def _designs(pairs: Iterable[tuple[Programme, Fleet]]) -> list[Design]:
    return [Design(distribution, *pair) for pair in pairs for distribution in SCATTER]


def _labels(design: Design) -> list[object]:
    return [design.distribution, design.programme, design.fleet]


def _known_scatter(runs: int) -> float:
    """Print the table, and give its lowest coverage."""
    print(
        f"## `calibrated`, scatter known\n\nColumns are test articles. {runs:,} runs a design give "
        f"a standard error of {(CONFIDENCE * (1 - CONFIDENCE) / runs) ** 0.5:.3f}.\n"
    )
    known = {
        design: coverage(design, runs)
        for design in _designs(itertools.product(PROGRAMMES, FLEETS))
        if design.programme.articles or design.fleet.aircraft
    }
    for distribution in SCATTER:
        _table(
            [f"Aircraft ({distribution})", *PROGRAMMES],
            ([f, *(known.get(Design(distribution, p, f), "") for p in PROGRAMMES)] for f in FLEETS),
        )
    worst = min(known, key=known.__getitem__)
    print(f"The lowest of {len(known)} designs is {known[worst]:.3f} ({worst}).\n")
    return known[worst]


def _other_bounds(runs: int) -> None:
    header, fewer = [*_LABELS, "Coverage"], -(-runs // 4)
    print(f"## `fused`\n\n{runs:,} runs a design.\n")
    young = _designs((Programme(1), Fleet(n, 0.0001)) for n in (9, 100))
    _table(header, ([*_labels(d), fused_coverage(d, runs)] for d in young))
    print(f"## `calibrated`, scatter estimated\n\n{fewer:,} runs a design.\n")
    _table(header, ([*_labels(d), coverage(d, fewer, estimate=True)] for d in _designs(ESTIMATED)))


def _model_checks(runs: int) -> None:
    half, fewer = -(-runs // 2), -(-runs // 8)
    print(
        f"## Model checks\n\nFalse alarms are from {half:,} runs of a true model, and {fewer:,} "
        f"with the scatter estimated. Detection is from {fewer:,} runs in which service lives, and "
        "the fleet's ages with them, are half of what the tests imply.\n"
    )
    _table(
        [*_LABELS, "False: scatter", "False: early", "False: early, estimated", "Detected: early"],
        (
            [
                *_labels(d),
                *alarm_rates(d, half),
                alarm_rates(d, fewer, estimate=True)[1],
                alarm_rates(d, fewer, service_life=0.5)[1],
            ]
            for d in _designs(CHECKED)
        ),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=4000, help="fleets simulated for each design")
    runs = parser.parse_args().runs
    print(
        "# Simulated coverage\n\n"
        "Written by `python -m scripts.coverage > docs/coverage.md`, from seeded synthetic fleets "
        f"with σ 0.12 or shape 4. Coverage is the share of safe lives (reliability {RELIABILITY}, "
        f"confidence {CONFIDENCE}) that are at most the true life. Run-outs stop at the median "
        f"life. Cracks are found at one of {_INSPECTIONS} evenly spaced inspections.\n"
    )
    lowest = _known_scatter(runs)
    _other_bounds(runs)
    _model_checks(runs)
    return int(lowest < REQUIRED)


if __name__ == "__main__":
    sys.exit(main())
