"""Reading, changing and deleting one record through its view, as a user's own SQL would."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import psycopg

from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import AnyConnection, Row, fetch
from fleetrel.store.records import view_of

KEYS: Mapping[str, tuple[str, ...]] = {
    "usage": ("fleet", "tail", "date", "record"),
    "damage": ("fleet", "tail", "date", "record", "location"),
    "findings": ("fleet", "tail", "location", "date", "position", "detail"),
    "installations": ("fleet", "location", "serial", "installed_on"),
    "aircraft": ("fleet", "tail"),
    "tests": ("fleet", "location", "article"),
}
"""The columns that identify a record, for each kind that can be corrected singly."""

_TOTAL_OF = {"flight_hours": "total_hours", "flights": "total_flights"}
_FLIGHT = "(fleet, tail, date, record) = (:fleet, :tail, :date, :record)"
_AIRCRAFT = "(fleet, tail) = (:fleet, :tail)"
_ARTICLE = "(fleet, location, article) = (:fleet, :location, :article)"
_ATTACHED = {
    "usage": {"damage": _FLIGHT, "cycles": _FLIGHT},
    "tests": {"cycles": _ARTICLE},
    "aircraft": dict.fromkeys(("usage", "findings", "installations"), _AIRCRAFT),
}


def find_record(
    connection: AnyConnection, kind: str, key: Mapping[str, Any], *, lock: bool = False
) -> Row | None:
    """The record as it was given: without its import, or the increments that follow from totals."""
    query = f"SELECT * FROM {view_of(kind)} WHERE {_has_key(kind)}"
    if not (rows := fetch(connection, query + " FOR NO KEY UPDATE" * lock, **key)):
        return None
    del rows[0]["import_id"]
    return {name: None if _is_derived(name, rows[0]) else v for name, v in rows[0].items()}


def attached_to(connection: AnyConnection, kind: str, key: Mapping[str, Any]) -> dict[str, int]:
    """How many records of each other kind belong to this one."""
    counts = {
        other: fetch(connection, f"SELECT count(*) FROM {view_of(other)} WHERE {which}", **key)
        for other, which in _ATTACHED.get(kind, {}).items()
    }
    return {other: rows[0]["count"] for other, rows in counts.items() if rows[0]["count"]}


def changes_to(connection: AnyConnection, kind: str, key: Mapping[str, Any]) -> list[Row]:
    """The latest corrections that left a record with this key, the newest first."""
    query = """
        SELECT * FROM public.record_history
        WHERE kind = :kind AND fleet = :fleet AND new_values @> CAST(:key AS jsonb)
        ORDER BY change_id DESC LIMIT 20"""
    return fetch(connection, query, kind=kind, fleet=key["fleet"], key=json.dumps(key, default=str))


def version_of(*read: object) -> str:
    """Stands for what was `read`, so that a later write can tell whether it still holds."""
    return hashlib.sha256(ascii(read).encode()).hexdigest()[:32]


def update_record(
    connection: psycopg.Connection[Any], kind: str, key: Mapping[str, Any], values: Row
) -> None:
    """Give the record these `values`, whose names must be columns of its view."""
    names = [name for name in values if not _is_derived(name, values)]
    assignments = ", ".join(f"{name} = :new_{name}" for name in names)
    statement = f"UPDATE {view_of(kind)} SET {assignments} WHERE {_has_key(kind)} RETURNING 1"
    fetch(connection, statement, **key, **{f"new_{name}": values[name] for name in names})


def remove_record(connection: psycopg.Connection[Any], kind: str, key: Mapping[str, Any]) -> None:
    """Delete the record, and with it any damage and loads."""
    fetch(connection, f"DELETE FROM {view_of(kind)} WHERE {_has_key(kind)} RETURNING 1", **key)


def imported_keys(connection: AnyConnection, kind: str, import_id: int | None) -> list[Row]:
    """The keys of the records that an import wrote."""
    query = f"SELECT {', '.join(KEYS[kind])} FROM {view_of(kind)} WHERE import_id = :id"
    return fetch(connection, query, id=import_id)


def fitted_parts(connection: AnyConnection, fleet: str) -> list[Row]:
    """The installations of a fleet that nothing has ended yet."""
    query = f"""
        SELECT f.name AS fleet, l.name AS location, s.serial, s.installed_on, a.tail, s.position,
            s.part_number
        FROM {SCHEMA}.stay s JOIN {SCHEMA}.aircraft a ON a.id = s.aircraft_id
        JOIN {SCHEMA}.location l ON l.id = s.location_id JOIN {SCHEMA}.fleet f ON f.id = a.fleet_id
        WHERE f.name = :fleet AND s.ends_on IS NULL ORDER BY a.tail, l.name, s.position"""
    return fetch(connection, query, fleet=fleet)


def _has_key(kind: str) -> str:
    return " AND ".join(f"{name} = :{name}" for name in KEYS[kind])


def _is_derived(name: str, record: Row) -> bool:
    return record.get(_TOTAL_OF.get(name, "")) is not None
