"""What has happened to a fleet, and who did it: its logs, each read a page at a time."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection

from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import Row, fetch_table

LogName = Literal["events", "assessments", "decisions", "settings", "corrections", "imports"]


class Log(NamedTuple):
    """The `rows` of a log, with the column that numbers them and those that can narrow them."""

    rows: str
    key: str
    filters: tuple[str, ...]


# Where only limits from elsewhere apply, the computed life limits nothing, and is left out.
_ASSESSMENTS = f"""(
    SELECT s.fleet, s.location, a.id AS assessment_id, a.assessed_at, r.method,
        r.safe_life, a.unit, a.changes, a.id = s.assessment_id AS is_latest
    FROM {SCHEMA}.assessment a JOIN {SCHEMA}.latest_assessment s USING (location_id)
    LEFT JOIN LATERAL (
        SELECT method, safe_life FROM {SCHEMA}.safe_life
        WHERE assessment_id = a.id AND method = a.governing AND coalesce((
            SELECT result @> '[{{"source": "computed"}}]' FROM {SCHEMA}.document_of
            WHERE assessment_id = a.id AND analysis = 'limits'), true)
        LIMIT 1) r ON true) AS each"""

LOGS: Mapping[LogName, Log] = {
    "events": Log("public.events", "event_id", ("fleet", "location", "tail")),
    "assessments": Log(_ASSESSMENTS, "assessment_id", ("fleet", "location")),
    "decisions": Log("public.decisions", "decision_id", ("fleet", "tail")),
    "settings": Log("public.settings_history", "change_id", ("fleet",)),
    "corrections": Log("public.record_history", "change_id", ("fleet", "tail")),
    "imports": Log("public.import_history", "import_id", ()),  # a file may serve many fleets
}


def read_log(
    connection: Connection,
    log: Log,
    before: int | None = None,
    most: int | None = None,
    **about: str | None,
) -> tuple[list[str], list[Row]]:
    """The log's columns, and its `most` latest rows whose number is below `before`.

    `about` has a value, or None, for each of its filters.
    """
    terms = [f"{name} = :{name}" for name in log.filters if about[name] is not None]
    terms += [] if before is None else [f"{log.key} < :before"]
    query = f"""
        SELECT * FROM {log.rows} WHERE {" AND ".join(terms) or "true"}
        ORDER BY {log.key} DESC LIMIT :most"""
    return fetch_table(connection, query, before=before, most=most, **about)


def differences(old: Any, new: Any, name: str = "") -> Iterator[tuple[str, str, str]]:
    """Each value that a correction changed: its name, and its text before and after."""
    if isinstance(old, dict | None) and isinstance(new, dict | None):
        old, new = old or {}, new or {}
        for key in sorted({*old, *new}):
            yield from differences(old.get(key), new.get(key), f"{name}.{key}".lstrip("."))
    elif old != new:
        yield name, _text(old), _text(new)


def _text(value: Any) -> str:
    if value is None:
        return "none"
    written = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return written if len(written) <= 200 else f"{written[:200]}…"
