"""From flying to age on a location's basis (He 16–18), with a rule for hours not measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.arrays import Floats

_ROUNDING = 1e-9  # two sums of the same hours differ by less, relatively


class Exposure(NamedTuple):
    """An airframe's flying up to some point: `measured` is the damage, flights or hours recorded
    over `measured_hours` of its `flight_hours`. The rest is the gap."""

    flight_hours: float
    measured_hours: float
    measured: float

    @property
    def gap_hours(self) -> float:
        gap = self.flight_hours - self.measured_hours
        return gap if gap > _ROUNDING * self.flight_hours else 0.0


NEW = Exposure(0.0, 0.0, 0.0)


class Reading(NamedTuple):
    """An airframe's totals as written down on a day; None where they were left out."""

    day: int
    flight_hours: float | None
    measured: float | None


class Trace(NamedTuple):
    """`unlogged_hours` are in `now`: the readings show them, and no usage record does."""

    now: Exposure
    marks: list[Exposure]
    unlogged_hours: float


def trace(
    days: Floats,
    hours: Floats,
    measured: Floats,
    readings: Sequence[Reading],
    hours_complete_to: float = -math.inf,
    measured_complete_to: float = -math.inf,
) -> Trace:
    """The exposure now and at each reading, from usage records in order (NaN: not measured).

    What a reading shows beyond the records is carried forward. Up to the day on which they are
    complete, because airframe totals were logged then, the records lack nothing.
    """
    known = ~np.isnan(measured)
    logged, covered, amount = (
        np.concatenate([[0.0], np.cumsum(values)])
        for values in (hours, np.where(known, hours, 0), np.where(known, measured, 0))
    )

    def records_to(day: float) -> int:
        return int(np.searchsorted(days, day, side="right"))

    marks = []
    unlogged = more_covered = more_amount = 0.0
    for reading in readings:
        before = records_to(reading.day)
        # The next day's records may be a month or an opening balance that spans the reading.
        spanning = records_to(days[before]) if before < len(days) else before
        if reading.flight_hours is None:
            position = float(logged[before])
            flown = position + unlogged
        else:
            flown = reading.flight_hours
            explained = float(logged[max(spanning, records_to(hours_complete_to))])
            unlogged = max(unlogged, flown - explained)
            position = flown - unlogged
            spanning = min(int(np.searchsorted(logged, position)), len(days))
        own_covered, own_amount = (float(np.interp(position, logged, x)) for x in (covered, amount))
        if reading.measured is None:
            marks.append(Exposure(flown, own_covered + more_covered, own_amount + more_amount))
            continue
        marks.append(Exposure(flown, flown, reading.measured))
        explained = float(amount[max(spanning, records_to(measured_complete_to))])
        if reading.measured - explained > more_amount:
            more_covered, more_amount = flown - own_covered, reading.measured - explained

    flown, own_covered, own_amount = float(logged[-1]), float(covered[-1]), float(amount[-1])
    now = Exposure(flown + unlogged, own_covered + more_covered, own_amount + more_amount)
    return Trace(now, marks, unlogged)


@dataclass(frozen=True, slots=True)
class Ageing:
    """How one aircraft ages. An age that cannot be had is NaN.

    `unit` is the measured amount in one unit of age, and `gap_rate` that in one flight hour.
    A gap is charged against the aircraft above that rate and credited as evidence below it,
    so that missing data lengthens a life in neither way.
    """

    unit: float
    gap_rate: float
    gap_factor: float

    def charged(self, at: Exposure, since: Exposure = NEW) -> float:
        return self._age(at, since, self.gap_factor)

    def credited(self, at: Exposure, since: Exposure = NEW) -> float:
        return self._age(at, since, 1 / self.gap_factor)

    def severity(self, now: Exposure) -> float:
        """Charged age per flight hour; that of a gap for an aircraft with no age to go by."""
        age = self.charged(now)
        if age > 0 and now.flight_hours > 0:
            return age / now.flight_hours
        return self.gap_rate * self.gap_factor / self.unit

    def _age(self, at: Exposure, since: Exposure, factor: float) -> float:
        amount = at.measured - since.measured
        if gap := at.gap_hours - since.gap_hours:
            amount += gap * self.gap_rate * factor
        return 0.0 if amount < 0 else amount / self.unit


def fleet_ageing(
    fleet: Sequence[Exposure], unit: float, reference_rate: float, gap_factor: float
) -> list[Ageing]:
    """Each aircraft's gaps go at its own measured rate, else the fleet's, else the reference."""

    def rate(measured: float, hours: float, otherwise: float) -> float:
        return measured / hours if measured > 0 and hours > 0 else otherwise

    fleet_rate = rate(
        math.fsum(e.measured for e in fleet),
        math.fsum(e.measured_hours for e in fleet),
        reference_rate,
    )
    return [Ageing(unit, rate(e.measured, e.measured_hours, fleet_rate), gap_factor) for e in fleet]
