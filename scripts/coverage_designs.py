"""The synthetic test programmes and fleets on which scripts/coverage.py tries the bounds."""

import itertools
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from fleetrel.analysis import LifeData
from fleetrel.analysis.fitting.distribution import Distribution

# The truth comes from scipy, so that it shares no code with what is on trial.
SCATTER: dict[Distribution, float] = {"lognormal": 0.12, "weibull": 4.0}
TRUTH = {
    "lognormal": stats.lognorm(0.12 * np.log(10), scale=5000),
    "weibull": stats.weibull_min(4.0, scale=5000),
}
BATCHES = 20  # of deliveries, each of one age
YOUNGEST = 0.4
INSPECTIONS = 4
ENTRY = 0.7  # the share of its present age at which a late part was first observed


@dataclass(frozen=True)
class Programme:
    """Test articles. With `run_outs`, testing stops at the true median life."""

    articles: int
    run_outs: bool = False

    def __str__(self) -> str:
        return f"{self.articles}{', run-outs' if self.run_outs else ''}"


@dataclass(frozen=True)
class Fleet:
    """Aircraft of which `share_failed` are expected to have failed, or to be found cracked.

    With `inspections`, failures are found at that many evenly spaced ones. The `youngest` aircraft
    has that share of the oldest's age. A share `late` of them is observed only from `ENTRY` of
    their age, and is there only because it survived so long.
    """

    aircraft: int
    share_failed: float = 0.0
    inspections: int = 0
    youngest: float = YOUNGEST
    late: float = 0.0

    def __str__(self) -> str:
        if not self.aircraft:
            return "none"
        state = "cracked" if self.inspections else "failed"
        return (
            f"{self.aircraft:,}, {100 * self.share_failed:g}% {state}"
            + {1: ", inspected once", 2: ", inspected twice"}.get(self.inspections, "")
            + (f", youngest {self.youngest:.0%}" if self.youngest != YOUNGEST else "")
            + (f", {self.late:.0%} late" if self.late else "")
        )


@dataclass(frozen=True)
class Design:
    """A life distribution, a test programme and a fleet."""

    distribution: Distribution
    programme: Programme
    fleet: Fleet

    def __str__(self) -> str:
        return f"{self.distribution}; tests {self.programme}; aircraft {self.fleet}"

    def draws(self, runs: int, service_life: float = 1.0) -> Iterator[tuple[LifeData, LifeData]]:
        """Test and service lives, seeded by the design; `service_life` scales the latter."""
        truth, articles = TRUTH[self.distribution], self.programme.articles
        rng = np.random.default_rng(zlib.crc32(str(self).encode()))
        stop = truth.median() if self.programme.run_outs else np.inf
        entry, ages = self._ages()
        reaching_entry = truth.sf(entry)
        entry, ages = entry * service_life, ages * service_life
        for _ in range(runs):
            tested, flown = np.split(truth.rvs(articles + ages.size, random_state=rng), [articles])
            if self.fleet.late:
                flown = truth.isf(reaching_entry * rng.random(ages.size))
            lower = upper = flown = flown * service_life
            if self.fleet.inspections:
                interval = (ages - entry) / self.fleet.inspections
                lower = entry + np.floor((flown - entry) / interval) * interval
                upper = lower + interval
            failed = flown < ages
            yield (
                LifeData.from_ages(tested[tested <= stop], np.full((tested > stop).sum(), stop)),
                LifeData.from_intervals(
                    np.where(failed, lower, ages), np.where(failed, upper, np.inf), 1, entry
                ).merged(),
            )

    def _ages(self) -> tuple[np.ndarray, np.ndarray]:
        """Each aircraft's age at entry, and now."""
        fleet, sf = self.fleet, TRUTH[self.distribution].sf
        batches = np.linspace(1, fleet.youngest, min(BATCHES, fleet.aircraft))
        ages = np.resize(batches, fleet.aircraft)
        if not ages.size:
            return ages, ages
        entry = ENTRY * ages * (np.arange(ages.size) < fleet.late * ages.size)
        oldest = brentq(
            lambda age: 1 - (sf(age * ages) / sf(age * entry)).mean() - fleet.share_failed, 1, 3e4
        )
        return oldest * entry, oldest * ages


def _designs(pairs: Iterable[tuple[Programme, Fleet]]) -> tuple[Design, ...]:
    return tuple(
        Design(distribution, programme, fleet)
        for programme, fleet in pairs
        for distribution in SCATTER
        if programme.articles or fleet.aircraft
    )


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
    Fleet(100, 0.05, INSPECTIONS),
    Fleet(6, 0.5, INSPECTIONS),
)
KNOWN = _designs(itertools.product(PROGRAMMES, FLEETS))
# Tried at two confidences: the fleets that cover least above, wider staggering, and late entry.
LEVEL_PROGRAMMES = (Programme(0), Programme(1), Programme(3))
LEVEL_FLEETS = (
    Fleet(1000, 0.0001),
    Fleet(300, 0.01),
    Fleet(10, 0.5),
    Fleet(100, 0.05, INSPECTIONS),
    Fleet(100, 0.05, youngest=0.02),
    Fleet(100, 0.05, late=0.5),
    Fleet(20, 0.4, late=1),
    Fleet(30, 0.2, INSPECTIONS, late=1),
)
LEVELS = _designs(itertools.product(LEVEL_PROGRAMMES, LEVEL_FLEETS))
FUSED = _designs((Programme(1), Fleet(n, 0.0001)) for n in (9, 100))
ESTIMATED = _designs(
    (
        (Programme(4), Fleet(0)),
        (Programme(0), Fleet(1700, 0.0035)),
        (Programme(3), Fleet(300, 0.001)),
        (Programme(0), Fleet(300, 0.05, inspections=1)),
        (Programme(0), Fleet(300, 0.02, inspections=2)),
        (Programme(1), Fleet(9, 0.1)),
        (Programme(2), Fleet(300, 0.001)),
        (Programme(0), Fleet(100, 0.1)),
        (Programme(1), Fleet(100, 0.05, INSPECTIONS)),
        (Programme(1), Fleet(100, 0.1, late=0.5)),
        (Programme(3), Fleet(9, 0.0001)),
        (Programme(3), Fleet(1700, 0.0001)),
        (Programme(3), Fleet(30, 0.1)),
        (Programme(0), Fleet(1700, 0.001)),
        (Programme(3), Fleet(300, 0.01)),
        (Programme(1), Fleet(300, 0.01)),
        (Programme(3, run_outs=True), Fleet(30, 0.01)),
        (Programme(2), Fleet(100, 0.01, youngest=0.02)),
    )
)
SERVICE_ONLY = _designs(((Programme(3), Fleet(300, 0.005)), (Programme(1), Fleet(30, 0.1))))
CHECKED = _designs(
    (
        (Programme(4), Fleet(0)),
        (Programme(1), Fleet(9, 0.0001)),
        (Programme(4), Fleet(100, 0.0001)),
        (Programme(4), Fleet(30, 0.001)),
        (Programme(1), Fleet(300, 0.01)),
        (Programme(2, run_outs=True), Fleet(30, 0.1)),
        (Programme(4), Fleet(30, 0.5)),
        (Programme(1), Fleet(100, 0.05, INSPECTIONS)),
        (Programme(2), Fleet(30, 0.3, late=1)),
    )
)
