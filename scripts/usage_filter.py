"""Hold the usage filter and the missions' severities against simulated fleets.

    python -m scripts.usage_filter [AIRCRAFT_PER_DESIGN]

The fleets do not follow the filter's model. An aircraft keeps a role until a sudden change, each
role has its own mix of missions, there are seasons, and a few flights do much of the damage. Six
years are logged and assessed; the seventh is the truth.
"""

import datetime as dt
import math
import sys
from typing import Literal, NamedTuple

import numpy as np

from fleetrel.analysis.ageing.series import MissionLabels
from fleetrel.analysis.ageing.totals import Logbook, totals_of
from fleetrel.analysis.arrays import Floats
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import FORMAT, Airframe, Inputs
from fleetrel.settings import FleetSettings, LocationSettings

TODAY = dt.date(2025, 12, 31)
YEARS, YEAR = 6, 365
MISSIONS = {"aerobatic": 3.0, "ferry": 0.5, "training": 1.0}
# A row for each role: the share of its flights on each mission.
_ROLES = np.array([[0.02, 0.78, 0.2], [0.1, 0.1, 0.8], [0.35, 0.05, 0.6], [0.75, 0.05, 0.2]])
_REFERENCE = 1e-4
_LOCATION = LocationSettings(
    name="wing", basis="equivalent_hours", reference_damage_per_hour=_REFERENCE, confidence=0.9
)


class Design(NamedTuple):
    """A kind of fleet. Each aircraft changes role `changes_a_year` times on average."""

    aircraft: int
    log: Literal["flights", "months", "years"]
    logs_missions: bool
    changes_a_year: float


DESIGNS = (
    Design(40, "flights", True, 0.25),
    Design(40, "flights", False, 0.25),
    Design(40, "months", False, 0.25),
    Design(40, "years", False, 0.25),
    Design(40, "months", False, 0.1),
    Design(40, "months", False, 0.5),
    Design(5, "flights", True, 0.25),
    Design(5, "months", False, 0.25),
    Design(40, "months", False, 0.0),
)


class Flown(NamedTuple):
    """An aircraft as it is assessed, its own factor, and its severity in the year that follows."""

    airframe: Airframe
    factor: float
    next_year: float


def fly(rng: np.random.Generator, tail: str, design: Design, phase: float = 0.0) -> Flown:
    """One aircraft's seven years, flight by flight. The seasons are shifted by `phase` years."""
    span = (YEARS + 1) * YEAR
    day = np.sort(rng.integers(1, span + 1, rng.poisson(rng.uniform(60, 250) * (YEARS + 1))))
    changes = np.sort(rng.uniform(0, span, rng.poisson(design.changes_a_year * (YEARS + 1))))
    role = (rng.integers(4) + np.cumsum(rng.integers(1, 4, changes.size + 1))) % 4
    shares = _ROLES[role[changes.searchsorted(day)]].cumsum(axis=1)
    mission = (rng.random((day.size, 1)) > shares[:, :-1]).sum(axis=1)
    hours, factor = rng.uniform(0.5, 2.5, day.size), rng.gamma(25, 1 / 25)
    season = 1 + 0.15 * np.sin(2 * np.pi * (day / YEAR + phase))
    luck = rng.gamma(2, 1 / 2, day.size) * np.where(rng.random(day.size) < 0.01, 8, 1) / 1.07
    age = hours * np.array([*MISSIONS.values()])[mission] * factor * season * luck

    past = day <= YEARS * YEAR
    length = {"flights": 1, "months": YEAR / 12, "years": YEAR}[design.log]
    dates = np.rint(np.ceil(day[past] / length - 1e-9) * length)
    logged = hours[past], age[past] * _REFERENCE
    if design.log != "flights":
        dates, record = np.unique(dates, return_inverse=True)
        logged = np.bincount(record, logged[0]), np.bincount(record, logged[1])
    entered, no = TODAY - dt.timedelta(YEARS * YEAR), np.zeros(dates.size, bool)
    labels = MissionLabels(list(MISSIONS), mission[past])
    logbook = Logbook(
        days=dates + entered.toordinal(),
        hours=logged[0],
        flights=np.full(dates.size, math.nan),
        damage=logged[1],
        damage_hours=logged[0],
        reads_hours=no,
        reads_flights=no,
        entered_service=entered,
        missions=labels if design.logs_missions else None,
    )
    totals = totals_of(logbook, "equivalent_hours", TODAY, counts_flights=False)
    return Flown(
        Airframe(tail, None, totals, entered), factor, age[~past].sum() / hours[~past].sum()
    )


