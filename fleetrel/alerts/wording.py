"""The words of a burst of events, and of the digest."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING
from urllib.parse import urlencode

from fleetrel.alerts.message import Message, Tone, shortened
from fleetrel.assess.states import GROUNDED, STATE_WORDS
from fleetrel.text import counted, listed

if TYPE_CHECKING:
    from fleetrel.store.outbox import Alert
    from fleetrel.views.due import DueItem, DueList

# Gravest first, with each kind's words in a title. "Cleared" is last, so that a shortened message
# never says that an alarm has cleared while leaving out that it came back.
_TITLES = {
    "cracked": "{aircraft} cracked",
    "exceeded": "{aircraft} past the limit",
    "inspection_overdue": "{aircraft} overdue for inspection",
    "assessment_failed": "assessment failing",
    "restored": "database restored",
    "below_approved": "life below its approval",
    "unknown": "{aircraft} with no known limit",
    "life_dropped": "life dropped",
    "due_soon": "{aircraft} due soon",
    "doubt": "{doubts}",
    "cleared": "{alarms} cleared",
}
_RANKS = {kind: rank for rank, kind in enumerate(_TITLES)}
KINDS = tuple(kind for kind in _TITLES if kind != "restored")  # everyone hears of a restore
_KINDS_IN_A_TITLE, _MOST_LINKS, _LONGEST_NAME = 3, 5, 24

TEST = Message("fleetrel: a test", lines=[(0, "This is a test. Alerts can reach you here.")])


def burst(alerts: Sequence["Alert"], pages_url: str | None) -> Message:
    """One message for these `alerts`, which are in the order in which they happened."""
    ranked = sorted(enumerate(alerts), key=lambda each: _RANKS[each[1].kind])
    by_kind: dict[str, list[Alert]] = {}
    for _, alert in ranked:
        by_kind.setdefault(alert.kind, []).append(alert)
    phrases = [_phrase(kind, its) for kind, its in by_kind.items()]
    more = ["and more"] if phrases[_KINDS_IN_A_TITLE:] else []
    fleets = _distinct(alert.fleet for _, alert in ranked)
    where = f" ({_some(fleets)})" if fleets else ""
    tone: Tone = "info" if [*by_kind] == ["cleared"] else "warning"
    return Message(
        title=f"fleetrel: {', '.join(phrases[:_KINDS_IN_A_TITLE] + more)}{where}",
        tone="failure" if by_kind.keys() & GROUNDED else tone,
        rolls=[
            roll
            for kind in GROUNDED
            for roll in _rolls(STATE_WORDS[kind].capitalize(), by_kind.get(kind, []))
        ],
        lines=[(place, _event_line(alert)) for place, alert in ranked],
        links=_links(pages_url, fleets, {alert.tail for alert in alerts}),
    )


def digest(due: "DueList", fleet: str | None, pages_url: str | None) -> Message:
    """The day's digest of the `due` list of `fleet`, or of every fleet."""
    overdue = [item for item in due.items if item.is_overdue and item.tail]
    news = "; ".join(filter(None, ["STALE" if due.stale else "", due.tally])) or "nothing due"
    where = f" ({_some([fleet])})" if fleet else ""
    stale = f"STALE, so more may be due: {listed(due.stale)}." if due.stale else ""
    nothing = f"Nothing is {'known to be ' if due.stale else ''}due within {due.within}."
    return Message(
        title=f"fleetrel digest: {news}{where}, {due.today}",
        tone="failure" if overdue else "warning" if due.stale else "info",
        warning=stale,
        rolls=list(_rolls("Overdue", overdue)),
        lines=list(enumerate(map(_due_line, due.items))) or [(0, nothing)],
        noun=f"items due within {due.within}",
        links=_links(pages_url, _distinct([fleet, *(item.fleet for item in due.items)]), set()),
    )


def _distinct(names: Iterable[str | None]) -> list[str]:
    return list(dict.fromkeys(filter(None, names)))


def _some(names: Sequence[str]) -> str:
    return listed([shortened(name, _LONGEST_NAME) for name in names], 2)


def _phrase(kind: str, alerts: Sequence["Alert"]) -> str:
    aircraft = list(dict.fromkeys((alert.fleet, alert.tail or "") for alert in alerts))
    tails = [tail for _, tail in aircraft]
    return _TITLES[kind].format(
        aircraft=_some(tails) if len(tails) <= 2 else f"{len(tails):,} aircraft",
        doubts=counted(len({(alert.fleet, alert.message) for alert in alerts}), "new doubt"),
        alarms=counted(len(alerts), "alarm"),
    )


def _rolls(heading: str, rows: "Sequence[Alert | DueItem]") -> Iterator[tuple[str, list[str]]]:
    for fleet in _distinct(row.fleet for row in rows):
        yield f"{heading} in {fleet}", _distinct(row.tail for row in rows if row.fleet == fleet)


def _event_line(alert: "Alert") -> str:
    place = f" {alert.fleet}/{alert.location}" if alert.location else ""
    return f"{alert.occurred_at:%Y-%m-%d %H:%M %Z}{place}: {alert.message}"


def _due_line(item: "DueItem") -> str:
    hours = item.flight_hours_left
    facts = [
        item.title,
        f"due {item.due_date}" if item.due_date else "",
        ""
        if hours is None
        else f"{abs(hours):,.1f} flight hours {'over' if hours < 0 else 'left'}",
        "stale" if item.is_stale else "",
    ]
    what = " ".join(filter(None, [item.tail, f"{item.fleet}/{item.location}", item.part]))
    return f"{item.status.capitalize()}: {what}: {', '.join(filter(None, facts))}."


def _links(pages_url: str | None, fleets: Sequence[str], tails: set[str | None]) -> list[str]:
    if not pages_url:
        return []
    if len(fleets) == len(tails) == 1 and (tail := next(iter(tails))):
        return [f"{pages_url}/aircraft?{urlencode({'fleet': fleets[0], 'tail': tail})}"]
    if not 0 < len(fleets) <= _MOST_LINKS:
        return [f"{pages_url}/"]
    return [f"{pages_url}/?{urlencode({'fleet': fleet})}" for fleet in fleets]
