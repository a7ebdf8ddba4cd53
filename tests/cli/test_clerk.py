"""Profiles, and the commands `log`, `records` and `undo`."""

import datetime as dt
import json

import pytest

import fleetrel
from fleetrel.cli.records import Listed
from tests.fleets import ONE_LOCATION, count

A1 = "--fleet", "f", "--tail", "A1"


@pytest.fixture(autouse=True)
def _fleet(apply, sql, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    apply(ONE_LOCATION)
    sql("INSERT INTO aircraft VALUES ('f', 'A1'), ('f', 'A2')")


@pytest.fixture
def listed(cli):
    return lambda *arguments: json.loads(cli("records", *arguments, "--format", "json").out)


def test_a_profile_keeps_what_suits_next_month_and_flags_win(cli, listed, tmp_path):
    def run(text, *options):
        (tmp_path / "in.csv").write_text(f"Day,Air,Block\n{text}\n")
        return cli("import", "usage", "in.csv", *options)

    how = *A1, "--date-order=dmy", "--column=date=Day", "--column=flight_hours=Air"
    assert run("01/02/2024,1,2", *how, "--dry-run", "--save-profile=club").status == 0
    assert run("01/02/2024,x,2", *how, "--save-profile=club").status == 2
    assert listed("profiles") == []
    run("01/02/2024,1,2", *how, "--replace", "--skip-invalid", "--record=7", "--save-profile=club")
    assert listed("profiles")[0]["options"] == {
        "fleet": "f",
        "tail": "A1",
        "date_order": "dmy",
        "columns": {"date": "Day", "flight_hours": "Air"},
    }
    assert run("01/03/2024,1,2", "--profile=club").status == 0
    assert run("01/03/2024,3,4", "--profile=club").status == 2
    run("01/04/2024,1,2", "--profile=club", "--tail=A2", "--column=flight_hours=Block")
    assert [(r["tail"], r["date"], r["flight_hours"]) for r in listed("usage")][1:] == [
        ("A1", "2024-03-01", 1),
        ("A2", "2024-04-01", 2),
    ]
    assert "the nearest is 'club'" in run("", "--profile=clb").err
    assert "for files of usage" in cli("import", "tests", "in.csv", "--profile=club").err


def test_a_default_given_beside_a_profile_wins(cli, database_url, listed, tmp_path):
    cli("log", "flight", *A1, "--hours=1", "--date=2024-01-01")
    (tmp_path / "in.csv").write_text("level,count\n3,1\n")
    meter = "import", "exceedances", "in.csv", "--date=2024-01-01", "--replace"
    cli(*meter, *A1, "--steady-load=0", "--save-profile=meter")
    for given, mean in ((), 2.25), (["--steady-load=1"], 2.5):
        assert cli(*meter, "--profile=meter", *given).status == 0
        assert listed("cycles")[0]["mean"] == mean
    options = {"date": dt.date(2024, 1, 1), "profile": "meter", "dry_run": True, "replace": True}
    with fleetrel.Database(database_url) as database:
        assert database.import_records("exceedances", "in.csv", **options).replaced == 1
        assert database.import_records(
            "exceedances", "in.csv", steady_load=1.0, **options
        ).unchanged


def test_a_flight_is_logged_listed_and_undone(cli, listed, sql):
    assert "fleetrel undo 1" in cli("log", "flight", *A1, "--hours", "1:30").out
    assert "give it a --record" in cli("log", "flight", *A1, "--hours", "1.5").out
    for start, end in ("10:00", "10:30"), ("11:00", "11:30"):
        times = f"--takeoff={start}", f"--landing={end}"
        assert cli("log", "flight", *A1, "--date=2024-01-01", *times).status == 0
    assert [r["flight_hours"] for r in listed("usage", "--tail=a1")] == [0.5, 0.5, 1.5]
    assert len(listed("usage", "--until=2024-01-01")) == len(listed("usage", "--import=1")) + 1
    assert cli("undo", 3).out.endswith("1 record removed, 0 restored.\n")
    assert count(sql, "usage_records") == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["flight", "--hours=1:75"], "--flight-hours: '1:75' is not a number of hours"),
        (["flight", "--hours=1", "--date=2199-01-01"], "--date: 2199-01-01 is in the future"),
        (["flight", "--hours=1", "--tail=A9"], "fleetrel rename"),
        (["flight", "--hours=1", "--takeoff=noon"], "takes a time of day"),
        (["flight", "--hours=1", "--tail=Total"], "a row of totals"),
        (["flight", "--flights=1"], "give --hours"),
        (["finding", "--location=wing", "--result=pass"], "none of no_crack, crack, failed"),
        (["finding", "--location=wing", "--result=ok", "--crack-mm=2"], "size, but no crack"),
        (["installation", "--location=wing", "--serial=W", "--position=left"], "no positions"),
    ],
)
def test_a_logged_record_is_judged_as_a_row_is(cli, sql, arguments, words):
    done = cli("log", arguments[0], *A1, *arguments[1:])
    assert (done.status, count(sql, "import_history")) == (2, 0)
    assert words in done.err


def test_a_part_is_moved_one_record_at_a_time(cli, listed):
    fit = "log", "installation", "--fleet=f", "--location=wing", '--serial=W;"1,'
    first = *fit, "--tail=A1", "--date=2020-01-01", "--prior-hours=0"
    second = *fit, "--tail=A2", "--date=2021-01-01"
    assert cli(*first).status == 0
    assert "two places" in cli(*second).err
    assert cli(*first, "--removed-on=2021-01-01", "--replace").status == cli(*second).status == 0
    assert [r["tail"] for r in listed("installations", '--serial=w;"1,')] == ["A1", "A2"]


def test_every_list_and_its_filters(cli, listed, sql):
    assert {cli("records", kind).status for kind in Listed} == {0}
    sql("UPDATE aircraft SET tail = 'B1' WHERE tail = 'A1'")
    assert [r["tail"] for r in listed("aircraft", "--tail=A1")] == ["B1"]
    assert "the nearest is 'A2'" in cli("records", "usage", "--tail=A22").err
    assert "no date" in cli("records", "tests", "--since=2024-01-01").err


def test_from_python(database_url, sql):
    with fleetrel.Database(database_url) as database:
        done = database.log("usage", fleet="f", tail="A1", date=dt.date(2024, 1, 1), flight_hours=2)
        assert count(sql, "usage_records") == 1
        database.undo(*done.import_ids)
        with pytest.raises(fleetrel.InputError, match="has no 'hourz'"):
            database.log("usage", hourz=1)
    assert count(sql, "usage_records") == 0
