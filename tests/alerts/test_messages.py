"""Wording, and fitting a message to a service. Nothing is sent."""

import datetime as dt
import re
from typing import get_args

import pytest
from apprise import NotifyFormat

from fleetrel.alerts import wording
from fleetrel.alerts.services import fitted, open_service
from fleetrel.assess.events import EventKind
from fleetrel.errors import InputError
from fleetrel.store.outbox import Alert

NOON = dt.datetime(2024, 5, 1, 12, tzinfo=dt.UTC)
WEBHOOK, CHAT = "json://127.0.0.1/a", "mmost://127.0.0.1/token"


def burst(*events, pages=None):
    alerts = [
        Alert(n, NOON, "f", "wing", tail, kind, f"{tail} is {kind}.")
        for n, (tail, kind) in enumerate(events)
    ]
    return wording.burst(alerts, pages)


FIRST_IMPORT = burst(
    *((f"D{n}", "due_soon") for n in range(380)),
    *((f"E_{n}", "exceeded") for n in range(119)),
    ("C1", "cracked"),
)


def test_every_kind_of_event_has_words():
    assert set(wording.KINDS) == {*get_args(EventKind), "assessment_failed"}


def test_one_event_is_one_line_and_a_link():
    message = burst(("N 1&", "cracked"), pages="http://127.0.0.1:8000")
    assert fitted(open_service(WEBHOOK), message) == (
        "fleetrel: N 1& cracked (f)",
        "2024-05-01 12:00 UTC f/wing: N 1& is cracked.\n\n"
        "http://127.0.0.1:8000/aircraft?fleet=f&tail=N+1%26",
    )


def test_a_burst_names_every_grounded_aircraft_and_counts_what_it_leaves_out():
    title, body = fitted(open_service(WEBHOOK), FIRST_IMPORT)
    assert title == "fleetrel: C1 cracked, 119 aircraft past the limit, 380 aircraft due soon (f)"
    assert len(set(re.findall(r"E_\d+", body))) == 119
    assert body.endswith("C1 is cracked.\n\nNot shown: 460 of 500 events.")


@pytest.mark.parametrize("format", ["text", "markdown", "html"])
@pytest.mark.parametrize(("limit", "title_limit"), [(160, 0), (500, 60), (1000, 0), (2000, 250)])
def test_what_apprise_would_send_is_within_the_limit_and_adds_up(format, limit, title_limit):
    service = open_service(f"{CHAT}?format={format}")
    service.body_maxlen, service.title_maxlen = limit, title_limit
    title, body = fitted(service, FIRST_IMPORT)
    (call,) = service._build_send_calls(body, title, body_format=NotifyFormat.TEXT)
    assert len(call["body"].encode()) <= limit
    assert title.startswith("fleetrel: C1 cracked")
    hidden = int(re.search(r"Not shown: (\d+)", body)[1])
    assert hidden + body.count("f/wing") == 500
    if limit > 160:
        unnamed = sum(map(int, re.findall(r"(\d+) aircraft not named", body)))
        assert unnamed + len(set(re.findall(r"E_\d+|C1", body))) == 120


def test_events_are_in_order_and_a_clearing_never_hides_a_return():
    events = [("A", "cleared"), ("A", "due_soon")]
    _, body = fitted(open_service(WEBHOOK), burst(*events))
    assert re.findall(r"A is (\w+)", body) == ["cleared", "due_soon"]
    _, body = fitted(open_service(WEBHOOK), burst(*events * 40))
    assert set(re.findall(r"A is (\w+)", body)) == {"due_soon"}


def test_text_cannot_mention_or_link_in_chat():
    message = burst(("@all <!here> [a](b)", "cracked"))
    for text in fitted(open_service(CHAT), message):
        assert "all" in text
        assert not re.search(r"@all|<!|\]\(", text)


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("syslog://", "own machine"),
        ("MacOSX://", "own machine"),
        (f"{WEBHOOK}?Template=a.json", "template"),
        (f"{WEBHOOK} {WEBHOOK}", "one Apprise URL"),
        ("", "one Apprise URL"),
        ("nonesuch://127.0.0.1", "scheme is unknown"),
    ],
)
def test_a_url_that_will_not_do_is_refused(url, words):
    with pytest.raises(InputError, match=words):
        open_service(url)
