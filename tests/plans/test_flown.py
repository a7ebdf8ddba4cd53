"""Plans are flown month by month through the ordinary assessment, and must break no limit."""

import datetime as dt
import tomllib
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fleetrel.demo
from fleetrel.analysis.ageing.totals import Logbook, totals_of
from fleetrel.assess.analyses.margins import margins, placed_parts
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Airframe, Approval, Article, Decisions, Inputs
from fleetrel.assess.plans.projection import FleetEvidence, project
from fleetrel.settings import FleetSettings, LocationSettings
from fleetrel.settings.parse import validate
from fleetrel.settings.plan import PlanSettings
from fleetrel.views.plans import assignment_rows

START, UNIT = dt.date(2030, 1, 1), 1e-5
DEMO = tomllib.loads((Path(fleetrel.demo.__file__).parent / "synthetic.toml").read_text())
MAKER = {"name": "maker", "flight_hours": 3400, "flights": 5200, "years": 14}
# Each with its approved life. The last has a test so short that its computed life binds.
LOCATIONS = {
    "damage": ({"basis": "equivalent_hours", "limit": [MAKER]}, 4200),
    "flights": ({"basis": "flights"}, 5000),
    "hours": ({"basis": "flight_hours"}, 4200),
    "risk": ({"basis": "equivalent_hours", "risk": DEMO["location"][-1]["risk"]}, 9000),
    "computed": ({"basis": "equivalent_hours", "sigma": 0.12}, None),
}


class Fleet:
    """Four aircraft with ten years or so of monthly records, some of which lack damage."""

    def __init__(self, rng, kind):
        settings, self.approved = LOCATIONS[kind]
        self.location = validate(LocationSettings, {"name": "wing"} | settings)
        self.records, self.retired = {}, {"A0": START + dt.timedelta(int(rng.integers(200, 700)))}
        self.damage_per_flight = {}
        for n in range(4):
            months, pace = int(rng.integers(90, 150)), 8 if kind == "risk" else 18
            hours = rng.uniform(0.9, 1.1, months) * pace
            damage = hours * rng.uniform(0.9, 1.2) * UNIT
            flights = np.round(1.4 * hours)
            self.damage_per_flight[f"A{n}"] = damage.sum() / flights.sum()
            gap = slice(1, 1 + [0, 0, 5, 20][n])
            damage[gap] = flights[gap] = np.nan
            days = START.toordinal() - 1 - 30 * np.arange(months)[::-1]
            self.records[f"A{n}"] = list(zip(days, hours, flights, damage, strict=True))
        self.entered = {t: dt.date.fromordinal(r[0][0] - 30) for t, r in self.records.items()}

    def evaluation(self, today, earlier=lambda _: None):
        location, airframes = self.location, []
        for tail, records in self.records.items():
            days, hours, flights, damage = np.array(records, dtype=float).T
            none, covered = np.zeros(days.size, bool), np.where(np.isnan(damage), 0, hours)
            log = Logbook(days, hours, flights, damage, covered, none, none, (), self.entered[tail])
            totals = totals_of(log, location.basis, today, counts_flights=location.counts_flights)
            airframes.append(Airframe(tail, self.retired.get(tail), totals, self.entered[tail]))
        life = 100_000 if self.approved else 14_000
        test = Article("T", "failed", life, round(1.4 * life), life * UNIT, ())
        inputs = Inputs(today, FleetSettings(name="f"), location, (test,), tuple(airframes))
        approval = self.approved and Approval(1, self.approved, location.basis)
        return Evaluation(replace(inputs, decisions=Decisions(approval=approval)), earlier)


def months_of(result, missions):
    """Each month's records: a year's hours are spread up to the day by which they must be flown."""
    months = defaultdict(lambda: defaultdict(lambda: np.zeros(3)))
    for row in assignment_rows(result):
        first = (result.years[row["year"] - 2].ends_on if row["year"] > 1 else START).toordinal()
        days = np.unique(np.linspace(first, row["fly_by"].toordinal(), 13)[1:].astype(int))
        mission = missions[row["mission"]]
        each_hour = np.array([1, mission.flights_per_hour, mission.severity["wing"] * UNIT])
        for day in days.tolist():
            months[(day - START.toordinal()) // 30][day, row["tail"]] += (
                each_hour * row["hours"] / days.size
            )
    return [sorted(months[month].items()) for month in sorted(months)]


@pytest.mark.parametrize(("kind", "seconds"), [("damage", None), *((k, 30) for k in LOCATIONS)])
def test_flying_a_plan_breaks_no_limit(kind, seconds):
    rng = np.random.default_rng(list(LOCATIONS).index(kind))
    fleet = Fleet(rng, kind)
    hardness = [(0.9, 1.0), (2.4, 2.4)] if kind == "flights" else [(0.9, 1.0), (2.6, 1.9)]
    missions = [
        {
            "name": str(s),
            "hours_per_year": rng.uniform(450, 650),
            "severity": {"wing": s},
            "flights_per_hour": f,
        }
        for s, f in hardness
    ]
    plan = validate(
        PlanSettings,
        {
            "name": "p",
            "years": 5,
            "min_aircraft": 3,
            "max_hours_per_aircraft": 500,
            "mission": missions,
        },
    )
    start = fleet.evaluation(START)
    result = project(FleetEvidence([start], {m.name: m.name for m in plan.mission}), plan, seconds)
    assert result.aircraft_at_start == 4
    assert 0 < result.years_sustained < plan.years
    most_used = 0
    for month in months_of(result, {m.name: m for m in plan.mission}):
        for (day, tail), flown in month:
            if kind == "flights":  # there a plan gives no damage, and each flight's is as before
                flown[2] = flown[1] * fleet.damage_per_flight[tail]
            fleet.records[tail].append((day, *flown))
            assert day <= fleet.retired.get(tail, dt.date.max).toordinal()
        last_flown = {tail: dt.date.fromordinal(day) for (day, tail), _ in month}
        evaluation = fleet.evaluation(max(last_flown.values()), start.reusable.get)
        for place, part in enumerate(evaluation.of(placed_parts).each):
            has_flown = part.aged.name in last_flown and not part.carrier.is_retired
            for margin in evaluation.of(margins) if has_flown else ():
                assert margin.unknown[place] is None
                if margin.limit.unit == "years":
                    assert last_flown[part.aged.name].toordinal() < margin.day[place]
                else:
                    assert margin.used[place] < 1
                    most_used = max(most_used, margin.used[place])
    assert most_used > 0.97  # so the plan is not safe merely by flying little
