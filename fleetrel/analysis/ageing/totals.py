"""All that one aircraft's own records say of one location, in a few numbers.

`Totals` is stored with each assessment, so a field may only be added at the end, with a default.
"""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetrel.analysis.ageing import screening
from fleetrel.analysis.ageing.exposure import NO_FLYING, Exposure, Reading, Tally, Usage, trace
from fleetrel.analysis.ageing.screening import HOURS_A_DAY, Days, OddTotal, Stretch
from fleetrel.analysis.ageing.series import (
    LONGEST_PERIOD_DAYS,
    NO_QUARTERS,
    MissionLabels,
    MissionSums,
    Quarters,
    missions_of,
    series_of,
)
from fleetrel.analysis.ageing.visits import Finding, Installation, Visit
from fleetrel.analysis.arrays import Floats, Mask

Basis = Literal["flight_hours", "equivalent_hours", "flights"]

RECENT_DAYS = 365
# After a pause, flying over a shorter time than this is too little to give a pace.
_LEAST_PACE_DAYS = 28


class Opening(NamedTuple):
    """The first flying in an aircraft's log, up to `date`, in `days` since it entered service.

    It `is_complete` if a later reading of total hours makes up for whatever it lacks.
    """

    date: dt.date
    flying: Tally
    is_complete: bool
    days: float | None = None


class Totals(NamedTuple):
    """One aircraft at one location, on one basis.

    `now` is all its flying, of which `unlogged_hours` are known only from findings. `recent` is
    the year up to `last_logged`, and `hours_per_day` the pace then. `last_flown` leaves out
    readings of totals. `measured_dates` is the number of dates with damage or flights recorded.
    `by_damage` and `by_flights` are the same on those bases, where the location needs them too.
    They have no `quarters`. The basis `flight_hours` has none either, and no `missions`.
    """

    now: Exposure
    last_logged: dt.date | None
    hours_per_day: float | None
    visits: tuple[Visit, ...]
    unlogged_hours: float = 0.0
    recent: Tally = NO_FLYING
    opening: Opening | None = None
    last_flown: dt.date | None = None
    measured_dates: int = 0
    odd_stretches: tuple[Stretch, ...] = ()
    odd_totals: tuple[OddTotal, ...] = ()
    by_damage: "Totals | None" = None
    by_flights: "Totals | None" = None
    quarters: Quarters = NO_QUARTERS
    missions: tuple[MissionSums, ...] = ()


class Entry(NamedTuple):
    """A day on which something was found, fitted or removed, with any airframe totals given.

    One that is not `is_here` concerns another location, and only its totals count.
    """

    date: dt.date
    flight_hours: float | None
    flights: float | None
    is_here: bool
    findings: tuple[Finding, ...] = ()
    installations: tuple[Installation, ...] = ()


@dataclass(frozen=True)
class Logbook:
    """One aircraft's records. The arrays have a value for each usage record, in order.

    `days` are ordinal dates. `flights` and `damage` are NaN where they are not recorded, and
    `damage_hours` are the hours that the damage covers. The masks mark readings of the airframe's
    total hours and total flights. `entries` are in order of date. `missions` is None if no record
    names one.
    """

    days: Floats
    hours: Floats
    flights: Floats
    damage: Floats
    damage_hours: Floats
    reads_hours: Mask
    reads_flights: Mask
    entries: Sequence[Entry] = ()
    entered_service: dt.date | None = None
    missions: MissionLabels | None = None


def totals_of(logbook: Logbook, basis: Basis, today: dt.date, *, counts_flights: bool) -> Totals:
    """Sum and screen an aircraft's records on `basis`.

    `counts_flights` says that the location has a limit in flights, whatever its basis.
    """
    totals = _totals(logbook, basis, today, with_series=basis != "flight_hours")
    if basis != "equivalent_hours" and not np.isnan(logbook.damage).all():
        totals = totals._replace(by_damage=_totals(logbook, "equivalent_hours", today))
    if basis != "flights" and counts_flights:
        totals = totals._replace(by_flights=_totals(logbook, "flights", today))
    return totals


def _totals(logbook: Logbook, basis: Basis, today: dt.date, *, with_series: bool = False) -> Totals:
    usage = _usage(logbook, basis)
    readings = [
        Reading(e.date.toordinal(), e.flight_hours, e.flights if basis == "flights" else None)
        for e in logbook.entries
    ]
    odd_totals, cleaned = screening.check_totals(usage, readings)
    written = trace(usage, readings)
    logged = trace(usage, cleaned) if odd_totals else written
    now, *marks = (
        Exposure(*own, other if other != own else None)
        for own, other in zip(
            [written.now, *written.marks], [logged.now, *logged.marks], strict=True
        )
    )
    visits = tuple(
        Visit(entry.date, mark, entry.findings, entry.installations, _long_record(usage, entry))
        for entry, mark in zip(logbook.entries, marks, strict=True)
        if entry.is_here
    )
    totals = Totals(now, None, None, visits, written.unlogged_hours, odd_totals=tuple(odd_totals))
    if not usage.days.size:
        return totals
    entered = logbook.entered_service.toordinal() if logbook.entered_service else math.nan
    spread = _spread(usage)
    days = Days(spread, entered)
    tomorrow = today.toordinal() + 1  # it is already that day somewhere
    if with_series:
        quarters, missions = series_of(spread, days, logbook.missions, tomorrow)
        totals = totals._replace(quarters=quarters, missions=missions)
    elif basis != "flight_hours" and logbook.missions:
        totals = totals._replace(missions=missions_of(spread, logbook.missions))
    return _with_log(totals, logbook, usage, days, basis, tomorrow)


