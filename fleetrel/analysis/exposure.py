"""From flying to age on a location's basis (He 16–18), with a rule for hours not measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.life_data import Floats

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


def trace(
    days: Floats, hours: Floats, measured: Floats, readings: Sequence[Reading]
) -> tuple[Exposure, list[Exposure]]:
    """The exposure now and at each reading, from usage records in order (NaN: not measured)."""
    known = ~np.isnan(measured)
    logged, covered, amount = (
        np.concatenate([[0.0], np.cumsum(values)])
        for values in (hours, np.where(known, hours, 0), np.where(known, measured, 0))
    )
    marks = []
    unlogged = 0.0
    for reading in readings:
        records = int(np.searchsorted(days, reading.day, side="right"))
        if reading.flight_hours is None:
            position = logged[records]
            flown = float(position) + unlogged
        else:
            # The next day's records may be a month or an opening balance that spans the reading.
            if records < len(days):
                records = int(np.searchsorted(days, days[records], side="right"))
            flown = reading.flight_hours
            unlogged = max(unlogged, flown - float(logged[records]))
            position = flown - unlogged
        done = (float(np.interp(position, logged, values)) for values in (covered, amount))
        marks.append(Exposure(flown, *done))

    now = Exposure(float(logged[-1]) + unlogged, float(covered[-1]), float(amount[-1]))
    logged_now = now
    for index, (reading, mark) in enumerate(zip(readings, marks, strict=True)):
        if reading.measured is not None:
            marks[index] = Exposure(mark.flight_hours, mark.flight_hours, reading.measured)
            if reading.measured > logged_now.measured:
                now = Exposure(
                    now.flight_hours,
                    mark.flight_hours + logged_now.measured_hours - mark.measured_hours,
                    reading.measured + logged_now.measured - mark.measured,
                )
    return now, marks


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
