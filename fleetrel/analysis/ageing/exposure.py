"""An airframe's flying up to a point, from its usage records and the totals read off it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.arrays import Floats, Mask

_ROUNDING = 1e-9  # two sums of the same hours differ by less, relatively


class Tally(NamedTuple):
    """Some flying. `measured` is the damage, flights or hours recorded over `measured_hours` of
    its `flight_hours`. The other hours are a gap."""

    flight_hours: float
    measured_hours: float
    measured: float

    @property
    def gap_hours(self) -> float:
        """The flight hours with nothing recorded."""
        return gap_hours(self)

    @property
    def rate(self) -> float:
        """The amount recorded in a flight hour; NaN if no hour is measured."""
        return self.measured / self.measured_hours if self.measured_hours > 0 else math.nan

    def plus(self, other: "Tally", times: float = 1.0) -> "Tally":
        """This flying with `times` the `other` added."""
        return Tally(*(own + times * more for own, more in zip(self, other, strict=True)))


class Exposure(NamedTuple):
    """An airframe's flying up to some point, as a `Tally` of the records as they are written.

    Where totals on findings disagree with the usage log, `logged` is the log's own figure.
    """

    flight_hours: float
    measured_hours: float
    measured: float
    logged: Tally | None = None

    @property
    def written(self) -> Tally:
        """The flying if every record is right."""
        return Tally(self.flight_hours, self.measured_hours, self.measured)


def gap_hours(flying: Tally | Exposure) -> float:
    """The flight hours of `flying` with nothing recorded, as it is written."""
    gap = flying.flight_hours - flying.measured_hours
    return gap if gap > _ROUNDING * flying.flight_hours else 0.0


NO_FLYING = Tally(0.0, 0.0, 0.0)
NEW = Exposure(*NO_FLYING)


class Usage(NamedTuple):
    """One aircraft's usage records in order, as arrays of one length.

    `days` are ordinal dates. `measured` is the damage, flights or hours recorded over
    `measured_hours` of a record's `hours`; both are 0 where nothing is recorded. The two masks
    mark the records that are readings of the airframe's total hours, and of the measured amount.
    """

    days: Floats
    hours: Floats
    measured_hours: Floats
    measured: Floats
    reads_hours: Mask
    reads_measured: Mask

    def each(self, compute: Callable[[Floats], Floats]) -> tuple[Floats, Floats, Floats]:
        """`compute` of the hours, measured hours and measured, which are often the same array."""
        hours = compute(self.hours)
        covered = hours if self.measured_hours is self.hours else compute(self.measured_hours)
        return hours, covered, hours if self.measured is self.hours else compute(self.measured)

    def count_to(self, day: float) -> int:
        """The number of records up to and including `day`."""
        return int(self.days.searchsorted(day, side="right"))

    def count_spanning(self, day: float) -> int:
        """The same with the next date's, which may be a month or a balance that spans `day`."""
        count = self.count_to(day)
        return self.count_to(self.days[count]) if count < self.days.size else count


class Reading(NamedTuple):
    """An airframe's totals as written down on a day; None where they were left out."""

    day: int
    flight_hours: float | None
    measured: float | None


class Trace(NamedTuple):
    """`marks` has the flying at each reading. `now` includes the `unlogged_hours`, which the
    readings show and no usage record does."""

    now: Tally
    marks: list[Tally]
    unlogged_hours: float


def running_sum(values: Floats) -> Floats:
    """The sums of the first 0, 1, 2, … of `values`."""
    sums = np.zeros(values.size + 1)
    np.add.accumulate(values, out=sums[1:])
    return sums


def trace(usage: Usage, readings: Sequence[Reading]) -> Trace:
    """The flying now and at each of `readings`, which are in order of day.

    What a reading shows beyond the records is carried forward. Up to the last record that gives
    the airframe's totals, the records lack nothing.
    """
    logged, covered, amount = usage.each(running_sum)
    hours_complete, measured_complete = (
        usage.count_to(usage.days[reads].max(initial=-math.inf)) if readings and reads.any() else 0
        for reads in (usage.reads_hours, usage.reads_measured)
    )
    marks = []
    unlogged = more_covered = more_amount = 0.0
    for reading in readings:
        spanning = usage.count_spanning(reading.day)
        if reading.flight_hours is None:
            before = usage.count_to(reading.day)
            flown = float(logged[before]) + unlogged
            own_covered, own_amount = float(covered[before]), float(amount[before])
        else:
            flown = reading.flight_hours
            unlogged = max(unlogged, flown - float(logged[max(spanning, hours_complete)]))
            place = flown - unlogged
            spanning = min(int(logged.searchsorted(place)), usage.days.size)
            own_covered, own_amount = (
                float(np.interp(place, logged, x)) for x in (covered, amount)
            )
        if reading.measured is None:
            marks.append(Tally(flown, own_covered + more_covered, own_amount + more_amount))
            continue
        marks.append(Tally(flown, flown, reading.measured))
        explained = float(amount[max(spanning, measured_complete)])
        if reading.measured - explained > more_amount:
            more_covered, more_amount = flown - own_covered, reading.measured - explained

    flown, own_covered, own_amount = float(logged[-1]), float(covered[-1]), float(amount[-1])
    now = Tally(flown + unlogged, own_covered + more_covered, own_amount + more_amount)
    return Trace(now, marks, unlogged)
