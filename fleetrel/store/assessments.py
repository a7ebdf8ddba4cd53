"""Writing an assessment's rows, and reading them back."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pydantic_core import to_json
from sqlalchemy import Connection, Row, delete, insert, select, text, update

from fleetrel.store.connection import SCHEMA
from fleetrel.store.models import Base, LocationWork
from fleetrel.store.result_models import (
    AircraftHistoryRow,
    AircraftStatusRow,
    AlarmRow,
    AssessmentRow,
    EventRow,
    SafeLifeRow,
)


def _columns(table: type[Base], *but: str) -> list[Any]:
    return [column for column in table.__table__.columns if column.name not in but]


def latest_assessment(connection: Connection, location_id: int) -> Row[Any] | None:
    """The location's latest `id`, `digest`, `inputs` and `unit`, and its governing `safe_life`."""
    assessment = AssessmentRow
    return connection.execute(
        select(assessment.id, assessment.digest, assessment.inputs, assessment.unit)
        .add_columns(SafeLifeRow.safe_life)
        .join(LocationWork, LocationWork.assessment_id == assessment.id)
        .join(SafeLifeRow, SafeLifeRow.assessment_id == assessment.id)
        .where(LocationWork.location_id == location_id, SafeLifeRow.method == assessment.governing)
    ).first()


def add_assessment(connection: Connection, row: Mapping[str, Any]) -> int:
    """Store a row of `assessment` as the latest of its location. Returns its id."""
    added = connection.execute(insert(AssessmentRow).returning(AssessmentRow.id), row).scalar_one()
    latest = update(LocationWork).filter_by(location_id=row["location_id"])
    connection.execute(latest.values(assessment_id=added))
    return added


def rows_of(connection: Connection, table: type[Base], assessment_id: int) -> list[dict[str, Any]]:
    """One assessment's rows of a table of results."""
    query = select(*_columns(table, "assessment_id")).filter_by(assessment_id=assessment_id)
    return [dict(row) for row in connection.execute(query).mappings()]


def store_totals(
    connection: Connection, location_id: int, totals: Mapping[int, bytes | None]
) -> None:
    """Store totals, given as JSON by the id of their aircraft. None removes them."""
    if not totals:
        return
    entries = ",".join(f'"{key}":{(value or b"null").decode()}' for key, value in totals.items())
    connection.execute(
        text(f"""
            MERGE INTO {SCHEMA}.aircraft_total t USING jsonb_each(CAST(:totals AS jsonb)) n
            ON t.location_id = :location AND t.aircraft_id = n.key::integer
            WHEN MATCHED AND n.value = 'null' THEN DELETE
            WHEN MATCHED THEN UPDATE SET totals = n.value
            WHEN NOT MATCHED THEN INSERT (location_id, aircraft_id, totals)
                VALUES (:location, n.key::integer, n.value)
        """),
        {"location": location_id, "totals": "{" + entries + "}"},
    )


def add_history(connection: Connection, assessment_id: int, margins: Sequence[NamedTuple]) -> None:
    """Store the aircraft's margins, which have the names of the table's columns, as arrays."""
    names = ", ".join(column.name for column in _columns(AircraftHistoryRow))
    arrays = {
        column.name: [getattr(margin, column.name) for margin in margins]
        for column in _columns(AircraftHistoryRow, "assessment_id")
    }
    # As JSON, because the driver is several times slower with lists.
    connection.execute(
        text(f"""
            INSERT INTO {SCHEMA}.aircraft_history ({names}) SELECT {names}
            FROM json_populate_record(NULL::{SCHEMA}.aircraft_history, CAST(:row AS json))
        """),
        {"row": to_json(arrays | {"assessment_id": assessment_id}).decode()},
    )


def replace_statuses(connection: Connection, location_id: int, statuses: str) -> None:
    """Make the location's aircraft rows those of `statuses`, a JSON array of objects."""
    names = [column.name for column in _columns(AircraftStatusRow, "location_id")]
    columns, excluded = ", ".join(names), ", ".join(f"excluded.{name}" for name in names)
    connection.execute(
        text(f"""
            WITH new AS (
                SELECT {columns}
                FROM json_populate_recordset(NULL::{SCHEMA}.aircraft_status, CAST(:rows AS json))
            ), gone AS (
                DELETE FROM {SCHEMA}.aircraft_status
                WHERE location_id = :location AND tail IN (
                    SELECT tail FROM {SCHEMA}.aircraft_status WHERE location_id = :location
                    EXCEPT SELECT tail FROM new)
            )
            INSERT INTO {SCHEMA}.aircraft_status (location_id, {columns})
            SELECT :location, {columns} FROM new
            ON CONFLICT (location_id, tail) DO UPDATE SET ({columns}) = ({excluded})
        """),
        {"location": location_id, "rows": statuses},
    )


def statuses(connection: Connection, location_id: int) -> list[dict[str, Any]]:
    """The location's aircraft rows, in order of tail."""
    query = select(*_columns(AircraftStatusRow, "location_id")).filter_by(location_id=location_id)
    rows = connection.execute(query.order_by(AircraftStatusRow.tail.collate("C")))
    return [dict(row) for row in rows.mappings()]


def alarms(connection: Connection, location_id: int) -> list[tuple[str, str, str | None, str]]:
    """The subject, kind, tail and message of each alarm that is open at the location."""
    query = select(AlarmRow.subject, AlarmRow.kind, AlarmRow.tail, AlarmRow.message)
    rows = connection.execute(query.filter_by(location_id=location_id).order_by(AlarmRow.id))
    return [(subject, kind, tail, message) for subject, kind, tail, message in rows]


def replace_alarms(connection: Connection, location_id: int, rows: Sequence[NamedTuple]) -> None:
    """Make these the location's open alarms."""
    connection.execute(delete(AlarmRow).filter_by(location_id=location_id))
    _insert(connection, AlarmRow, rows, location_id=location_id)


def add_events(connection: Connection, assessment_id: int, rows: Sequence[NamedTuple]) -> None:
    """Store an assessment's events. A trigger announces each."""
    _insert(connection, EventRow, rows, assessment_id=assessment_id)


def _insert(
    connection: Connection, table: type[Base], rows: Sequence[NamedTuple], **owner: int
) -> None:
    if rows:
        connection.execute(insert(table), [row._asdict() | owner for row in rows])
