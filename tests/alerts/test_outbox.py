"""What is queued and sent, a step at a time, and who can see a URL."""

import io
import os
import zipfile

import psycopg
import pytest
from psycopg import errors

from fleetrel.alerts import sending, wording
from fleetrel.errors import FleetrelError
from fleetrel.store import access, destinations, outbox
from fleetrel.store.destinations import Subscription
from fleetrel.workers.courier import send_next
from tests.alerts.receivers import SECRET
from tests.fleets import EQUIVALENT_HOURS, by, count, find, load_he
from tests.servers import sql_client

QUEUE = "SELECT fleetrel_store.queue_alert(1, %s, 'cracked', %s)"


@pytest.fixture
def add(engine, hook, apply, sql, cli):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assert cli("assess").status == 0

    def add(name="office", **options):
        with engine.begin() as connection:
            destinations.save(connection, name, hook.url, "JSON", Subscription(**options))

    return add


def queued(sql, column="kind"):
    return [row[column] for row in sql("SELECT * FROM fleetrel_store.alert_outbox ORDER BY id")]


def age(sql, interval="2 min"):
    sql("UPDATE fleetrel_store.alert_outbox SET occurred_at = now() - %s::interval", interval)


def test_a_destination_hears_only_of_its_fleet_and_kinds(add, apply, sql, cli):
    apply(EQUIVALENT_HOURS.replace('"f"', '"g"'))
    add("cracks", fleet="f", kinds=["cracked"])
    add("other", fleet="g")
    add("digest", kinds=[])
    find(sql, "A1", "2020-01-01", "crack")
    assert cli("assess").status == 0
    assert (queued(sql, "destination"), queued(sql)) == (["cracks"], ["cracked"])


def test_small_drops_of_life_are_told_once_they_add_up(add, sql, cli):
    add(kinds=["life_dropped"])
    for damage, told in (0.992, 0), (0.984, 0), (0.976, 1), (0.968, 1):
        sql("UPDATE test_articles SET hours = 5000 * %s", damage)
        assert cli("assess").status == 0
        assert len(queued(sql)) == told
    assert count(sql, "events WHERE kind = 'life_dropped'") == 4
    assert queued(sql, "message")[0].endswith("it has fallen by 2.4%.")


def test_an_event_that_commits_late_is_not_lost(add, sql, engine, hook, database_url):
    add()
    with psycopg.connect(database_url) as slow:
        slow.execute(QUEUE, ["A1", "first"])
        sql(QUEUE, "A2", "second")
        age(sql)
        send_next(engine, 1)
    assert [message["title"] for message in hook.accepted] == ["fleetrel: A2 cracked (f)"]
    assert queued(sql, "message") == ["first"]


def test_a_burst_waits_for_its_fleet_but_not_for_ever(add, sql, engine):
    add()
    assert outbox.is_ready(engine, 1) is None
    sql(QUEUE, "A1", "cracked")
    age(sql, "-1 min")
    assert outbox.is_ready(engine, 1) is False
    age(sql, "2 s")
    assert outbox.is_ready(engine, 1)
    sql("INSERT INTO aircraft VALUES ('f', 'B')")
    age(sql, "2 s")
    assert outbox.is_ready(engine, 1) is False
    age(sql, "11 s")
    assert outbox.is_ready(engine, 1)


def test_the_pause_doubles_to_a_cap_and_status_tells(add, sql, engine, cli):
    add()
    assert cli("status", "--check").status == 0
    sql(QUEUE, "A1", "cracked")
    age(sql, "6 min")
    assert "alerts to office are overdue" in cli("status", "--check").err
    pauses = []
    for _ in range(9):
        with engine.begin() as connection:
            destinations.end_pause(connection, "office")
            assert outbox.begin_attempt(connection, 1)
            outbox.record_failure(connection, 1, "no luck")
            assert outbox.begin_attempt(connection, 1) is None
        pause = sql("SELECT next_try_at - now() AS left FROM alert_destinations")[0]["left"]
        pauses.append(pause.total_seconds())
    assert pauses == pytest.approx([5, 10, 20, 40, 80, 160, 300, 300, 300], abs=2)
    assert "alerts to office are failing (9 attempts, 1 waiting" in cli("status").err
    assert cli("status", "--check").status == 1
    add()  # a new URL starts afresh
    assert outbox.destinations_with_work(engine) == [1]
    assert count(sql, "alert_destinations WHERE attempts = 0 AND last_error IS NULL") == 1


def test_a_failing_location_is_told_once_and_so_is_its_recovery(add, sql, engine):
    add()
    for attempts, told in (4, 0), (5, 1), (6, 1), (0, 2), (0, 2):
        sql("UPDATE fleetrel_store.location_work SET attempts = %s", attempts)
        outbox.tell_of_failures(engine)
        assert queued(sql) == ["assessment_failed", "cleared"][:told]


