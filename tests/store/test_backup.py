"""Backup and restore."""

import re
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from fleetrel.store import backup
from fleetrel.store.access import VIEWS
from tests.assess.test_crack_risk import RISK
from tests.fleets import CHEN, EQUIVALENT_HOURS, PLAN, count, find, fly, load_he
from tests.plans.fleets import plan_text
from tests.servers import sql_client
from tests.service.live import eventually, running

FIN = f"""
[[location]]
name = "fin"
modification = [{{ name = "cold-work", age_retained = 1.0, damage_factor = 0.5 }}]
{RISK}"""
PLANNED = """
fleet = { name = "g" }
location = [{ name = "wing", limit = [{ name = "maker", flight_hours = 1000 }] }]"""
IN_THIS_DATABASE = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"


def everything(sql):
    sql("SET TIME ZONE 'UTC'")
    return {view: sorted(map(repr, sql(f"SELECT * FROM {view}"))) for view in VIEWS}


@pytest.fixture
def saved(apply, sql, cli, tmp_path):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assert cli("assess").status == 0
    assert cli("backup", tmp_path / "backup.zip").status == 0
    return tmp_path / "backup.zip"


def test_from_the_embedded_server_to_an_outside_one(empty_database_url, monkeypatch, cli, tmp_path):
    monkeypatch.delenv("FLEETREL_DATABASE_URL")
    with running(monkeypatch) as live:
        live.apply(EQUIVALENT_HOURS + CHEN + PLAN + FIN)
        with sql_client(live.url) as sql:
            load_he(sql)
            find(sql, "A1", "2020-01-01", "crack", detail="tab\there\n\\N 穴")
            sql(
                "INSERT INTO load_cycles"
                " VALUES ('f', 'A1', '2020-01-01', '', NULL, NULL, pi(), 1, 1)"
            )
            sql("INSERT INTO installations VALUES ('f', 'wing', 'W1', '2020-01-01', 'A3')")
            sql("UPDATE aircraft SET tail = 'B3' WHERE tail = 'A3'")
            sql("UPDATE usage_records SET mission = 'ferry'")
            (tmp_path / "aircraft.csv").write_text("fleet,tail\nf,0012\n")
            imported = cli("import", "aircraft", tmp_path / "aircraft.csv", "--save-profile", "p")
            assert imported.status == 0
            assert cli("log", "flight", "--fleet=f", "--tail=0012", "--hours=1").status == 0
            assert cli("undo", 2).status == 0
            live.apply(PLANNED)
            sql("INSERT INTO aircraft VALUES ('g', 'G1')")
            fly(sql, "G1", "2020-01-01", 100, fleet="g")
            (tmp_path / "plan.toml").write_text(plan_text())
            assert cli("plan", "g", tmp_path / "plan.toml", "--save").status == 0
            assert cli("assess").status == 0
            assert cli("alerts", "add", "office", "json://127.0.0.1:1/never-used").status == 0
            assert cli("approve", "f", "wing", "--reason", "reviewed").status == 0
            assert cli("assess").status == 0
            sql("UPDATE usage_records SET flight_hours = 800.1 WHERE tail = 'A2'")  # stays pending
            before = everything(sql)
        assert cli("backup", tmp_path / "backup.zip").status == 0
    assert [view for view, rows in before.items() if not rows] == []
    assert (tmp_path / "backup.zip").stat().st_mode & 0o077 == 0

    monkeypatch.setenv("FLEETREL_DATABASE_URL", empty_database_url)
    assert cli("restore", tmp_path / "backup.zip").status == 0
    with sql_client(empty_database_url) as sql:
        (office,) = before["alert_destinations"]
        before["alert_destinations"] = [
            re.sub("'state': '(ok|waiting)'", "'state': 'no_url'", office)
        ]
        assert everything(sql) == before
        assert cli("undo", 1).status == 0
        sql("INSERT INTO aircraft VALUES ('f', 'new')")
        assert cli("assess").status == cli("verify").status == 0
        assert count(sql, "assessments") == len(before["assessments"]) + 2
        fly(sql, "new", "2020-01-01", 1)
        assert count(sql, "assessment_status WHERE is_stale") == 2


def test_data_is_overwritten_only_when_asked(saved, sql, cli):
    before = everything(sql)
    sql("CREATE VIEW mine AS SELECT tail FROM aircraft")
    fly(sql, "A1", "2021-01-01", 5)
    refused = cli("restore", saved)
    assert (refused.status, count(sql, "usage_records")) == (2, 10)
    assert "--replace" in refused.err
    assert cli("restore", saved, "--replace").status == 0
    assert everything(sql) == before
    assert count(sql, "mine") == 9


def test_a_backup_begun_during_a_restore_waits_and_is_whole(saved, sql, engine, monkeypatch):
    expected = backup.backup(engine, saved)
    load, started = backup._load, []

    def load_while_a_backup_begins(*arguments):
        load(*arguments)
        started.append(pool.submit(backup.backup, engine, saved))
        eventually(lambda: count(sql, "pg_locks WHERE NOT granted"))

    monkeypatch.setattr(backup, "_load", load_while_a_backup_begins)
    with ThreadPoolExecutor() as pool:
        backup.restore(engine, saved, replace=True)
    assert started[0].result() == expected
    assert expected["usage"] == 9
    assert count(sql, "pg_locks WHERE locktype = 'advisory' AND " + IN_THIS_DATABASE) == 0


def rewrite(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, change(content) if name == member else content)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "cut short"),
        (lambda path: path.unlink(), "No such file"),
        (lambda path: rewrite(path, "safe_life.tsv", lambda _: b""), "damaged"),
        (lambda path: rewrite(path, "manifest.json", lambda m: m.replace(b'"00', b'"99')), "newer"),
    ],
)
def test_a_bad_backup_changes_nothing(saved, sql, cli, spoil, words):
    before = everything(sql)
    spoil(saved)
    done = cli("restore", saved, "--replace")
    assert done.status != 0
    assert words in done.err
    assert everything(sql) == before


def test_backup_replaces_a_backup_and_no_other_file(saved, cli):
    assert cli("backup", saved).status == 0
    saved.write_text("records")
    assert cli("backup", saved).status == 2
    assert saved.read_text() == "records"
