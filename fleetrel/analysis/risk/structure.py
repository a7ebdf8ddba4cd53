"""The risk of a whole part from its details' cohorts, and the first flight above the limit.

Time is in flights here, and need not be whole.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.risk.cohorts import Cohort, Conditional, Lincoln, Outcomes
from fleetrel.analysis.risk.model import Flaw, RiskModel
from fleetrel.analysis.risk.outputs import FlightRisk

_FIRST_SCAN, _LATER_SCANS = 32, 8  # the number of spans that a search cuts its range into
_SPANS_AT_ONCE = 9


class Details:
    """`count` like details of one part. Each is in one of `cohorts`."""

    def __init__(self, integrator: Lincoln, count: int, cohorts: Sequence[Cohort]) -> None:
        self.integrator, self.count, self.cohorts = integrator, count, cohorts

    @cached_property
    def _outcomes(self) -> list[Outcomes]:
        return [self.integrator.outcomes(cohort) for cohort in self.cohorts]

    def _summed(self, flights: Floats, negligible: float) -> Floats:
        return np.asarray(sum(outcomes(flights, negligible) for outcomes in self._outcomes))

    def flying_after(self, flight: float) -> float:
        """The mass that starts the next flight."""
        return float(self._summed(np.array([flight + 1]), 1)[0, 0])

    def risk(self, flights: Floats, negligible: float) -> Floats:
        """One detail's risk in each flight, in two rows: by fracture and by the critical size."""
        outcomes = self._summed(flights, negligible / self.count)
        # Where the model leaves no survivor, a detail that still flies is about to fail.
        outcomes[:, outcomes[0] < 1e-280] = [[1], [0], [1]]
        return np.asarray(np.maximum(outcomes[1:], 0) / outcomes[0])

    def inspected(self, flight: float, repair: Cohort) -> tuple["Details", float]:
        """After a planned inspection, and the probability that it finds a crack at one detail.

        `repair` is the cohort that a detail joins if it is found cracked, with a mass of 1.
        """
        grid, flying = self.integrator.grid, self.flying_after(flight)
        found = self._weighted(grid.found, flight, 1).flying_after(flight)
        if flying < 1e-280:
            return self, float(grid.found[-1])
        cohorts = self._weighted(grid.missed, flight, 1 / flying).cohorts
        repaired = Cohort(flight, repair.mass * (found / flying), repair.flaw)
        return Details(self.integrator, self.count, [*cohorts, repaired]), min(found / flying, 1)

    def _weighted(self, by_size: Floats, flight: float, factor: float) -> "Details":
        after = self.integrator.grid.after
        cohorts = [
            Cohort(c.start, c.mass * after(by_size, flight - c.start) * factor, c.flaw)
            for c in self.cohorts
        ]
        return Details(self.integrator, self.count, cohorts)


