"""The due list: the rows of `latest_due_items` that fall within a span of time or of flying."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal, NamedTuple, get_args

from sqlalchemy import Connection, text

from fleetrel.analysis.notes import Note
from fleetrel.errors import InputError
from fleetrel.store.queries import fetch, require_fleet
from fleetrel.text import counted

# In the order of the list.
Urgency = Literal["overdue", "date_passed", "soon", "unknown", "undated", "later", "on_shelf"]
_URGENCY_WORDS: dict[Urgency, str] = {
    "overdue": "overdue",
    "date_passed": "date passed",
    "soon": "soon",
    "unknown": "not known",
    "undated": "no date",
    "later": "later",
    "on_shelf": "on the shelf",
}

_UNITS = {"d": "day", "w": "week", "m": "month", "y": "year", "h": "hour"}
_MOST = {"day": 365_000, "week": 52_000, "month": 12_000, "year": 1000, "hour": 10**9}
_LIMIT_WORDS = {"computed": "safe life", "approved": "approved life", "risk": "crack-risk limit"}
_ITEM_WORDS = {"risk_inspection": "crack-risk inspection", "economic_limit": "economic limit"}
_MAY_COME_SOONER = "Its date is beyond the span, but harder flying could bring it within."

_ITEMS = """
    SELECT *, count(*) OVER () AS total FROM public.latest_due_items
    WHERE fleet = coalesce(:fleet, fleet) AND {within}
    ORDER BY array_position(:urgencies, urgency),
        CASE WHEN is_overdue THEN array_position(
            ARRAY['crack', NULL, 'risk_inspection', 'inspection', 'economic_limit'],
            CASE WHEN item NOT IN ('limit', 'calendar_limit') THEN item END) END,
        due_date, flight_hours_left, fleet, tail, location, position, serial, item, limit_name
    LIMIT :most"""
# A spare flies no hours, so only the calendar can bring it within a span.
_ALWAYS = "is_overdue IS NOT FALSE OR urgency = 'date_passed'"
_LAST_DAY = "current_date + CAST(:span AS interval)"
_BY_DATE = (
    f"({_ALWAYS} OR due_date IS NULL AND tail IS NOT NULL OR due_date_earliest <= {_LAST_DAY})"
)
_BY_HOURS = f"({_ALWAYS} OR tail IS NOT NULL AND coalesce(flight_hours_left, 0) <= :amount)"


class Span(NamedTuple):
    """So many days, weeks, calendar months or years from today, or flight hours from the log."""

    amount: int
    unit: str

    @classmethod
    def parse(cls, given: str) -> "Span":
        """The span that is written as `12m` or `12 months`. Raises InputError for other text."""
        match = re.fullmatch(r"([0-9]{1,12}) ?([dwmyh])([a-z]*)", given.strip().lower())
        if not match or not f"{_UNITS[match[2]]}s".startswith(match[2] + match[3]):
            raise InputError(
                f"{given!r} is not a span: give a whole number of days, weeks, months, years or "
                "flight hours, such as 30d, 6w, 12m, 2y or 100h"
            )
        amount, unit = int(match[1]), _UNITS[match[2]]
        if amount > _MOST[unit]:
            raise InputError(f"a span is at most {counted(_MOST[unit], unit)}")
        return cls(amount, unit)

    def __str__(self) -> str:
        return counted(self.amount, "flight hour" if self.unit == "hour" else self.unit)


@dataclass(frozen=True, slots=True)
class DueItem:
    """A row of `latest_due_items`; the view's comments say what each column means."""

    fleet: str
    location: str
    tail: str | None
    item: str
    due_date: dt.date | None
    flight_hours_left: float | None
    is_overdue: bool | None
    urgency: Urgency
    serial: str | None
    position: str | None
    limit_source: str | None
    limit_name: str | None
    limit_unit: str | None
    assessment_id: int | None
    assessed_at: dt.datetime | None
    is_stale: bool
    note: str | None
    due_date_earliest: dt.date | None

    @property
    def title(self) -> str:
        """What is due, in a few words."""
        if self.limit_source == "fixed":
            unit = f" ({self.limit_unit.replace('_', ' ')})" if self.limit_unit else ""
            return f"{self.limit_name}{unit}"
        return _LIMIT_WORDS.get(self.limit_source or "") or _ITEM_WORDS.get(self.item, self.item)

    @property
    def status(self) -> str:
        """Its urgency in words."""
        is_spent = self.urgency == "on_shelf" and self.is_overdue
        return "shelved, unfit" if is_spent else _URGENCY_WORDS[self.urgency]

    @property
    def notes(self) -> list[Note]:
        """Its note, as footnotes take it."""
        return [Note("due", self.note)] if self.note else []

    @property
    def part(self) -> str:
        """Its position and serial; empty where the location has neither."""
        return " ".join(filter(None, [self.position, self.serial]))


COLUMNS = tuple(field.name for field in fields(DueItem))


@dataclass(frozen=True)
class DueList:
    """The `items` that are due `within` a span from `today`, or all of them, the gravest first.

    `stale` has each stale location as fleet/location, whether or not it has an item here: the
    change that is waiting may bring one. `total` counts the items, with any that were not read.
    """

    today: dt.date
    within: Span | None
    items: Sequence[DueItem]
    stale: Sequence[str]
    total: int

    @property
    def tally(self) -> str:
        """How many items there are of each urgency, such as "2 overdue, 5 soon"."""
        urgencies = [item.urgency for item in self.items]
        return ", ".join(
            f"{urgencies.count(urgency):,} {words}"
            for urgency, words in _URGENCY_WORDS.items()
            if urgency in urgencies
        )


def read_due(
    connection: Connection,
    fleet: str | None,
    within: Span | None = None,
    tail: str | None = None,
    most: int | None = None,
) -> DueList:
    """The due list of all fleets, of `fleet`, or of its `tail`. Call it within `one_snapshot`.

    An item that cannot be placed beyond the span is kept. With `most`, only so many are read.
    Raises InputError for an unknown fleet.
    """
    require_fleet(connection, fleet)
    connection.execute(text("SET LOCAL jit = off"))  # compiling costs more than the query
    span = f"{within.amount} {within.unit}" if within and within.unit != "hour" else None
    condition = _BY_DATE if span else _BY_HOURS if within else "true"
    rows = fetch(
        connection,
        _ITEMS.format(within=condition if tail is None else f"tail = :tail AND {condition}"),
        tail=tail,
        most=most,
        fleet=fleet,
        urgencies=list(get_args(Urgency)),
        span=span,
        amount=within and within.amount,
    )
    (now,) = fetch(
        connection,
        f"""
        SELECT current_date AS today, CAST({_LAST_DAY} AS date) AS last_day, ARRAY(
            SELECT fleet || '/' || location FROM public.assessment_status
            WHERE is_stale AND fleet = coalesce(:fleet, fleet) ORDER BY 1) AS stale""",
        fleet=fleet,
        span=span,
    )
    for row in rows if span else ():
        if row["due_date"] and row["due_date_earliest"] <= now["last_day"] < row["due_date"]:
            row["note"] = " ".join(filter(None, [_MAY_COME_SOONER, row["note"]]))
    items = [DueItem(*(row[name] for name in COLUMNS)) for row in rows]
    return DueList(now["today"], within, items, now["stale"], rows[0]["total"] if rows else 0)
