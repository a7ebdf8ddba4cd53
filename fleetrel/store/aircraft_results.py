"""Writing and reading each aircraft's present status, and the terms of its history."""

from typing import Any

from sqlalchemy import Connection, text

from fleetrel.store.connection import SCHEMA
from fleetrel.store.pages import CHANGED_ROWS, IS_REPLACED, Change
from fleetrel.store.queries import fetch
from fleetrel.store.result_models import AircraftStatusRow, MarginTermsRow

_STATUS = [c.name for c in AircraftStatusRow.__table__.c if c.name not in ("location_id", "place")]
_TERMS = [column.name for column in MarginTermsRow.__table__.c if not column.primary_key]


def _of(row: str, names: list[str]) -> str:
    return ", ".join(f"{row}.{name}" for name in names)


_REPLACE_STATUSES = text(f"""
    WITH new AS (
        SELECT n.place, {_of("r", _STATUS)}
        FROM {CHANGED_ROWS} n, json_populate_record(NULL::{SCHEMA}.aircraft_status, content) r
    ), gone AS (
        DELETE FROM {SCHEMA}.aircraft_status
        WHERE location_id = :location AND {IS_REPLACED} AND tail NOT IN (SELECT tail FROM new)
    )
    INSERT INTO {SCHEMA}.aircraft_status AS r (location_id, place, {", ".join(_STATUS)})
    SELECT :location, * FROM new
    ON CONFLICT (location_id, tail) DO UPDATE
    SET (place, {", ".join(_STATUS)}) = (excluded.place, {_of("excluded", _STATUS)})
    WHERE r IS DISTINCT FROM excluded""")

# An aircraft may have been deleted since it was read. A tail that passes to another aircraft starts
# from its last terms, since those are only written when they change.
_REPLACE_TAILS = text(f"""
    WITH present AS (
        SELECT key AS tail, CAST(value AS integer) AS aircraft_id
        FROM {CHANGED_ROWS} n, json_each_text(content)
    ), open AS (
        SELECT tail, aircraft_id FROM {SCHEMA}.history_tail
        WHERE location_id = :location AND until_id IS NULL
    ), ended AS (
        UPDATE {SCHEMA}.history_tail SET until_id = :assessment
        WHERE location_id = :location AND until_id IS NULL
            AND tail IN (SELECT tail FROM (TABLE open EXCEPT TABLE present) gone)
        RETURNING id, tail
    ), begun AS (
        INSERT INTO {SCHEMA}.history_tail (location_id, tail, since_id, aircraft_id)
        SELECT :location, tail, :assessment,
            (SELECT id FROM {SCHEMA}.aircraft WHERE id = added.aircraft_id FOR KEY SHARE)
        FROM (TABLE present EXCEPT TABLE open) added
        RETURNING id, tail
    )
    INSERT INTO {SCHEMA}.margin_terms (tail_id, assessment_id, {", ".join(_TERMS)})
    SELECT begun.id, was.assessment_id, {_of("was", _TERMS)}
    FROM begun JOIN ended USING (tail), LATERAL (
        SELECT * FROM {SCHEMA}.margin_terms
        WHERE tail_id = ended.id ORDER BY assessment_id DESC LIMIT 1) was""")

# A row of terms is a JSON array of its tail, and then the table's other columns in their order.
_TERMS_BY_NAME = ", ".join(f"'{name}', content -> {n}" for n, name in enumerate(_TERMS, 1))
_ADD_TERMS = text(f"""
    INSERT INTO {SCHEMA}.margin_terms (tail_id, assessment_id, {", ".join(_TERMS)})
    SELECT t.id, :assessment, {_of("r", _TERMS)}
    FROM (SELECT CAST(content AS jsonb) AS content FROM {CHANGED_ROWS} n OFFSET 0) n
    CROSS JOIN jsonb_populate_record(
        NULL::{SCHEMA}.margin_terms, jsonb_build_object({_TERMS_BY_NAME})) r
    CROSS JOIN LATERAL (
        SELECT id FROM {SCHEMA}.history_tail
        WHERE location_id = :location AND tail = content ->> 0 AND until_id IS NULL LIMIT 1) t
    LEFT JOIN LATERAL (
        SELECT * FROM {SCHEMA}.margin_terms WHERE tail_id = t.id ORDER BY assessment_id DESC LIMIT 1
    ) was ON true
    WHERE ({_of("r", _TERMS)}) IS DISTINCT FROM ({_of("was", _TERMS)})""")


def replace_statuses(connection: Connection, change: Change) -> None:
    """Write changed pages to `aircraft_status`."""
    connection.execute(_REPLACE_STATUSES, change._asdict())


def replace_tails(connection: Connection, change: Change) -> None:
    """Begin and end the histories of tails. The one row of `change` has aircraft ids by tail."""
    connection.execute(_REPLACE_TAILS, change._asdict())


def add_terms(connection: Connection, change: Change) -> None:
    """Add to `margin_terms` those rows of the changed pages that differ from their last."""
    connection.execute(_ADD_TERMS, change._asdict())


def statuses(connection: Connection, location_id: int) -> list[dict[str, Any]]:
    """The location's aircraft rows, in order of tail."""
    query = f"""SELECT * FROM {SCHEMA}.whole_aircraft_status
        WHERE location_id = :id ORDER BY tail COLLATE "C" """
    return fetch(connection, query, id=location_id)


def margins(connection: Connection, assessment_id: int) -> list[dict[str, Any]]:
    """Each aircraft's margin in an assessment, in order of the tail that it had then."""
    query = f"""
        SELECT tail_then AS tail, state, life_used, remaining_flight_hours, limit_date,
            failure_probability
        FROM {SCHEMA}.aircraft_margin WHERE assessment_id = :id ORDER BY tail_then COLLATE "C" """
    return fetch(connection, query, id=assessment_id)
