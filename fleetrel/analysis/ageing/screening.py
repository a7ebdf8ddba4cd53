"""Picking out the records that are unlike the rest of one aircraft's log.

This needs no other aircraft, so a new flight screens only its own. `suspects` then judges what is
picked here against the fleet.
"""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetrel.analysis.ageing.exposure import Reading, Tally, Usage, running_sum
from fleetrel.analysis.arrays import Floats, Mask

HOURS_A_DAY = 24.0
FIRST_FLIGHT = dt.date(1903, 12, 17)

# An extra or a lost digit makes a record ten times too large or small. These factors lie between
# that and the ordinary spread of a period's flying.
MANY_HOURS_FACTOR = 3.0
HIGH_RATE_FACTOR = 3.5
LOW_RATE_FACTOR = 5.0
_FEW_HOURS_FACTOR = 7.5
_REPEAT_FACTOR = 1.5
# Records that make less than this share of difference to an aircraft's total are left alone.
_LEAST_SHARE = 0.02
# A logbook may be this far from the totals on a finding.
_TOLERANCE_HOURS, _TOLERANCE_SHARE = 10.0, 0.05
_DAYS_FOR_A_MEDIAN = 8

Oddity = Literal[
    "future", "impossible", "repeated", "many_hours", "few_hours", "high_rate", "low_rate"
]


class Stretch(NamedTuple):
    """The records of `dates` dates, from `first` to `last`, that are odd in one way.

    They hold `flying`, and lie in the `span_hours` after the airframe total `start_hours`.
    `usual` is what the aircraft's other records lead one to expect: flight hours for an oddity of
    hours, else a rate per hour. It is None if there are none to go by. `period_days` is the time
    since the record before, or since entering service.
    """

    oddity: Oddity
    first: dt.date
    last: dt.date
    dates: int
    start_hours: float
    span_hours: float
    flying: Tally
    usual: float | None = None
    period_days: float | None = None


class OddTotal(NamedTuple):
    """An airframe total on a finding or installation that the usage log does not bear out.

    `logged` is the nearest that the log allows. `days_unlogged` is the time from the last usage
    record to `date`, in which more may have been flown.
    """

    date: dt.date
    unit: Literal["hours", "flights"]
    written: float
    logged: float
    days_unlogged: float


class Days:
    """A log with each date's records summed. `entered` is the day of entering service, or NaN."""

    def __init__(self, usage: Usage, entered: float) -> None:
        is_first = np.ones(usage.days.size, bool)
        is_first[1:] = usage.days[1:] != usage.days[:-1]
        self._starts = is_first.nonzero()[0]
        self._record_hours = usage.hours
        self.day = usage.days[self._starts]
        self.hours, self.measured_hours, self.measured = usage.each(self.sums)
        self.period = self.day.copy()
        self.period[0] -= entered if entered <= self.day[0] else math.nan
        self.period[1:] -= self.day[:-1]
        self.before = running_sum(self.hours)

    def sums(self, values: Floats) -> Floats:
        """A value of each record, summed for each date."""
        return np.add.reduceat(values, self._starts)

    def of_records(self, values: NDArray[np.intp]) -> NDArray[np.intp]:
        """A value of each date, repeated for each of its records."""
        return values.repeat(np.append(self._starts[1:], self._record_hours.size) - self._starts)

    def periods_on_one_date(self) -> tuple[Mask, Floats]:
        """The dates that have several records of over a day's hours, and the least of those."""
        long = self._record_hours > HOURS_A_DAY
        least = np.minimum.reduceat(np.where(long, self._record_hours, math.inf), self._starts)
        return self.sums(long.astype(float)) > 1, least

    def stretch(self, oddity: Oddity, rows: Sequence[int], usual: float = math.nan) -> Stretch:
        """The stretch made of these dates, given by their places in rising order."""
        first, last, chosen = rows[0], rows[-1], np.asarray(rows)
        period, *flying = (
            float(x[first] if first == last else x[chosen].sum())
            for x in (self.period, self.hours, self.measured_hours, self.measured)
        )
        return Stretch(
            oddity,
            dt.date.fromordinal(int(self.day[first])),
            dt.date.fromordinal(int(self.day[last])),
            len(rows),
            float(self.before[first]),
            float(self.before[last + 1] - self.before[first]),
            Tally(*flying),
            None if math.isnan(usual) else float(usual),
            None if math.isnan(period) else period,
        )


