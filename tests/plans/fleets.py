"""Fleets and plans for the tests of planning."""

import datetime as dt

from fleetrel.assess.run import assess_pending
from fleetrel.store.decisions import approve
from tests.fleets import EQUIVALENT_HOURS, add_aircraft, add_test

TODAY = dt.date.today()
DAMAGE_PER_HOUR = 1e-5
TWO_MISSIONS = {"gentle": "severity = { wing = 1 }", "hard": "severity = { wing = 3 }"}


def days_ago(days):
    return TODAY - dt.timedelta(days)


def plan_text(missions=TWO_MISSIONS, hours=200, **keys):
    lines = [f"{key} = {value!r}" for key, value in ({"name": "base", "years": 15} | keys).items()]
    for name, more in missions.items():
        lines += ["[[plan.mission]]", f"name = {name!r}", f"hours_per_year = {hours}", more]
    return "\n".join(["[plan]", *lines])


def limit_the_wing(engine, sql, life=5000):
    """A long test, and an approved life well below what it gives."""
    add_test(sql, 1 / DAMAGE_PER_HOUR, damage=1, flights=100_000)
    assess_pending(engine)
    with engine.begin() as connection:
        approve(connection, "f", "wing", life, "For the test.")


def two_aircraft(engine, apply, sql, settings=EQUIVALENT_HOURS):
    """OLD has 1,000 equivalent hours left, and NEW 3,000."""
    apply(settings)
    for tail, hours in ("OLD", 4000), ("NEW", 2000):
        add_aircraft(sql, tail, (days_ago(1), hours, hours * DAMAGE_PER_HOUR))
    limit_the_wing(engine, sql)
