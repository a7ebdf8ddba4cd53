"""Projecting and optimising plans for synthetic fleets: python -m benchmarks.planning [--database]

Each fleet has 5 locations, and each plan 5 missions and 30 years. The times start from the
locations' assessments. With --database, the whole command is timed too.
"""

import datetime as dt
import os
import resource
import subprocess
import sys
import time

import numpy as np

from fleetrel.analysis.ageing.exposure import Exposure, Tally
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.assess.analyses.aircraft import aircraft_statuses
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Airframe, Article, Inputs
from fleetrel.assess.plans.projection import FleetEvidence, project
from fleetrel.settings import FleetSettings, LocationSettings
from fleetrel.settings.parse import validate
from fleetrel.settings.plan import PlanSettings

TODAY = dt.date(2030, 1, 1)
LOCATIONS = [f"location-{n}" for n in range(5)]
SEVERITIES = np.random.default_rng(1).lognormal(0, 0.5, (5, len(LOCATIONS))).round(2)


def fleet_of(aircraft: int, retiring: int) -> FleetEvidence:
    """Aircraft of 500 to 3,000 h. So many retire, each on a day of its own within 20 years."""
    rng = np.random.default_rng(aircraft)
    hours = rng.uniform(500, 3000, aircraft)
    retired = [TODAY + dt.timedelta(int(n)) for n in rng.choice(7300, retiring, replace=False) + 90]
    retired += [None] * (aircraft - retiring)
    tests = tuple(Article(f"T{n}", "failed", 16_000, None, 1.6, ()) for n in range(2))
    evaluations = []
    for name in LOCATIONS:
        airframes = []
        for n, (flown, rate) in enumerate(zip(hours, rng.uniform(0.7, 1.3, aircraft), strict=True)):
            now = Exposure(flown, 0.98 * flown, 0.98 * flown * rate * 1e-4)
            totals = Totals(now, TODAY, 0.5, (), recent=Tally(200, 200, 200 * rate * 1e-4))
            airframes.append(Airframe(f"S{n:05}", retired[n], totals))
        location = validate(LocationSettings, {"name": name, "basis": "equivalent_hours"})
        inputs = Inputs(TODAY, FleetSettings(name="f"), location, tests, tuple(airframes))
        evaluations.append(Evaluation(inputs))
        evaluations[-1].of(aircraft_statuses)
    return FleetEvidence(evaluations, {str(n): str(n) for n in range(5)})


def plan_of(aircraft: int, min_aircraft: int) -> PlanSettings:
    missions = [
        {"name": str(n), "hours_per_year": 35 * aircraft}
        | {"severity": dict(zip(LOCATIONS, row.tolist(), strict=True))}
        for n, row in enumerate(SEVERITIES)
    ]
    plan = {"name": "p", "years": 30, "min_aircraft": min_aircraft, "mission": missions}
    return validate(PlanSettings, plan | {"max_hours_per_aircraft": 400})


def run(aircraft: int, retiring: int, min_aircraft: int, search_seconds: float | None) -> None:
    fleet, plan = fleet_of(aircraft, retiring), plan_of(aircraft, min_aircraft)
    wall, cpu = time.perf_counter(), time.process_time()
    result = project(fleet, plan, search_seconds)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    how = (
        f"optimised, gain {result.gain_years:.2f}, gap {result.gap_years:g}"
        if search_seconds
        else "even"
    )
    print(
        f"{aircraft:,} aircraft, {retiring} retiring, {min_aircraft} needed: {cpu:.2f} s CPU, "
        f"{wall:.2f} s wall; {result.years_sustained:.2f} years ({how})",
        flush=True,
    )


def whole_command(aircraft: int = 1000) -> None:
    from benchmarks.generator import generate_fleet
    from benchmarks.harness import scratch_database
    from fleetrel.assess.run import assess_pending

    with scratch_database() as (environment, engine):
        generate_fleet(engine, "f", aircraft, len(LOCATIONS), 30 * aircraft)
        assess_pending(engine)
        lines = ['[plan]\nname = "p"\nyears = 30']
        for n, row in enumerate(SEVERITIES):
            severity = ", ".join(f"{name} = {s}" for name, s in zip(LOCATIONS, row, strict=True))
            lines.append(f'[[plan.mission]]\nname = "{n}"\nhours_per_year = {aircraft}')
            lines.append(f"severity = {{ {severity} }}")
        (path := environment.home / "plan.toml").write_text("\n".join(lines))
        variables = {k: v for k, v in os.environ.items() if not k.startswith("FLEETREL_")}
        variables["FLEETREL_HOME"] = str(environment.home)
        for options in [], ["--optimise"]:
            wall, cpu = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            command = [sys.executable, "-m", "fleetrel", "plan", "f", str(path), *options]
            printed = subprocess.check_output(command, env=variables, text=True)
            cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu
            wall = time.perf_counter() - wall
            print(f"{' '.join(['fleetrel plan', *options])}: {cpu:.2f} s CPU, {wall:.2f} s wall")
            print(f"  {printed.partition('. ')[0]}")


if __name__ == "__main__":
    run(1000, 0, 1000, None)
    run(1000, 0, 1000, 30)
    run(100, 0, 60, 30)
    run(100, 40, 50, 30)
    run(100, 80, 20, 30)
    run(1000, 400, 500, 30)
    if "--database" in sys.argv:
        whole_command()
