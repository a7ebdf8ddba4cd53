"""Writing an assessment's rows, and reading back what it kept."""

import zlib
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, Row, select, text

from fleetrel.store.connection import SCHEMA
from fleetrel.store.models import Base, LocationWork
from fleetrel.store.result_models import AircraftHistory, AircraftStatus, Assessment, SafeLife

_STATUS_COLUMNS = [column.name for column in AircraftStatus.__table__.columns][1:]
_HISTORY_COLUMNS = [column.name for column in AircraftHistory.__table__.columns][1:]
_ALERTS = "('due_soon', 'exceeded', 'cracked')"


def pack(content: bytes) -> bytes:
    return zlib.compress(content, 3)


def unpack(stored: bytes) -> bytes:
    """The JSON in `inputs`, `life_data` or `plot` of an assessment."""
    return zlib.decompress(stored)


def latest_assessment(connection: Connection, location_id: int) -> Row[Any] | None:
    """With its governing `safe_life`."""
    return connection.execute(
        select(Assessment.id, Assessment.digest, Assessment.inputs, Assessment.unit)
        .add_columns(SafeLife.safe_life)
        .join(LocationWork, LocationWork.assessment_id == Assessment.id)
        .join(SafeLife, SafeLife.assessment_id == Assessment.id)
        .where(LocationWork.location_id == location_id, SafeLife.method == Assessment.governing)
    ).first()


def rows_of(connection: Connection, table: type[Base], assessment_id: int) -> list[dict[str, Any]]:
    """One assessment's rows of a table of results."""
    columns = [column for column in table.__table__.columns if column.name != "assessment_id"]
    rows = connection.execute(select(*columns).filter_by(assessment_id=assessment_id))
    return [dict(row) for row in rows.mappings()]


def keep_totals(
    connection: Connection, location_id: int, totals: Mapping[int, bytes | None]
) -> None:
    """Store aircraft's totals, given as JSON; None removes them."""
    if not totals:
        return
    entries = ",".join(f'"{key}":{(value or b"null").decode()}' for key, value in totals.items())
    connection.execute(
        text(f"""
            MERGE INTO {SCHEMA}.aircraft_total t USING jsonb_each(CAST(:totals AS jsonb)) n
            ON t.location_id = :location AND t.aircraft_id = n.key::integer
            WHEN MATCHED AND n.value = 'null' THEN DELETE
            WHEN MATCHED THEN UPDATE SET totals = n.value
            WHEN NOT MATCHED THEN INSERT VALUES (:location, n.key::integer, n.value)
        """),
        {"location": location_id, "totals": "{" + entries + "}"},
    )


def keep_statuses(
    connection: Connection, location_id: int, assessment_id: int, statuses: str
) -> None:
    """Replace the location's aircraft rows, given as JSON objects, and add to their history.

    An aircraft that has just become due, exceeded or cracked gets an event.
    """
    columns = ", ".join(_STATUS_COLUMNS)
    excluded = ", ".join(f"excluded.{name}" for name in _STATUS_COLUMNS)
    arrays = ", ".join(f"coalesce(array_agg({name}), '{{}}')" for name in _HISTORY_COLUMNS)
    # Every part of one statement sees the rows as they were before it.
    connection.execute(
        text(f"""
            WITH new AS (
                SELECT {columns}
                FROM json_populate_recordset(NULL::{SCHEMA}.aircraft_status, CAST(:rows AS json))
            ), events AS (
                INSERT INTO {SCHEMA}.event (assessment_id, kind, tail, message)
                SELECT :assessment, new.state, new.tail, concat(
                    new.tail, ' is ', replace(new.state, '_', ' '),
                    ', with ' || round(100 * new.life_used::numeric, 1) || '% of its life used',
                    '.')
                FROM new
                WHERE new.state IN {_ALERTS} AND NOT EXISTS (
                    SELECT FROM {SCHEMA}.aircraft_status old
                    WHERE old.location_id = :location AND old.tail = new.tail
                        AND old.state = new.state OFFSET 0)
            ), history AS (
                INSERT INTO {SCHEMA}.aircraft_history
                SELECT :assessment, {arrays} FROM new
            ), gone AS (
                DELETE FROM {SCHEMA}.aircraft_status
                WHERE location_id = :location AND tail IN (
                    SELECT tail FROM {SCHEMA}.aircraft_status WHERE location_id = :location
                    EXCEPT SELECT tail FROM new)
            )
            INSERT INTO {SCHEMA}.aircraft_status SELECT :location, * FROM new
            ON CONFLICT (location_id, tail) DO UPDATE SET ({columns}) = ({excluded})
        """),
        {"location": location_id, "assessment": assessment_id, "rows": statuses},
    )