def _long_record(usage: Usage, entry: Entry) -> Tally | None:
    """The opening balance or record of years within which an entry with no totals lies, if any."""
    day = entry.date.toordinal()
    rows = slice(usage.count_to(day), usage.count_spanning(day))
    if entry.flight_hours is not None or usage.hours[rows].sum() <= HOURS_A_DAY:
        return None
    if rows.start and (
        usage.days[rows.start - 1] == day
        or usage.days[rows.start] - usage.days[rows.start - 1] <= LONGEST_PERIOD_DAYS
    ):
        return None
    return Tally(
        *(float(x[rows].sum()) for x in (usage.hours, usage.measured_hours, usage.measured))
    )


def _usage(logbook: Logbook, basis: Basis) -> Usage:
    hours, no_readings = logbook.hours, np.zeros(logbook.hours.size, bool)
    if basis == "flight_hours":
        return Usage(logbook.days, hours, hours, hours, logbook.reads_hours, no_readings)
    amount, covered, reads = logbook.damage, logbook.damage_hours, no_readings
    if basis == "flights":
        amount, covered, reads = logbook.flights, hours, logbook.reads_flights
        # Flights left out before a reading of total flights are in that reading, so no gap.
        last_reading = logbook.days[reads].max(initial=-math.inf)
        amount = np.where(np.isnan(amount) & (logbook.days <= last_reading), 0, amount)
    if (unknown := np.isnan(amount)).any():
        covered, amount = np.where(unknown, 0, covered), np.where(unknown, 0, amount)
    return Usage(logbook.days, hours, covered, amount, logbook.reads_hours, reads)


def _spread(usage: Usage) -> Usage:
    """The usage with each reading's flights shared among the records before it that have none."""
    reads = usage.reads_measured
    if not reads.any():
        return usage
    span: NDArray[np.intp] = np.cumsum(reads) - reads
    shares = (reads | (usage.measured == 0)) & (span < reads.sum())
    hours, flights = (np.bincount(span, x * shares)[span] for x in (usage.hours, usage.measured))
    spread = flights * usage.hours / np.where(hours > 0, hours, 1)
    return usage._replace(measured=np.where(shares & (hours > 0), spread, usage.measured))


def _with_log(
    totals: Totals, logbook: Logbook, usage: Usage, days: Days, basis: Basis, tomorrow: int
) -> Totals:
    odd = list(screening.odd_hours(days, tomorrow))
    if basis != "flight_hours":
        odd += screening.odd_rates(days, counts_flights=basis == "flights")
    if basis != "flights" and not logbook.reads_flights.any():
        odd += screening.few_hours(days, logbook.flights)

    # A date in the future would put off every date that counts from the last record.
    past = max(int(days.day.searchsorted(tomorrow, side="right")), 1)
    last = min(days.day[past - 1], tomorrow)
    within = min(int(days.day.searchsorted(last - RECENT_DAYS, side="right")), past - 1)
    # An opening balance is not recent flying.
    recent = slice(within or int(days.hours[0] > HOURS_A_DAY and days.day.size > 1), None)
    # A delivery flight years before the log really begins is part of its opening.
    is_lone = days.hours[0] <= HOURS_A_DAY and any(days.period[1:2] > LONGEST_PERIOD_DAYS)
    first = days.stretch("many_hours", [0, 1] if is_lone else [0])
    is_complete = (usage.days[usage.reads_hours] > first.last.toordinal()).any()
    flown = usage.days[(usage.hours > 0) & ~usage.reads_hours]
    return totals._replace(
        last_logged=dt.date.fromordinal(int(last)),
        hours_per_day=_pace(days, within, past - 1),
        # Every assessment stores these, and the last digits of a sum are noise that does not pack.
        recent=Tally(
            *(
                float(f"{x[recent].sum():.9g}")
                for x in (days.hours, days.measured_hours, days.measured)
            )
        ),
        opening=Opening(first.last, first.flying, bool(is_complete), first.period_days),
        last_flown=dt.date.fromordinal(int(flown[-1])) if flown.size else None,
        measured_dates=int(np.count_nonzero(days.measured_hours > 0)),
        odd_stretches=tuple(odd),
    )


def _pace(days: Days, within: int, last: int) -> float | None:
    """Flight hours a day in the year up to the date at `last`, which begins at `within`.

    The count starts at the date of a record and leaves out that record's hours, which may be an
    opening balance. It starts at the last record before the year, or at the first within it if
    that gives more, so that a long pause does not thin the pace. With one date alone, the pace is
    the mean since entering service.
    """
    starts = [within - 1] if within else []
    if days.day[last] - days.day[within] >= (_LEAST_PACE_DAYS if within else 1):
        starts.append(within)
    paces = [
        (days.before[last + 1] - days.before[start + 1]) / (days.day[last] - days.day[start])
        for start in starts
    ]
    if not paces and days.period[0] > 0:
        paces = [days.hours[0] / days.period[0]]
    return float(max(paces)) if paces else None
