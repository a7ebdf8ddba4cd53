"""Stored records as the clerk's tables show them."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

from fleetrel.store.corrections import KEYS
from fleetrel.store.queries import Row
from fleetrel.views.numbers import moment
from fleetrel.web.clerk.fields import FIELDS

PAGE_ROWS = 50
_OTHER_HEADINGS = {"import_id": "Import", "crack_mm": "Crack in mm", "fate": "Status"}
_HOURS = ("flight_hours", "total_hours", "prior_hours", "hours", "recorded_hours")


def places_on(page_number: int) -> range:
    """The rows of a page, and one more, which shows whether another page follows."""
    return range((page_number - 1) * PAGE_ROWS, page_number * PAGE_ROWS + 1)


def heading(kind: str, column: str) -> str:
    """What the forms call a column."""
    labels = {each.name: each.label for each in FIELDS.get(kind, ())} | _OTHER_HEADINGS
    return labels.get(column, column.replace("_", " ").capitalize())


def cell(column: str, value: Any) -> str:
    """A stored value, for reading."""
    if isinstance(value, dt.datetime):
        return moment(value)
    if isinstance(value, float):
        return f"{round(value, 2) if column in _HOURS else value:,.8g}"
    if column == "result" and value:
        return str(value).replace("_", " ")
    return "" if value is None else str(value)


def exactly(value: Any) -> str:
    """A stored value as a form holds it, so that saving it again changes nothing."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def name_of(kind: str, record: Mapping[str, Any]) -> str:
    """A record's key in a few words."""
    names = KEYS.get(kind, ("tail", "date", "record", "location", "article"))
    return ", ".join(str(record[name]) for name in names if name != "fleet" and record.get(name))


def described(change: Row) -> Row:
    """A row of `record_history`, with the `record` that it concerns and `what` was done to it."""
    kind, old, new = change["kind"], change["old_values"], change["new_values"]
    shown = [each.name for each in FIELDS.get(kind, ())]

    def said(name: str, values: Row) -> str:
        return cell(name, values.get(name)) or "empty"

    if new is None:
        lost = [name for name in shown if name not in KEYS[kind] and old.get(name) is not None]
        what = "; ".join(["Deleted", *(f"{heading(kind, n)} {said(n, old)}" for n in lost)])
    else:
        differing = [name for name in shown if old.get(name) != new.get(name)]
        what = "; ".join(f"{heading(kind, n)} {said(n, old)} → {said(n, new)}" for n in differing)
    return {**change, "record": name_of(kind, old), "what": what or "Changed"}
