"""Seeded synthetic fleets with clean records, as operators of many kinds would keep them."""

import datetime as dt
import math
from dataclasses import dataclass, field, replace

import numpy as np

from fleetrel.analysis.ageing.totals import Basis, Entry, Logbook, totals_of
from fleetrel.analysis.ageing.visits import Finding
from fleetrel.assess.inputs import FORMAT, Airframe, Article, Inputs
from fleetrel.settings import FleetSettings, LocationSettings

TODAY = dt.date(2025, 6, 30)
_MEDIAN_HOURS, _TEST_FLIGHTS_PER_HOUR = 14_000.0, 2.0
_OLD_FLEET_HOURS = 0.5 * _MEDIAN_HOURS, 0.65 * _MEDIAN_HOURS
# Severity, and flights an hour: ferrying, training and aerobatics.
_ROLES = ((0.4, 0.7), (1.0, 2.0), (3.0, 4.0))


@dataclass(frozen=True)
class Record:
    """A usage record with its damage. `flights` and `damage` are NaN if they are not logged."""

    day: int
    hours: float
    flights: float
    damage: float


@dataclass(frozen=True)
class Log:
    """One aircraft's records. If it `reads_totals`, its hours were typed as airframe totals."""

    tail: str
    records: list[Record]
    entered_service: dt.date | None
    retired_on: dt.date | None
    reads_totals: bool
    entries: list[Entry] = field(default_factory=list)


@dataclass(frozen=True)
class Fleet:
    """A fleet at one location."""

    location: LocationSettings
    articles: tuple[Article, ...]
    logs: list[Log]

    def airframe(self, log: Log) -> Airframe:
        """The aircraft as an assessment would read it from the database."""
        records = sorted(log.records, key=lambda record: record.day)
        days, hours, flights, damage = (
            np.array([(r.day, r.hours, r.flights, r.damage) for r in records]).reshape(-1, 4).T
        )
        reads = np.full(days.size, log.reads_totals)
        logbook = Logbook(
            days,
            hours,
            flights,
            damage,
            hours,
            reads,
            reads & False,
            log.entries,
            log.entered_service,
        )
        totals = totals_of(logbook, self.location.basis, TODAY, counts_flights=False)
        return Airframe(log.tail, log.retired_on, totals, log.entered_service)

    def inputs(self) -> Inputs:
        """Everything that an assessment of it needs."""
        airframes = tuple(map(self.airframe, self.logs))
        fleet = FleetSettings(name="synthetic")
        return Inputs(TODAY, fleet, self.location, self.articles, airframes, FORMAT)


def synthetic_fleet(rng: np.random.Generator, basis: Basis) -> Fleet:
    """5 to 40 aircraft and 1 to 3 tests, whose lives follow the location's own model.

    The oldest aircraft has from a tenth of the safe life to two thirds of the median life, so old
    fleets have cracks. Half of the fleets have mixed roles, in which some aircraft change role. A
    fleet logs years, months or flights, mostly after an opening balance.
    """
    sigma = 0.12 if basis == "equivalent_hours" else 0.18
    is_weibull = rng.random() < 0.25
    location = LocationSettings(
        name="wing", basis=basis, distribution="weibull" if is_weibull else "lognormal"
    )

    def life_in_hours() -> float:
        return _MEDIAN_HOURS * (rng.weibull(4) if is_weibull else 10 ** rng.normal(0, sigma))

    articles = tuple(
        Article(f"T{n}", "failed", life, round(life * _TEST_FLIGHTS_PER_HOUR), life / 1e4, ())
        for n in range(rng.integers(1, 4))
        if (life := life_in_hours())
    )
    safe_life = _MEDIAN_HOURS / (6.4 if is_weibull else 10 ** (4.28 * sigma))
    style = _Style(
        basis,
        oldest=rng.choice([*(safe_life * np.array([0.1, 0.5, 1, 1.5])), *_OLD_FLEET_HOURS]),
        youngest_share=rng.uniform(0.2, 0.9),
        has_mixed_roles=rng.random() < 0.5,
        period_days=int(rng.choice([365, 30, 2], p=[0.35, 0.5, 0.15])),
        logged_years=float(rng.choice([1, 2, 5, 99])),
        knows_entry=rng.random() < 0.6,
        reads_totals=rng.random() < 0.2,
        findings_have_hours=rng.random() < 0.5,
        missing_share=float(rng.choice([0, 0.05, 0.25])),
    )
    logs = [_log(rng, f"S{n:02}", style, life_in_hours()) for n in range(rng.integers(5, 41))]
    fleet = Fleet(location, articles, logs)
    if basis == "equivalent_hours" and rng.random() < 0.3 and not is_weibull:
        # Recorders came late, so no opening balance has damage, and the engineer has set σ.
        for log in logs:
            log.records[0] = replace(log.records[0], damage=math.nan)
        return replace(fleet, location=location.model_copy(update={"sigma": sigma}))
    return fleet