def test_the_digest_goes_once_with_the_overdue_first_and_says_stale(add, sql, cli, engine, hook):
    find(sql, "A5", "2020-01-01", "crack")
    assert cli("assess").status == 0
    assert cli("alerts", "add", "office", hook.url, "--digest=07:00", "--kind=none").status == 0
    assert outbox.destinations_with_work(engine) == []
    sql("INSERT INTO aircraft VALUES ('f', 'B')")
    sql("UPDATE fleetrel_store.alert_destination SET digest_due_at = now() - interval '3 days'")
    for _ in "ab":
        send_next(engine, 1)
    (digest,) = hook.accepted
    assert digest["title"].startswith("fleetrel digest: STALE; ")
    stale, roll, lines = digest["message"].split("\n\n")
    assert stale == "STALE, so more may be due: f/wing."
    assert roll.startswith("Overdue in f: A5")
    assert lines.startswith("Overdue: A5 f/wing: crack")
    next_one = "next_digest_at::time = '07:00' AND next_digest_at - now() BETWEEN '0' AND '25 h'"
    assert count(sql, f"alert_destinations WHERE state = 'ok' AND {next_one}") == 1


def test_a_redirect_is_a_failure_even_if_the_url_says_optional(hook):
    hook.status = 302
    with pytest.raises(FleetrelError, match=r"^the service answered with HTTP status 302$"):
        sending.send(f"{hook.url}&optional=yes", wording.TEST)


def test_a_service_that_hangs_is_given_up_on(hook, monkeypatch):
    hook.answering.clear()
    monkeypatch.setattr(sending, "SEND_SECONDS", 1)
    with pytest.raises(FleetrelError, match="did not finish within 1 s"):
        sending.send(hook.url, wording.TEST)


def test_no_role_can_get_at_a_url(add, sql, cli, engine, database_url, monkeypatch, tmp_path):
    add()
    user = f"user_{os.urandom(4).hex()}"
    url = f"{database_url}{'&' if '?' in database_url else '?'}user={user}&password=for-the-test"
    sql(f"CREATE ROLE {user} LOGIN PASSWORD 'for-the-test'")
    try:
        with engine.begin() as connection:
            access.reset_rights(connection, {user: "engineer"})
        monkeypatch.setenv("FLEETREL_DATABASE_URL", url)
        with sql_client(url) as engineer:
            with pytest.raises(errors.InsufficientPrivilege):
                engineer("SELECT * FROM fleetrel_store.alert_url")
            assert cli("backup", tmp_path / "backup.zip").status == 0
            sql(f"GRANT SELECT ON ALL TABLES IN SCHEMA fleetrel_store TO {user}")
            assert engineer("SELECT * FROM fleetrel_store.alert_url") == []
        listed = cli("alerts", "list", "--format=json").out
        for command in "add", "set-url", "test", "remove":
            assert "only the owner" in cli("alerts", command, "office").err
    finally:
        sql(f"DROP OWNED BY {user}; DROP ROLE {user}")
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        backed_up = b"".join(map(archive.read, archive.namelist())).decode()
    for text in listed, backed_up:
        assert "office" in text
        assert SECRET not in text


def test_a_restore_keeps_destinations_and_brings_no_url(add, sql, cli, hook, tmp_path, monkeypatch):
    add("both")
    add("gone")
    sql(QUEUE, "A1", "before the backup")
    assert cli("backup", tmp_path / "backup.zip").status == 0
    assert "with 1 not yet sent" in cli("alerts", "remove", "gone").err
    sql("DELETE FROM fleetrel_store.alert_outbox")
    add("new")
    sql(QUEUE, "A2", "after the backup")
    assert cli("restore", tmp_path / "backup.zip", "--replace").status == 0
    rows = by("destination", sql("SELECT * FROM alert_destinations"))
    assert {name: (row["state"], row["waiting"]) for name, row in rows.items()} == {
        "both": ("waiting", 2),
        "new": ("waiting", 2),
        "gone": ("no_url", 1),
    }
    assert queued(sql, "tail") == ["A1", "A2", "A2", None, None]
    assert "alerts to gone have no URL" in cli("status", "--check").err
    monkeypatch.setattr("sys.stdin", io.StringIO(hook.url + "\n"))
    assert cli("alerts", "set-url", "gone").status == cli("status", "--check").status == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["add", f"json://127.0.0.1/{SECRET}"], "the name comes first"),
        (["test", f"json://127.0.0.1/{SECRET}"], "no such destination"),
        (["add", "a", "--kind=craked"], "one of cracked"),
        (["add", "a", "--kind=none"], "with --digest"),
        (["add", "a", "--digest=24:00"], "23:59"),
        (["add", "a", f"--pages=http://me:{SECRET}@127.0.0.1"], "the pages' address"),
    ],
)
def test_bad_arguments_are_refused_and_not_repeated(sql, cli, arguments, words):
    done = cli("alerts", *arguments)
    assert (done.status, words in done.err, SECRET in done.err) == (2, True, False)
    assert count(sql, "alert_destinations") == 0