def odd_hours(days: Days, latest_day: float) -> Iterator[Stretch]:
    """Dates after `latest_day`, and those with more hours than the calendar or the log suggests."""
    future = days.day > latest_day
    for rows in _runs(future):
        yield days.stretch("future", rows)

    if days.hours.max() <= HOURS_A_DAY:  # all that follows is about longer dates
        return
    usual = _usual_hours(days)
    period = np.where(np.isnan(days.period), days.day - FIRST_FLIGHT.toordinal(), days.period)
    impossible = ~future & (days.hours > HOURS_A_DAY * (np.maximum(period, 0) + 1) + 1e-6)
    for rows in _runs(impossible):
        yield days.stretch("impossible", rows, usual[rows].sum())

    others = ~future & ~impossible & (days.hours > HOURS_A_DAY)
    others &= days.hours > _LEAST_SHARE * days.before[-1]
    if not others.any():
        return
    repeated, least = days.periods_on_one_date()
    repeated &= others & ~(days.hours < _REPEAT_FACTOR * usual)
    for row in np.flatnonzero(repeated).tolist():
        yield days.stretch("repeated", [row], least[row])
    # With no usual figure of its own, a date that has a period is left for the fleet to judge.
    many = others & ~repeated & ~(days.hours < MANY_HOURS_FACTOR * usual) & ~np.isnan(days.period)
    for row in np.flatnonzero(many).tolist():
        yield days.stretch("many_hours", [row], usual[row])


def _usual_hours(days: Days) -> Floats:
    """The hours that each date would have at the pace of the others; NaN where there are none."""
    # The first date may be an opening balance, so it sets the pace only if nothing else does.
    counted = np.arange(days.day.size) > 0
    counted[0] = days.day.size == 2 and days.period[0] > 0
    hours, period = np.where(counted, days.hours, 0), np.where(counted, days.period, 0)
    per_day = _ratio(hours.sum() - hours, period.sum() - period)
    # In a log of single flights, a date after a short pause still holds a whole flight.
    per_date = _ratio(hours.sum() - hours, counted.sum() - counted) * (not counted[0])
    if days.day.size >= _DAYS_FOR_A_MEDIAN:  # several slips at once would vouch for each other
        cap = np.minimum(_ratio(2 * _median(days.hours), per_date), 1)
        per_day, per_date = per_day * cap, per_date * cap
    usual: Floats = np.maximum(per_day * days.period, per_date)
    return usual


def odd_rates(days: Days, *, counts_flights: bool) -> Iterator[Stretch]:
    """Dates with far more or less damage, or flights, in an hour than the log's other dates."""
    covered, amount = days.measured_hours, days.measured
    if counts_flights:
        no_flights = covered > HOURS_A_DAY * amount
        large = covered > _LEAST_SHARE * days.before[-1]
        for rows in [*_runs(no_flights & large), np.flatnonzero(no_flights & ~large).tolist()]:
            if rows:
                yield days.stretch("low_rate", rows)
        covered, amount = np.where(no_flights, 0, covered), np.where(no_flights, 0, amount)
    all_covered, all_amount = covered.sum(), amount.sum()

    def rate_without(hours: Floats, measured: Floats) -> Floats:
        rest = all_covered - hours
        rate: Floats = (all_amount - measured) / np.where(rest >= HOURS_A_DAY, rest, math.nan)
        return rate

    usual = rate_without(covered, amount)
    high = amount > HIGH_RATE_FACTOR * usual * covered
    is_covered = covered > 0
    if np.count_nonzero(is_covered) >= _DAYS_FOR_A_MEDIAN:
        typical = _median(amount[is_covered] / covered[is_covered])
        high |= amount > 3 * HIGH_RATE_FACTOR * typical * covered
    expected = usual * covered
    oddities: dict[Oddity, Mask] = {
        "high_rate": high,
        "low_rate": amount * LOW_RATE_FACTOR < expected,
    }
    for oddity, odd in oddities.items():
        if not odd.any():
            continue
        for rows in _weighty_runs(odd, abs(amount - np.nan_to_num(expected)), all_amount):
            rest = float(rate_without(covered[rows].sum(), amount[rows].sum()))
            if not math.isnan(rest):
                yield days.stretch(oddity, rows, rest)


