"""Alerts from real workers, to a mail server and webhooks on loopback."""

import os
import signal

from tests.alerts.receivers import SECRET, mail_server, webhook
from tests.fleets import ONE_LOCATION, add_aircraft, add_test, count, find
from tests.service.live import eventually

LOCATIONS = ["wing", "fin", "tailplane"]
ODD_TAIL = "<b>Ä1</b> @all"


def test_a_burst_reaches_people_past_a_hanging_service_and_a_killed_worker(live, cli, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("FLEETREL_SWEEP_SECONDS", "0.5")
    sql, settings = live.sql, live.home / "fleet.toml"
    settings.write_text(
        ONE_LOCATION + "".join(f'[[location]]\nname = "{n}"\n' for n in LOCATIONS[1:])
    )
    assert cli("apply", settings).status == 0
    sql("ALTER SYSTEM SET log_statement = 'all'")
    sql("SELECT pg_reload_conf()")
    with mail_server() as mailbox, webhook() as hook:
        assert cli("alerts", "add", "mail", mailbox.url, "--digest=07:00").status == 0
        assert cli("alerts", "add", "hook", hook.url).status == 0
        for tail in ODD_TAIL, "A2":
            add_aircraft(sql, tail, ("2020-01-01", 100))
        for location in LOCATIONS:
            add_test(sql, 9000, location=location)
            find(sql, ODD_TAIL, "2020-01-01", "crack", location=location)
        hook.answering.clear()
        worker = live.spawn("worker", FLEETREL_WORKERS="1")
        for _ in "ab":
            live.spawn("scheduler")

        def sent(destination):
            return count(
                sql, f"alert_destinations WHERE destination = '{destination}' AND state = 'ok'"
            )

        eventually(lambda: sent("mail") and mailbox and hook.seen)
        (mail,) = mailbox
        assert mail["Subject"].startswith(f"fleetrel: {ODD_TAIL} cracked")
        assert mail.get_content_type() == "text/plain"
        assert mail.get_content().count(f"{ODD_TAIL} is cracked") == len(LOCATIONS)

        # The worker's one process assesses and mails while the webhook hangs.
        find(sql, "A2", "2020-01-01", "crack")
        eventually(lambda: len(mailbox) == 2 and sent("mail"))
        assert "A2 cracked" in mailbox[1]["Subject"]
        assert len(hook.seen) == 1

        os.killpg(worker.pid, signal.SIGKILL)
        eventually(lambda: "are failing" in cli("status").err)
        assert "its worker died" in cli("alerts", "list").err
        hook.status = 503
        hook.answering.set()
        sql("UPDATE fleetrel_store.alert_destination SET digest_due_at = now() WHERE name = 'mail'")
        live.spawn("worker", FLEETREL_WORKERS="2")
        eventually(lambda: count(sql, "alert_destinations WHERE last_error LIKE '%%status 503'"))
        hook.status = 200
        assert cli("alerts", "test", "hook").status == 0  # which ends the pause
        eventually(lambda: sent("hook") and sent("mail"))

    test, alert = hook.accepted
    assert test["title"] == "fleetrel: a test"
    assert alert["type"] == "failure"
    assert alert["message"].rindex(f"{ODD_TAIL} is cracked") < alert["message"].index(
        "A2 is cracked"
    )
    assert [mail["Subject"].startswith("fleetrel digest") for mail in mailbox] == [
        False,
        False,
        True,
    ]
    logs = "".join(log.read_text() for log in live.home.glob("**/*.log"))
    assert "COPY fleetrel_store.alert_url" in logs
    assert "destination='hook' was not sent" in logs
    assert SECRET not in logs