def inputs_of(fleet: list[Flown]) -> Inputs:
    """What an assessment of the fleet reads."""
    airframes = tuple(each.airframe for each in fleet)
    return Inputs(TODAY, FleetSettings(name="synthetic"), _LOCATION, (), airframes, FORMAT)


class Score(NamedTuple):
    """How the next year was foreseen. `errors` are root mean squares, in severity: of the filter,
    the lifetime mean and the last year's mean. `bias` is the filter's mean over the truth's."""

    covered: float
    above: float
    errors: Floats
    bias: float
    withheld: float
    missions_covered: float


def score(design: Design, aircraft: int, seed: int) -> Score:
    """The score over so many `aircraft`, in fleets of the design."""
    rng = np.random.default_rng(seed)
    rows, missions, withheld = [], [], []
    for _ in range(aircraft // design.aircraft):
        phase = rng.random()
        fleet = [fly(rng, f"A{number}", design, phase) for number in range(design.aircraft)]
        aged = Evaluation(inputs_of(fleet)).of(aged_fleet)
        for flown, each in zip(fleet, aged.aircraft, strict=True):
            outlook, totals = each.outlook, flown.airframe.totals
            withheld.append(outlook.withheld is not None)
            if not outlook.withheld:
                means = totals.now.written.rate / _REFERENCE, totals.recent.rate / _REFERENCE
                rows.append(
                    (flown.next_year, outlook.lower, outlook.upper, outlook.present, *means)
                )
        hours = [each.airframe.totals.now.flight_hours for each in fleet]
        average = np.average([each.factor for each in fleet], weights=hours)
        missions += [
            row.severity_lower <= MISSIONS[row.mission] * average <= row.severity_upper
            for row in aged.missions.rows
            if row.severity_lower and row.severity_upper
        ]
    truth, lower, upper, *guesses = np.array(rows).T
    return Score(
        float(np.mean((lower <= truth) & (truth <= upper))),
        float(np.mean(truth > upper)),
        np.sqrt(np.mean((guesses - truth) ** 2, axis=1)),
        guesses[0].mean() / truth.mean(),
        float(np.mean(withheld)),
        float(np.mean(missions)) if missions else math.nan,
    )


def main() -> None:
    """Print a row of a Markdown table for each design."""
    aircraft = int(sys.argv[1]) if len(sys.argv) > 1 else 4000
    print("| Aircraft | Records | Changes a year | Covered | Above", end=" ")
    print("| Filter | Lifetime | Last year | Bias |")
    print("|---" * 9 + "|")
    remarks = []
    for seed, design in enumerate(DESIGNS):
        got = score(design, aircraft, seed)
        records = design.log + ", with missions" * design.logs_missions
        figures = " | ".join(f"{x:.3f}" for x in (got.covered, got.above, *got.errors, got.bias))
        print(
            f"| {design.aircraft} | {records} | {design.changes_a_year:g} | {figures} |", flush=True
        )
        if got.withheld:
            remarks.append(f"{design}: {got.withheld:.2%} of aircraft had no figure.")
        if design.logs_missions:
            remarks.append(f"{design}: the missions' intervals covered {got.missions_covered:.3f}.")
    print("", *remarks, sep="\n")


if __name__ == "__main__":
    main()
