"""Reading results: the user's own SQL, and the queries behind the commands.

No models here: loading the ORM would take a fifth of the time of `fleetrel status`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import psycopg
from psycopg.pq import TransactionStatus
from sqlalchemy import Connection, Engine, text

from fleetrel.errors import InputError
from fleetrel.store.connection import SCHEMA, driver, explain_failure
from fleetrel.text import nearest

Row = dict[str, Any]


@dataclass(frozen=True)
class Answer:
    """`status` is the server's word on a statement, such as `INSERT 0 1`."""

    columns: list[str]
    rows: list[Row]
    status: str


def run_sql(
    engine: Engine,
    statement: str,
    parameters: Sequence[Any] | Mapping[str, Any] | None = None,
    *,
    write: bool = False,
) -> Answer:
    """Run the user's SQL in one transaction. The answer is that of its last statement."""
    try:
        with engine.begin() as connection:
            if not write:
                connection.execute(text("SET TRANSACTION READ ONLY"))
            with driver(connection).cursor() as cursor:
                _execute(connection, cursor, statement, parameters, single=not write)
                while cursor.nextset():
                    pass
                columns = _distinct([column.name for column in cursor.description or ()])
                rows = [dict(zip(columns, row, strict=True)) for row in cursor] if columns else []
                return Answer(columns, rows, cursor.statusmessage or "")
    except psycopg.errors.ReadOnlySqlTransaction:
        raise InputError("this statement writes: add --write to allow it") from None
    except psycopg.errors.InsufficientPrivilege:
        raise
    except (psycopg.ProgrammingError, psycopg.IntegrityError, psycopg.DataError) as error:
        raise InputError(str(explain_failure(error)).removeprefix("database: ")) from None


def _execute(
    connection: Connection,
    cursor: psycopg.Cursor[Any],
    statement: str,
    parameters: Sequence[Any] | Mapping[str, Any] | None,
    single: bool,
) -> None:
    try:
        # A prepared statement is a single one, so no COMMIT in it can end the read-only.
        cursor.execute(statement.encode(), parameters, prepare=single)
    except psycopg.ProgrammingError:
        if cursor.connection.info.transaction_status != TransactionStatus.ACTIVE:
            raise
        connection.invalidate()  # it is stuck in the middle of a COPY
        raise InputError("COPY needs psql; here, use `fleetrel import` or --format csv") from None


def _distinct(names: list[str]) -> list[str]:
    """Or the second of two columns called `count` would hide the first."""
    distinct: list[str] = []
    for name in names:
        while name in distinct:
            name += "_"
        distinct.append(name)
    return distinct


def fetch(connection: Connection, query: str, **parameters: Any) -> list[Row]:
    return [dict(row) for row in connection.execute(text(query), parameters).mappings()]


def require_fleet(connection: Connection, fleet: str | None) -> None:
    if fleet is not None:
        _require("fleet", fleet, connection.scalars(text("SELECT fleet FROM public.fleets")).all())


def find_location(connection: Connection, fleet: str, location: str) -> int:
    require_fleet(connection, fleet)
    query = f"""
        SELECT l.name, l.id FROM {SCHEMA}.location l JOIN {SCHEMA}.fleet f ON f.id = l.fleet_id
        WHERE f.name = :fleet"""
    ids = {row["name"]: row["id"] for row in fetch(connection, query, fleet=fleet)}
    _require(f"location of {fleet}", location, list(ids))
    return int(ids[location])


def _require(what: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        close = nearest(name, known)
        advice = f"the nearest is {close!r}" if close else "`fleetrel apply` creates one"
        raise InputError(f"{name!r} is not a {what}; {advice}")


def location_overview(connection: Connection, fleet: str | None) -> list[Row]:
    """A row per location: its governing life, the aircraft due first, and the state of its work."""
    return fetch(
        connection,
        """
        SELECT w.fleet, w.location, s.method, s.safe_life, s.unit, a.next_due,
            a.remaining_flight_hours, a.limit_date, coalesce(a.due_soon, 0) AS due_soon,
            coalesce(a.exceeded, 0) AS exceeded, coalesce(a.cracked, 0) AS cracked,
            coalesce(a.unknown, 0) AS unknown, w.state AS work, w.is_stale, w.pending_since,
            w.last_error, date_part('epoch', now() - w.checked_at) AS seconds_since_checked, s.note
        FROM public.assessment_status w
        JOIN public.latest_safe_lives s USING (fleet, location)
        LEFT JOIN (
            SELECT fleet, location,
                (array_agg(tail ORDER BY remaining_flight_hours, tail)
                    FILTER (WHERE remaining_flight_hours IS NOT NULL))[1] AS next_due,
                (array_agg(limit_date ORDER BY remaining_flight_hours, tail))[1] AS limit_date,
                min(remaining_flight_hours) AS remaining_flight_hours,
                count(*) FILTER (WHERE state = 'due_soon') AS due_soon,
                count(*) FILTER (WHERE state = 'exceeded') AS exceeded,
                count(*) FILTER (WHERE state = 'cracked') AS cracked,
                count(*) FILTER (WHERE state = 'unknown') AS unknown
            FROM public.latest_aircraft_status WHERE fleet = coalesce(:fleet, fleet)
            GROUP BY fleet, location
        ) a USING (fleet, location)
        WHERE s.is_governing AND w.fleet = coalesce(:fleet, w.fleet)
        ORDER BY w.fleet, w.location
        """,
        fleet=fleet,
    )