@dataclass(frozen=True)
class _Style:
    basis: Basis
    oldest: float
    youngest_share: float
    has_mixed_roles: bool
    period_days: int
    logged_years: float
    knows_entry: bool
    reads_totals: bool
    findings_have_hours: bool
    missing_share: float


def _log(rng: np.random.Generator, tail: str, style: _Style, life: float) -> Log:
    roles = rng.choice(3, 2, p=[0.3, 0.5, 0.2]) if style.has_mixed_roles else np.array([1, 1])
    roles[1] = roles[1] if rng.random() < 0.2 else roles[0]
    own = rng.lognormal(0, 0.15, 2)
    severity, landings = (np.array(_ROLES)[roles] * own).T
    ages_per_hour = {"equivalent_hours": severity, "flights": landings / _TEST_FLIGHTS_PER_HOUR}
    per_hour = ages_per_hour.get(style.basis, np.ones(2))

    pace = rng.lognormal(math.log(300 / 365), 0.3)
    total_hours = style.oldest * rng.uniform(style.youngest_share, 1) / max(per_hour.mean(), 0.7)
    periods = max(round(total_hours / pace / style.period_days), 2)
    # A flight varies more than a month, and a month more than a year.
    spread = {2: 1.0, 30: 0.4, 365: 0.2}[style.period_days]
    noise = rng.lognormal(-(spread**2) / 2, spread, (2, periods))
    hours = np.round(pace * style.period_days * rng.gamma(*_gamma(min(spread, 0.5)), periods), 1)
    role = (np.arange(periods) > rng.uniform(0.3, 0.95) * periods).astype(int)
    damage = hours * severity[role] * noise[0] / 1e4
    flights = np.maximum(np.round(hours * landings[role] * noise[1] ** 0.5), 1)

    is_retired = rng.random() < 0.1
    last = TODAY.toordinal() - 30 - (rng.integers(1, 5) * 365 if is_retired else 0)
    days = last - style.period_days * np.arange(periods)[::-1]
    aged = {"equivalent_hours": damage * 1e4, "flights": flights / _TEST_FLIGHTS_PER_HOUR}
    entries = _findings(style, days, hours, np.cumsum(aged.get(style.basis, hours)), life)

    logged = min(periods - 1, max(round(min(style.logged_years * 365 / style.period_days, 400)), 1))
    opening = periods - logged
    damage, flights = (
        np.where(
            (rng.random(periods) < style.missing_share) & (np.arange(periods) >= opening),
            math.nan,
            x,
        )
        for x in (damage if style.basis == "equivalent_hours" else damage * math.nan, flights)
    )
    records = [
        Record(int(days[opening - 1]), *(x[:opening].sum() for x in (hours, flights, damage)))
    ]
    records += [
        Record(int(days[n]), hours[n], flights[n], damage[n]) for n in range(opening, periods)
    ]
    # A finding from before the log began has to give the airframe's hours.
    entries = [
        entry
        if style.findings_have_hours or entry.date.toordinal() < records[0].day
        else entry._replace(flight_hours=None)
        for entry in entries
    ]
    entered = dt.date.fromordinal(int(days[0]) - style.period_days) if style.knows_entry else None
    retired = dt.date.fromordinal(int(last)) if is_retired else None
    return Log(tail, records, entered, retired, style.reads_totals, entries)


def _gamma(variation: float) -> tuple[float, float]:
    return 1 / variation**2, variation**2


def _findings(
    style: _Style, days: np.ndarray, hours: np.ndarray, ages: np.ndarray, life: float
) -> list[Entry]:
    """Inspections every third year back from the last record. The first crack is repaired."""
    entries = []
    for place in range(days.size - 1, 0, -round(3 * 365 / style.period_days))[::-1]:
        is_cracked = ages[place] > life
        finding = Finding(
            "", *(("crack", "repaired") if is_cracked else ("no_crack", "none")), None, None
        )
        total = float(hours[: place + 1].sum())
        entries.append(Entry(dt.date.fromordinal(int(days[place])), total, None, True, (finding,)))
        if is_cracked:
            break
    return entries
