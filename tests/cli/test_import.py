import csv
import io
import json
import sys

import pytest

from fleetrel.cli import importing

USAGE = "Tail No.,Date,FH,Pilot\nN1,2024-01-31,1:30,A\n"


@pytest.fixture
def run(apply, sql, cli, tmp_path, monkeypatch):
    """Imports text as the file in.csv."""
    apply('[fleet]\nname = "trainer"\n[[location]]\nname = "wing-root"')
    sql("INSERT INTO aircraft (fleet, tail) VALUES ('trainer', 'N1')")
    monkeypatch.chdir(tmp_path)

    def run(kind, text, *options, encoding="utf-8"):
        (tmp_path / "in.csv").write_text(text, encoding)
        return cli("import", kind, "in.csv", "--fleet", "trainer", *options)

    return run


def test_counts_go_to_stdout_and_remarks_to_stderr(run, sql):
    dry = run("usage", USAGE, "--dry-run")
    assert dry.out.splitlines()[-1].split() == ["in.csv", "1", "1", "0", "0", "0"]
    assert "note: in.csv: ignored columns: Pilot" in dry.err
    assert "nothing was stored" in dry.err
    assert sql("SELECT * FROM usage_records") == []

    done = run("usage", USAGE, "--format", "json")
    assert (done.status, json.loads(done.out)[0]["added"]) == (0, 1)
    assert sql("SELECT flight_hours FROM usage_records") == [{"flight_hours": 1.5}]


def test_twenty_faults_are_shown_and_all_are_written(run, tmp_path):
    text = USAGE + "".join(f"N1,2024-02-{day:02},x,A\n" for day in range(1, 26))
    refused = run("usage", text)
    assert (refused.status, refused.out, refused.err.count("column FH")) == (2, "", 20)
    assert "in.csv, row 3, column FH: 'x' is not a number of hours" in refused.err
    assert "--skip-invalid" not in refused.err  # it would leave hours out
    assert "--faults" in refused.err

    for options, status in ((), 2), (("--skip-invalid",), 0):
        assert run("usage", text, "--faults", "out.csv", *options).status == status
        rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
        assert [int(row["row"]) for row in rows] == list(range(3, 28))


def test_a_bad_place_for_the_faults_stops_the_import(run, sql, tmp_path):
    assert run("usage", USAGE, "--faults", "in.csv").status == 2
    assert (tmp_path / "in.csv").read_text() == USAGE
    assert run("usage", USAGE, "--faults", "absent/out.csv").status == 2
    assert sql("SELECT * FROM usage_records") == []


def test_the_options_that_refusals_name_settle_them(run, sql):
    text = "tail;date;Block\nCrête;01/02/2024;1,234\n"
    options = ["--create-aircraft"]
    for named, value in [
        ("--date-order", "dmy"),
        ("--encoding", "cp1252"),
        ("--column", "flight_hours=Block"),
        ("--decimal", "comma"),
    ]:
        refused = run("usage", text, *options, encoding="cp1252")
        assert (refused.status, named in refused.err) == (2, True)
        options += [named, value]
    assert "new aircraft (1): Crête" in run("usage", text, *options, encoding="cp1252").err
    assert sql("SELECT date::text, flight_hours FROM usage_records") == [
        {"date": "2024-02-01", "flight_hours": 1.234}
    ]


def test_options_give_a_recording_its_flight_column_and_offset(run, sql):
    run("usage", USAGE, "--record", "2")
    flight = "--tail", "N1", "--date", "2024-01-31", "--record", "2"
    run("history", "t,AccZ\n0,0\n1,2\n", *flight, "--load-column", "AccZ", "--load-offset", "1")
    assert sql("SELECT record, range, mean FROM load_cycles") == [
        {"record": "2", "range": 2, "mean": 2}
    ]


def test_a_files_text_cannot_steer_the_terminal(run):
    outcome = run("aircraft", "tail,\x1b]0;x[bold]\n\x1b[2J,1\nN2,1\n", "--skip-invalid")
    assert "\x1b" not in outcome.out + outcome.err
    assert "[bold]" in outcome.err


def test_a_long_import_shows_progress(run, monkeypatch):
    monkeypatch.setattr(importing, "_QUIET_SECONDS", 0)
    lines = run("usage", USAGE).err.splitlines()
    assert lines[:3] == ["reading in.csv: 100%", "checking: 0%", "storing: 100%"]


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with importing._progress() as progress:
        progress("reading [red]a.csv", 0.5)
    assert "reading [red]a.csv" in capsys.readouterr().err


def test_a_dash_reads_standard_input(run, cli, sql, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(USAGE.encode("utf-16"))))
    assert cli("import", "usage", "-", "-", "--fleet", "trainer").status == 2
    assert cli("import", "usage", "-", "--fleet", "trainer").status == 0
    assert sql("SELECT flight_hours FROM usage_records") == [{"flight_hours": 1.5}]


def test_advice_on_a_recording_can_be_pasted(run, sql):
    run("usage", USAGE)
    text, flight = "Nz\n1\n2\n-99.5\n1\n", ("--tail", "N1", "--date", "2024-01-31")
    assert "--invalid-value -99.5 leaves out" in run("history", text, *flight).err
    assert run("history", text, *flight, "--valid-range", "wide").status == 2
    for options in ("--invalid-value", "-99.5"), ("--valid-range", "-2:6", "--load-unit", "g"):
        assert run("history", text, *flight, *options).status == 0
    assert sql("SELECT range, count FROM load_cycles") == [{"range": 1, "count": 1}]
