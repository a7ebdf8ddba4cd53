"""The command, the file and the transaction."""

import errno
import os
import secrets

import pytest
from sqlalchemy import event

from fleetrel.assess.run import assess_pending
from fleetrel.errors import InputError
from fleetrel.report.page import write_report
from fleetrel.store.access import grant
from fleetrel.store.connection import make_engine
from fleetrel.views.fleet import read_fleet
from tests.fleets import EQUIVALENT_HOURS, ONE_LOCATION, find, load_he


@pytest.fixture
def folder(apply, tmp_path):
    apply(ONE_LOCATION)
    return tmp_path


def test_the_command_writes_one_file_and_assesses_nothing(folder, cli, sql):
    outcome = cli("report", "f", "-o", folder / "f.html")
    assert (outcome.status, outcome.out) == (0, "")
    assert "stale" in outcome.err
    (written,) = folder.iterdir()
    assert written.read_text().startswith("<!DOCTYPE html>")
    assert sql("SELECT * FROM assessments") == []
    (folder / "plain").touch()
    assert written.stat().st_mode == (folder / "plain").stat().st_mode


@pytest.mark.parametrize(
    ("fleet", "name", "message"),
    [
        ("F", "f.html", "the nearest is 'f'"),
        ("f", "missing/f.html", "No such file or directory"),
        ("f", ".", "is not a file"),
        ("f", "fleet.toml", "is not an .html file"),
        ("f", "fleet.toml/f.html", "Not a directory"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing(folder, cli, fleet, name, message):
    (folder / "fleet.toml").write_text("precious")
    outcome = cli("report", fleet, "-o", folder / name)
    assert outcome.status == 2
    assert message in outcome.err
    assert [path.read_text() for path in folder.iterdir()] == ["precious"]


def test_a_full_disk_leaves_the_earlier_report_whole(folder, engine, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (folder / "f.html").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_report(engine, "f", folder / "f.html")
    assert [path.read_text() for path in folder.iterdir()] == ["earlier"]


def test_replacing_a_report_keeps_its_link_and_its_mode(folder, engine):
    target, link = folder / "f.html", folder / "latest.html"
    target.touch(0o600)
    link.symlink_to(target)
    write_report(engine, "f", link)
    assert link.is_symlink()
    assert "Governing limits" in target.read_text()
    assert target.stat().st_mode & 0o777 == 0o600


@pytest.fixture
def assessed(apply, sql, assess):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assess()


def test_a_reader_can_write_the_report(assessed, engine, database_url, sql, tmp_path):
    role = f"reader_{secrets.token_hex(4)}"
    sql(f"CREATE ROLE {role}")
    reader = make_engine(database_url)
    event.listen(
        reader, "connect", lambda dbapi, _: (dbapi.execute(f"SET ROLE {role}"), dbapi.commit())
    )
    try:
        with pytest.raises(Exception, match="permission denied"):
            write_report(reader, "f", tmp_path / "f.html")
        with engine.begin() as connection:
            grant(connection, role, "reader")
        write_report(reader, "f", tmp_path / "f.html")
    finally:
        reader.dispose()
        sql(f"DROP OWNED BY {role}; DROP ROLE {role}")
    assert "1,531" in (tmp_path / "f.html").read_text()


def test_an_assessment_stored_while_reading_is_in_none_of_it(assessed, engine, database_url, sql):
    reading, read_only = make_engine(database_url), []

    @event.listens_for(reading, "after_cursor_execute")
    def interrupt(connection, cursor, statement, *_):
        if "assessment_status" in statement and not read_only:
            read_only.extend(cursor.connection.execute("SHOW transaction_read_only").fetchone())
            find(sql, "A1", "2020-06-01", "crack")
            assess_pending(engine)

    during = read_fleet(reading, "f")
    reading.dispose()
    assert read_only == ["on"]
    assert (during.states["cracked"], during.locations[0].status.states["cracked"]) == (0, 0)
    assert len(during.locations[0].history) == 1
    assert read_fleet(engine, "f").states["cracked"] == 1
