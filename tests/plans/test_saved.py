"""Saved plans: when they are stale, who computes them, and what is left when they cannot be."""

import pytest
from pytest import approx

from fleetrel.assess.plans import saved
from fleetrel.assess.run import assess_location, assess_pending
from fleetrel.report.page import render
from fleetrel.store import plans, work
from fleetrel.store.removal import remove_fleet
from fleetrel.views.fleet import read_fleet
from tests.fleets import count, fly
from tests.plans.fleets import DAMAGE_PER_HOUR, days_ago, two_aircraft


@pytest.fixture
def first_year(engine, apply, sql, plan):
    """Saves the two aircraft's plan. Gives its years sustained, staleness and note."""
    two_aircraft(engine, apply, sql)
    assess_pending(engine)
    plan("--save", min_aircraft=2)
    query = "SELECT years_sustained, is_stale, note FROM latest_projections ORDER BY year"
    return lambda: tuple(sql(query)[0].values())


def fly_on(sql, hours=10):
    fly(sql, "OLD", days_ago(0), hours, hours * DAMAGE_PER_HOUR)


def assess_locations(engine):
    with engine.begin() as connection:
        locations = work.pending_locations(connection)
    for location in locations:
        assess_location(engine, location)


def test_it_is_stale_from_a_change_until_it_is_computed_again(first_year, engine, sql):
    assert first_year()[:2] == (2.5, False)
    assert plans.take_for_queue(engine) is None
    fly_on(sql)
    assert first_year()[:2] == (2.5, True)
    assert plans.take_for_queue(engine) is None  # the location comes first
    assess_locations(engine)
    assert first_year()[:2] == (2.5, True)
    assert "Only a saved plan is stale" in render(read_fleet(engine, "f"))
    plan_id = plans.take_for_queue(engine)
    assert plans.take_for_queue(engine) is None
    assert plans.take_for_queue(engine, resend_after_seconds=0) == plan_id
    assert saved.refresh_plan(engine, plan_id).error is None
    assert first_year()[:2] == (approx(990 / 400), False)
    assert saved.refresh_plan(engine, plan_id) is None
    assert count(sql, "fleetrel_store.projection") == 1
    common = "SELECT DISTINCT location, assessment_id FROM "
    assert sql(common + "latest_projections") == sql(common + "assessment_status")


def test_a_plan_saved_on_a_change_that_is_taken_back_is_not_fresh(first_year, plan, engine, sql):
    sql("UPDATE damage_records SET damage = damage / 2")
    plan("--save")
    sql("UPDATE damage_records SET damage = damage * 2")
    assess_locations(engine)
    assert first_year()[1]
    assess_pending(engine)
    assert first_year()[:2] == (2.5, False)


def test_a_long_plan_rests_and_only_one_runs_at_a_time(first_year, engine, sql):
    (plan_id,) = (row["id"] for row in sql("SELECT id FROM fleetrel_store.plan"))
    with engine.begin() as connection:
        plans.store_result(
            connection, plan_id, plans.read_basis(connection, "f"), None, "Slow.", 30
        )
    fly_on(sql)
    assess_locations(engine)
    assert plans.take_for_queue(engine) is None
    assert saved.refresh_plan(engine, plan_id) is None
    sql("UPDATE fleetrel_store.projection SET not_before = not_before - interval '262 seconds'")
    with engine.connect() as connection, plans.lock(connection, wait=False):
        assert plans.take_for_queue(engine) is None
    assert plans.take_for_queue(engine) == plan_id


def test_a_plan_that_becomes_impossible_or_fails_has_a_reason(first_year, engine, sql, monkeypatch):
    sql("UPDATE aircraft SET retired_on = %s WHERE tail = 'OLD'", days_ago(0))
    assess_pending(engine)
    assert first_year() == (None, False, "The programme needs 2 aircraft, and 1 may fly today.")
    assert count(sql, "latest_plan_assignments") == 0
    assert "No projection. The programme needs 2" in render(read_fleet(engine, "f"))
    sql("UPDATE aircraft SET retired_on = NULL")
    monkeypatch.setattr(saved, "project", lambda *_: 1 / 0)
    assess_pending(engine)
    assert first_year() == (None, False, "ZeroDivisionError: division by zero")


def test_the_views_and_the_report_say_what_the_command_says(first_year, plan, engine, sql):
    result = plan("--save", "--optimise", name="<b>best")
    rows = sql(
        "SELECT year, tail, mission, hours, fly_by::text FROM latest_plan_assignments"
        " WHERE plan <> 'base' ORDER BY 1, 2, 3"
    )
    assert rows == result["assignments"]
    years = sql("SELECT * FROM latest_projections WHERE plan <> 'base' ORDER BY year")
    for stored, printed in zip(years, result["years"], strict=True):
        assert (stored | {"ends_on": str(stored["ends_on"])}).items() >= printed.items()
    page = render(read_fleet(engine, "f"))
    assert page.count('aria-label="Aircraft available"') == 2
    assert "&lt;b&gt;best" in page


def test_plans_follow_a_rename_a_restore_and_a_removal(first_year, cli, engine, sql, tmp_path):
    assert cli("rename", "f", "OLD", "OLDER").status == cli("assess").status == 0
    assert first_year()[2].startswith("OLDER reaches")
    assert cli("backup", tmp_path / "all.zip").status == 0
    assert "it has 'base'" in cli("plans", "--fleet", "f", "--remove", "bass").err
    assert cli("plans", "--fleet", "f", "--remove", "base").status == 0
    assert "no saved plan" in cli("plans").err
    assert cli("restore", tmp_path / "all.zip", "--replace").status == 0
    assert first_year()[:2] == (2.5, False)
    assert "f/base: OLDER reaches" in cli("plans").out
    with engine.begin() as connection:
        remove_fleet(connection, "f")
    assert count(sql, "fleetrel_store.projection") == 0
