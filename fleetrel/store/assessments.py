"""Writing an assessment's rows, and reading them back."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pydantic_core import to_json
from sqlalchemy import Connection, Row, insert, select, text

from fleetrel.store.connection import SCHEMA
from fleetrel.store.models import Base
from fleetrel.store.result_models import AlarmRow, AssessmentRow, EventRow

_LATEST = text(f"""
    SELECT a.id, a.digest, a.program_version, a.unit, r.safe_life
    FROM {SCHEMA}.location_work w JOIN {SCHEMA}.assessment a ON a.id = w.assessment_id
    LEFT JOIN {SCHEMA}.safe_life r ON r.assessment_id = a.id AND r.method = a.governing
    WHERE w.location_id = :id""")


def _columns(table: type[Base], *but: str) -> list[Any]:
    return [column for column in table.__table__.columns if column.name not in but]


def latest_assessment(connection: Connection, location_id: int) -> Row[Any] | None:
    """The location's latest `id`, `digest`, `program_version`, `unit` and governing `safe_life`."""
    return connection.execute(_LATEST, {"id": location_id}).first()


def add_assessment(
    connection: Connection,
    row: Mapping[str, Any],
    results: Mapping[type[Base], Sequence[Mapping[str, Any]]],
) -> int:
    """Store a row of `assessment` as the latest of its location, and its rows of other tables.

    Returns its id.
    """
    added = connection.execute(insert(AssessmentRow).returning(AssessmentRow.id), row).scalar_one()
    rows = {
        table.__tablename__: to_json([{**each, "assessment_id": added} for each in own]).decode()
        for table, own in results.items()
    }
    inserts = ", ".join(
        f"""new_{name} AS (INSERT INTO {SCHEMA}.{name}
            SELECT * FROM json_populate_recordset(NULL::{SCHEMA}.{name}, CAST(:{name} AS json)))"""
        for name in rows
    )
    connection.execute(
        text(f"""WITH {inserts}
            UPDATE {SCHEMA}.location_work SET assessment_id = :id WHERE location_id = :location"""),
        rows | {"id": added, "location": row["location_id"]},
    )
    return added


def rows_of(connection: Connection, table: type[Base], assessment_id: int) -> list[dict[str, Any]]:
    """One assessment's rows of a table of results."""
    query = select(*_columns(table, "assessment_id")).filter_by(assessment_id=assessment_id)
    return [dict(row) for row in connection.execute(query).mappings()]


def alarms(connection: Connection, location_id: int) -> list[tuple[str, str, str | None, str]]:
    """The subject, kind, tail and message of each alarm that is open at the location."""
    query = select(AlarmRow.subject, AlarmRow.kind, AlarmRow.tail, AlarmRow.message)
    rows = connection.execute(query.filter_by(location_id=location_id).order_by(AlarmRow.id))
    return [(subject, kind, tail, message) for subject, kind, tail, message in rows]


def change_alarms(
    connection: Connection,
    location_id: int,
    ended: Sequence[tuple[str, str, str | None]],
    begun: Sequence[NamedTuple],
) -> None:
    """Remove the location's alarms that have `ended`, by subject, kind and tail, and add others."""
    if ended:
        connection.execute(
            text(f"""
                DELETE FROM {SCHEMA}.alarm
                WHERE location_id = :id AND jsonb_build_array(subject, kind, tail)
                    IN (SELECT jsonb_array_elements(CAST(:ended AS jsonb)))"""),
            {"id": location_id, "ended": to_json(ended).decode()},
        )
    _insert(connection, AlarmRow, begun, location_id=location_id)


def add_events(connection: Connection, assessment_id: int, rows: Sequence[NamedTuple]) -> None:
    """Store an assessment's events. A trigger announces each."""
    _insert(connection, EventRow, rows, assessment_id=assessment_id)


def _insert(
    connection: Connection, table: type[Base], rows: Sequence[NamedTuple], **owner: int
) -> None:
    if rows:
        connection.execute(insert(table), [row._asdict() | owner for row in rows])