def few_hours(days: Days, flights: Floats) -> Iterator[Stretch]:
    """Dates with far too few hours for their flights. `flights` has each record's, or NaN."""
    count = np.fmax(days.sums(flights), 0)
    # With under a twelfth of the flights, a date cannot lack a tenth of the hours.
    if 12 * count.max() <= count.sum():
        return
    hours = np.where(count > 0, days.hours, 0)
    rest = hours.sum() - hours
    usual = count * _ratio(np.where(rest >= HOURS_A_DAY, rest, 0), count.sum() - count)
    short = (usual > _FEW_HOURS_FACTOR * hours) & (usual - hours > 0.1 * days.before[-1])
    for row in np.flatnonzero(short & (usual > HOURS_A_DAY)).tolist():
        yield days.stretch("few_hours", [row], usual[row])


def check_totals(usage: Usage, readings: Sequence[Reading]) -> tuple[list[OddTotal], list[Reading]]:
    """The totals among `readings` that disagree with the log, and the readings without them."""
    if not usage.days.size or not readings:
        return [], list(readings)
    days = [reading.day for reading in readings]
    hours = [reading.flight_hours for reading in readings]
    flights = [reading.measured for reading in readings]
    odd = [*_check(usage, days, hours, "hours"), *_check(usage, days, flights, "flights")]
    return odd, [Reading(*values) for values in zip(days, hours, flights, strict=True)]


def _check(
    usage: Usage, days: list[int], totals: list[float | None], unit: Literal["hours", "flights"]
) -> Iterator[OddTotal]:
    """Yields the odd ones of `totals`, and puts the log's figure in their place."""
    if not any(total is not None for total in totals):
        return
    logged = running_sum(usage.hours if unit == "hours" else usage.measured)
    # Hours with no flights logged may hold any number, short of one every five minutes.
    unknown = running_sum((usage.hours - usage.measured_hours) * (12 if unit == "flights" else 0))
    reading_days = usage.days[usage.reads_hours if unit == "hours" else usage.reads_measured]
    later = math.inf
    for place in reversed(range(len(days))):
        day, total = days[place], totals[place]
        if total is None:
            continue
        next_reading = reading_days[reading_days >= day][:1]
        through = (
            usage.count_to(next_reading[0]) if next_reading.size else usage.count_spanning(day)
        )
        low = float(logged[usage.count_to(day - 1)])
        high = max(low, min(float(logged[through] + unknown[through]), later))
        if low - _tolerance(low) <= total <= high + _tolerance(high):
            later = min(later, total)
            continue
        unlogged = max(day - float(usage.days[-1]), 0.0) if high < later else 0.0
        yield OddTotal(
            dt.date.fromordinal(day), unit, total, low if total < low else high, unlogged
        )
        totals[place] = None
        if not usage.count_to(day) and high > 0:
            # It lies within an opening balance, where the log has no figure. Drop the extra digits.
            totals[place] = total / 10 ** math.ceil(math.log10(total / high))


def _tolerance(total: float) -> float:
    return max(_TOLERANCE_HOURS, _TOLERANCE_SHARE * total)


def _median(values: Floats) -> float:
    """As np.median, which takes several times as long over one log."""
    ordered = np.sort(values)
    return float(ordered[(values.size - 1) // 2] + ordered[values.size // 2]) / 2


def _ratio(above: Floats | float, below: Floats) -> Floats:
    return above / np.where(below > 0, below, math.nan)


def _runs(odd: Mask) -> list[list[int]]:
    """The places of each unbroken run of odd dates."""
    if not odd.any():
        return []
    rows = np.flatnonzero(odd)
    return [run.tolist() for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)]


def _weighty_runs(odd: Mask, weight: Floats, total: float) -> list[list[int]]:
    """Those whose `weight` is a real share of `total`. A long log has many small ones."""
    padded = np.concatenate(([False], odd, [False]))
    edges = np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
    sums = np.diff(running_sum(weight)[edges]).ravel()
    return [list(range(*ends)) for ends in edges[sums > _LEAST_SHARE * total].tolist()]
