"""Exit statuses, formats, and users' text on the way out."""

import csv
import io
import json
import subprocess
import sys

import pytest
import typer

from fleetrel.cli.main import app
from tests.fleets import EQUIVALENT_HOURS, count, find, load_he


def commands(group, path=()):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, (*path, name))
        else:
            yield *path, name


@pytest.mark.parametrize("command", list(commands(typer.main.get_command(app))), ids=" ".join)
def test_help_has_an_example_and_fits(cli, command):
    done = cli(*command, "--help")
    assert done.status == 0
    assert "Example" in done.out
    assert max(map(len, done.out.splitlines())) <= 100


def test_help_loads_nothing_heavy():
    script = "import sys, fleetrel.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"numpy", "pandas", "sqlalchemy", "celery", "pydantic"}.isdisjoint(loaded)


def test_status_loads_neither_sqlalchemy_nor_the_numerical_libraries(apply, sql, cli):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    cli("assess")
    script = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        "from fleetrel.cli.main import main; main(['status', '--fleet', 'f'])"
    )
    words = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"wing", "fresh", "psycopg"} <= set(words)
    assert {"numpy", "scipy", "pandas", "sqlalchemy", "celery"}.isdisjoint(words)


def test_status_and_its_check(apply, sql, cli):
    assert "no fleet yet" in cli("status").err
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assert "STALE" in cli("status").out
    assert "f/wing is stale" in cli("status", "--check").err
    assert cli("wait", "--timeout", 0).status == 1
    assert cli("assess").status == cli("wait").status == cli("status", "--check").status == 0
    (row,) = json.loads(cli("status", "--format", "json").out)
    assert (row["next_due"], round(row["safe_life"], 1), row["is_stale"]) == ("A9", 1531.9, False)

    find(sql, "A1", "2020-01-01", "crack")
    cli("assess")
    done = cli("status", "--check")
    assert done.status == 1
    assert "1 aircraft cracked" in done.err
    assert max(map(len, done.out.splitlines())) <= 100
    assert cli("status", "--fleet", "g").status == cli("assess", "--fleet", "g").status == 2


@pytest.mark.parametrize("query", ["DELETE FROM aircraft", "COMMIT; DELETE FROM aircraft"])
def test_sql_is_read_only_unless_told(apply, sql, cli, query):
    apply(EQUIVALENT_HOURS)
    sql("INSERT INTO aircraft VALUES ('f', 'A')")
    assert (cli("sql", query).status, count(sql, "aircraft")) == (2, 1)
    assert (cli("sql", query, "--write").status, count(sql, "aircraft")) == (0, 0)


@pytest.mark.parametrize("query", ["COPY (SELECT 1) TO STDOUT", "COPY aircraft FROM STDIN"])
def test_copy_is_sent_to_psql(database_url, cli, caplog, query):
    assert "COPY needs psql" in cli("sql", query, "--write").err
    assert caplog.records == []


def test_a_failed_script_stores_nothing(apply, sql, cli):
    apply(EQUIVALENT_HOURS)
    done = cli("sql", "--write", "INSERT INTO aircraft VALUES ('f', 'A'); SELECT nonsense")
    assert (done.status, count(sql, "aircraft")) == (2, 0)
    assert '"nonsense" does not exist' in done.err


def test_formats_keep_numbers_as_numbers_and_text_as_text(database_url, cli):
    query = r"""SELECT -1.5 AS n, 2::numeric AS n, 'NaN'::float8 AS nan, date '2020-01-02' AS day,
        '=1+1' AS formula, E'[red]\x1b[2J 100% :x' AS codes"""
    assert json.loads(cli("sql", query, "--format", "json").out) == [
        {"n": -1.5, "n_": 2, "nan": None, "day": "2020-01-02"}
        | {"formula": "=1+1", "codes": "[red]\x1b[2J 100% :x"}
    ]
    (row,) = csv.DictReader(io.StringIO(cli("sql", query, "--format", "csv").out))
    assert (row["n"], row["formula"]) == ("-1.5", "'=1+1")
    assert r"[red]\x1b[2J 100% :x" in cli("sql", query).out
    assert cli("sql", "SELECT 1 WHERE false", "--format", "json").out == "[]\n"


@pytest.mark.parametrize(
    ("url", "status"),
    [
        ("mysql://user:s3cret@localhost/db", 2),
        ("postgresql://user:s3cret%zz@localhost/db", 2),
        ("postgresql://user:s3cret@/db?host={folder}", 1),
    ],
)
def test_a_bad_database_url_is_told_without_its_password(cli, monkeypatch, tmp_path, url, status):
    monkeypatch.setenv("FLEETREL_DATABASE_URL", url.format(folder=tmp_path))
    done = cli("status")
    assert done.status == status
    assert "database" in done.err
    assert "s3cret" not in done.err


def test_a_bad_interval_is_refused_by_name(cli, monkeypatch):
    monkeypatch.setenv("FLEETREL_SWEEP_SECONDS", "soon")
    assert cli("scheduler")[::2] == (
        2,
        "error: FLEETREL_SWEEP_SECONDS must be a number above 0, not 'soon'\n",
    )


def test_a_terminal_that_lacks_a_letter_gets_its_code(database_url, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    command = [sys.executable, "-m", "fleetrel", "sql", "SELECT '翼' AS location"]
    assert rb"\u7ffc" in subprocess.check_output(command)
