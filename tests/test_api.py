"""The Python interface."""

import pytest

import fleetrel


def test_the_main_job_from_the_templates(database_url, cli, tmp_path):
    assert cli("demo", "--templates", tmp_path).status == 0
    assert cli("demo", "--templates", tmp_path).status == 2
    folder = tmp_path / "demo-he"
    with fleetrel.Database(database_url) as database:
        assert database.apply(folder / "fleet.toml")[0] == "fleet demo-he: created"
        with pytest.raises(fleetrel.InputError, match=r"usage\.csv, row 2"):
            database.import_records("usage", folder / "usage.csv", fleet="demo-he")
        added = [
            database.import_records(kind, folder / f"{kind}.csv", fleet="demo-he").added
            for kind in ("aircraft", "usage", "damage", "tests")
        ]
        assert added == [9, 9, 9, 2]
        assert all(life.is_stale for life in database.safe_lives("demo-he"))
        database.assess()
        database.wait(0)
        governing = [life.safe_life for life in database.safe_lives("demo-he") if life.is_governing]
        assert governing == pytest.approx([855.0, 1531.9], abs=0.05)
        first = database.aircraft_limits("demo-he")[0]
        assert (first.location, first.state) == ("as-flown", "due_soon")
        assert database.sql("SELECT %s::text AS text", ["';--"]) == [{"text": "';--"}]
        with pytest.raises(fleetrel.InputError, match="nearest is 'demo-he'"):
            database.safe_lives("demo")


def test_no_other_name_is_public():
    assert not hasattr(fleetrel, "assess_pending")