class Structure:
    """A part from flight `since` until it is next inspected.

    Each of `readings` is the part's details under one flaw scale. The worst reading governs.
    """

    def __init__(self, since: float, readings: Sequence[Sequence[Details]]) -> None:
        self.since, self.readings = since, readings
        self._integrator = readings[0][0].integrator
        self._grid = self._integrator.grid

    def at_ages(self, ages: Sequence[float]) -> list[FlightRisk]:
        """The risk of the flights that end at `ages`, or of the one after `since` if later."""
        if not ages:
            return []
        model = self._grid.model
        flights = np.maximum(np.array(ages) / model.age_per_flight, self.since + 1)
        return [
            FlightRisk(age, sfpof, model.definition, *((a, b) if sfpof else (None, None)))
            for age, (sfpof, a, b) in zip(ages, self._risk(flights, 0).T.tolist(), strict=True)
        ]

    def last_flight_within_limit(self) -> float:
        """The flight before the first whose risk is above `max_risk`; `since` if that is next."""
        low, high = 0, math.ceil((self._grid.cells + 2) * self._grid.step) + 1
        spans = _FIRST_SCAN
        while high - low > 1:
            low, high = self._first_span_above(low, high, spans)
            spans = _LATER_SCANS
        return self.since + low

    def flaw_exceedance(self, flight: float) -> float | None:
        """P(a flaw is larger) at the median flaw behind this flight's risk, in its main cohort."""
        cohorts = [cohort for details in self.readings[-1] for cohort in details.cohorts]
        flight = max(flight, self.since + 1)
        risks = ((np.cumsum(self._integrator.risk_by_cell(c, flight)), c) for c in cohorts)
        risk, cohort = max(risks, key=lambda pair: pair[0][-1:].sum())
        if cohort.flaw is None or not risk[-1:].sum() > 1e-280:
            return None
        return float(cohort.flaw.tails(self._grid.edges[risk.searchsorted(risk[-1] / 2)])[1])

    def _risk(self, flights: Floats, negligible: float) -> Floats:
        """Three rows: the part's risk, and the shares of fracture and of the critical size."""
        worst = np.zeros((3, flights.size))
        for reading in self.readings:
            modes, log_survival = np.zeros((2, flights.size)), np.zeros(flights.size)
            for details in reading:
                risk = details.risk(flights, negligible)
                modes += details.count * risk
                with np.errstate(divide="ignore"):
                    log_survival += details.count * np.log1p(-np.minimum(risk.sum(0), 1))
            sfpof = -np.expm1(log_survival)
            shares = modes / np.maximum(modes.sum(0), 5e-324)
            worst = np.where(sfpof > worst[0], np.vstack([sfpof, shares]), worst)
        return worst

    def _above(self, flights_flown: np.ndarray) -> np.ndarray:
        limit = self._grid.model.max_risk
        return np.asarray(self._risk(self.since + flights_flown, limit)[0] > limit)

    def _first_span_above(self, low: int, high: int, spans: int) -> tuple[int, int]:
        """Narrow (`low`, `high`], in flights after `since`, of which `high` is above the limit."""
        # The first flight is tried by itself: it alone has the flaws that start past critical.
        edges = sorted({low + 1, *(low + (high - low) * n // spans for n in range(spans + 1))})
        for first in range(0, len(edges) - 1, _SPANS_AT_ONCE):
            batch = edges[first : first + _SPANS_AT_ONCE + 1]
            tried = sorted({*batch[1:], *self._suspects(batch)})
            if (above := self._above(np.array(tried))).any():
                index = int(above.argmax())
                return (tried[index - 1] if index else batch[0]), tried[index]
        return edges[-2], high

    def _suspects(self, edges: list[int]) -> list[int]:
        """In each span, the flights of the greatest risk and those where it nears the limit.

        The conditional risk is a saw-tooth, with a drop for each row of the growth table. So a
        span can pass the limit although its end does not.
        """
        step, ahead, limit = (
            self._grid.step,
            self._integrator.flights_ahead,
            self._grid.model.max_risk,
        )
        suspects = []
        for curve, (low, high) in product(self._failures_ahead, pairwise(edges)):
            first = int((low + ahead) / step) + 1
            if not (in_span := curve[first : int((high + ahead) / step) + 1]).size:
                continue
            cells = [int(in_span.argmax())]
            if in_span[cells[0]] > limit:
                cells += [int((in_span > limit).argmax()) + near for near in (-1, 0, 1)]
            for flight in ((first + cell) * step - ahead for cell in cells):
                suspects += [n for n in (math.floor(flight), math.ceil(flight)) if low < n < high]
        return suspects

    @cached_property
    def _failures_ahead(self) -> list[Floats]:
        """For each reading, roughly its risk as each further cell is crossed."""
        if not isinstance(self._integrator, Conditional):
            return []
        curves = []
        for reading in self.readings:
            now, lowest = np.zeros(self._grid.cells), self._grid.cells - 1
            for details in reading:
                for cohort in details.cohorts:
                    # Rounded up, so that a tooth is tried just before its drop and not just after.
                    crossed = math.ceil((self.since - cohort.start) / self._grid.step - 1e-7)
                    now[crossed:] += details.count * cohort.mass[: now[crossed:].size]
                    lowest = min(lowest, crossed)
            curves.append(self._integrator.failures_ahead(now[lowest:]))
        return curves


def initial_flaws(model: RiskModel) -> list[Flaw]:
    """The initial flaw as it was set, and then as findings have updated it, if they have."""
    return [model.initial_flaw.scaled(factor) for factor in sorted({1, model.flaw_factor})]
