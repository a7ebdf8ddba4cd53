"""Records of a made-up trainer fleet: the same numbers on every run, dated back from today."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from fleetrel.settings import Settings
from fleetrel.settings.economy import EconomySettings

Records = dict[str, list[dict[str, Any]]]

_SEED = 2015
_AIRCRAFT = 60
_TEST_DAMAGE_PER_HOUR = 7e-5
_INSPECTION_HOURS = 1000
_TRUE_OVER_DESIGN_INITIATION = 0.8  # what the findings should reveal
# Each week's mission is the first whose bound is above the week's own factor of severity.
_MISSIONS = {"navigation": 0.85, "circuits": 1.2, "aerobatics": math.inf}
_POSITIONS = "left", "right"
_COLD_WORKED = 4, 6, 7, 8  # the aircraft whose wings were modified at their last inspection


def synthetic_records(today: dt.date, settings: Settings) -> Records:
    """Rows by kind of record, ending on the day before `today`. They suit the `settings`."""
    holes = next(each.economy for each in settings.locations if each.economy)
    splice = next(each.risk for each in settings.locations if each.risk).inspections or []
    rng = np.random.default_rng(_SEED)
    records: Records = defaultdict(list)
    for number in range(1, _AIRCRAFT + 1):
        _add_aircraft(records, rng, f"SYN-{number:03}", number, today, holes, splice)
    records["installations"] += _wing_changes(today)
    records["tests"] = [
        _article("wing-root", "W1", "failed", 14_600, damage=14_600 * _TEST_DAMAGE_PER_HOUR),
        _article("wing-root", "W2", "failed", 16_300, damage=16_300 * _TEST_DAMAGE_PER_HOUR),
        _article("wing-root", "W3", "failed", 29_000, damage=29_000 * _TEST_DAMAGE_PER_HOUR)
        | {"configuration": "cold-work"},
        _article("gear-lug", "G1", "failed", 15_000, flights=19_400, weights="1"),
        _article("gear-lug", "G2", "failed", 17_500, flights=22_900, weights="0.9;0.9"),
        _article("gear-lug", "G3", "runout", 18_500, flights=24_000),
        _article("skin-holes", "S1", "failed", 8_100),
    ]
    return records


def _article(location: str, name: str, outcome: str, hours: int, **more: Any) -> dict[str, Any]:
    row = {"location": location, "article": name, "outcome": outcome, "hours": hours}
    return row | {"flights": None, "damage": None, "weights": None, "configuration": None} | more


def _wing_changes(today: dt.date) -> list[dict[str, Any]]:
    """Two aircraft swap their left wings, and a new spare sends a third's to the shelf."""
    swapped, changed = today - dt.timedelta(weeks=60), today - dt.timedelta(weeks=20)
    return [
        _fitting("WL-040", "SYN-010", "left", swapped),
        _fitting("WL-010", "SYN-040", "left", swapped),
        _fitting("WR-101", "SYN-009", "right", changed) | {"prior_hours": 0},
    ]


def _fitting(serial: str, tail: str, position: str, date: dt.date) -> dict[str, Any]:
    return {
        "location": "wing-root",
        "serial": serial,
        "part_number": f"57-100-{position[0].upper()}",
        "tail": tail,
        "position": position,
        "installed_on": date,
        "prior_hours": None,
    }


def _add_aircraft(
    records: Records,
    rng: np.random.Generator,
    tail: str,
    number: int,
    today: dt.date,
    holes: EconomySettings,
    splice: Sequence[float],
) -> None:
    weeks = 640 - 8 * number
    entered = today - dt.timedelta(weeks=weeks, days=1)
    retired = number in (2, 5)
    if retired:
        weeks -= 120
    dates = [entered + dt.timedelta(weeks=week + 1) for week in range(weeks)]
    records["aircraft"].append(
        {"tail": tail, "entered_service": entered, "retired_on": dates[-1] if retired else None}
    )
    records["installations"] += [
        _fitting(f"W{side[0].upper()}-{number:03}", tail, side, entered) | {"prior_hours": 0}
        for side in _POSITIONS
    ]

    flights = rng.poisson(rng.uniform(7.5, 10.0), weeks)
    hours = np.round(flights * rng.uniform(0.65, 0.85, weeks), 1)
    of_aircraft, of_week = rng.lognormal(0, 0.15), rng.lognormal(-0.03, 0.25, weeks)
    severity = of_aircraft * of_week
    recorded = rng.random(weeks) > (0.2 if number % 12 == 0 else 0.02)
    for week in np.flatnonzero(flights):
        key = {"tail": tail, "date": dates[week]}
        mission = next(name for name, bound in _MISSIONS.items() if of_week[week] < bound)
        records["usage"].append(
            key | {"flight_hours": hours[week], "flights": flights[week], "mission": mission}
        )
        if number == _AIRCRAFT and week >= weeks - 4:
            records["cycles"] += [
                key | {"range": load, "mean": 1 + load / 4, "count": count * flights[week]}
                for load, count in ((0.5, 60), (1.0, 14), (2.0, 1.5))
            ]
        elif recorded[week]:
            damage = f"{hours[week] * severity[week] * _TEST_DAMAGE_PER_HOUR:.4e}"
            records["damage"].append(key | {"location": "wing-root", "damage": damage})

    totals = np.cumsum(hours)

    def visits_at(due: Iterable[float]) -> list[tuple[dt.date, float]]:
        weeks_due = np.searchsorted(totals, [age for age in due if age < totals[-1]])
        return [(dates[week], round(totals[week], 1)) for week in weeks_due]

    records["findings"] += [_finding(tail, "wing-splice", *visit) for visit in visits_at(splice)]
    visits = visits_at(np.arange(_INSPECTION_HOURS, totals[-1], _INSPECTION_HOURS))
    for date, age in visits:
        work = {}
        if number in _COLD_WORKED and date == visits[-1][0]:
            work = {"action": "modified", "modification": "cold-work"}
        records["findings"] += [
            _finding(tail, "wing-root", date, age) | {"position": side} | work
            for side in _POSITIONS
        ]
    records["findings"] += _inspect_holes(rng, tail, visits, holes)


def _inspect_holes(
    rng: np.random.Generator, tail: str, visits: list[tuple[dt.date, float]], holes: EconomySettings
) -> Iterator[dict[str, Any]]:
    """Cracks grow exponentially, are found by chance, and are repaired to as new."""
    start = holes.initiation
    scale = start.scale * _TRUE_OVER_DESIGN_INITIATION
    initiation = start.minimum + scale * rng.weibull(start.shape, holes.details)
    for date, age in visits:
        sizes = start.size_mm * np.exp(holes.growth.q * (age - initiation))
        odds = holes.detection.nu * sizes**holes.detection.m
        found = np.flatnonzero(rng.random(holes.details) < odds / (1 + odds))
        for hole in found:
            yield _finding(tail, "skin-holes", date, age) | {
                "detail": f"H{hole + 1}",
                "result": "crack",
                "crack_mm": math.floor(sizes[hole] * 1000) / 1000,
                "action": "repaired",
            }
            initiation[hole] = age + start.minimum + scale * rng.weibull(start.shape)
        if not found.size:
            yield _finding(tail, "skin-holes", date, age)


def _finding(tail: str, location: str, date: dt.date, flight_hours: float) -> dict[str, Any]:
    return {
        "tail": tail,
        "location": location,
        "date": date,
        "position": None,
        "detail": None,
        "result": "no_crack",
        "flight_hours": flight_hours,
        "crack_mm": None,
        "action": "none",
        "modification": None,
    }
