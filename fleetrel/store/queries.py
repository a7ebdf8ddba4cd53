"""Running the user's own SQL, and looking up fleets and locations by name.

No models here, and SQLAlchemy only where it is used: `fleetrel status` loads neither.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import psycopg
from psycopg.pq import TransactionStatus
from psycopg.rows import dict_row

from fleetrel.errors import Advice, InputError, Remedy
from fleetrel.store.connection import SCHEMA, driver, explain_failure
from fleetrel.text import nearest

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine

Row = dict[str, Any]
AnyConnection: TypeAlias = "Connection | psycopg.Connection[Any]"

_PLACE = re.compile(r"(?<![:\w]):(\w+)")


@dataclass(frozen=True)
class Answer:
    """What a statement returned. `status` is the server's summary, such as `INSERT 0 1`."""

    columns: list[str]
    rows: list[Row]
    status: str


def run_sql(
    engine: "Engine",
    statement: str,
    parameters: Sequence[Any] | Mapping[str, Any] | None = None,
    *,
    write: bool = False,
) -> Answer:
    """Run the user's SQL in one transaction, and return the answer of its last statement.

    `parameters` fill `%s` or `%(name)s`. Unless `write` is set, it must be a single statement
    that changes nothing. A fault in the SQL or its data raises InputError.
    """
    try:
        with engine.begin() as connection:
            if not write:
                connection.exec_driver_sql("SET TRANSACTION READ ONLY")
            with driver(connection).cursor() as cursor:
                _execute(connection, cursor, statement, parameters, single=not write)
                while cursor.nextset():
                    pass
                columns = _distinct([column.name for column in cursor.description or ()])
                rows = [dict(zip(columns, row, strict=True)) for row in cursor] if columns else []
                return Answer(columns, rows, cursor.statusmessage or "")
    except psycopg.errors.ReadOnlySqlTransaction:
        allow = Advice(Remedy.SET_OPTION, {"option": "write", "value": True, "effect": "allows it"})
        raise InputError("this statement writes", advice=[allow]) from None
    except psycopg.errors.InsufficientPrivilege:
        raise
    except (psycopg.ProgrammingError, psycopg.IntegrityError, psycopg.DataError) as error:
        raise InputError(str(explain_failure(error)).removeprefix("database: ")) from None


def _execute(
    connection: "Connection",
    cursor: psycopg.Cursor[Any],
    statement: str,
    parameters: Sequence[Any] | Mapping[str, Any] | None,
    single: bool,
) -> None:
    try:
        # Only one statement can be prepared, so no COMMIT can end the read-only transaction.
        cursor.execute(statement.encode(), parameters, prepare=single)
    except psycopg.ProgrammingError:
        if cursor.connection.info.transaction_status != TransactionStatus.ACTIVE:
            raise
        connection.invalidate()  # it is stuck in the middle of a COPY
        raise InputError("COPY needs psql; here, import a file or SELECT the rows") from None


def _distinct(names: list[str]) -> list[str]:
    """The names, with `_` added to repeats so that no column hides another."""
    distinct: list[str] = []
    for name in names:
        while name in distinct:
            name += "_"
        distinct.append(name)
    return distinct


def fetch(connection: AnyConnection, query: str, **parameters: Any) -> list[Row]:
    """The rows of `query`, by column name. `parameters` fill its `:name` places."""
    if isinstance(connection, psycopg.Connection):
        with connection.cursor(row_factory=dict_row) as cursor:
            marked = _PLACE.sub(r"%(\1)s", query.replace("%", "%%"))
            return cursor.execute(marked.encode(), parameters).fetchall()
    from sqlalchemy import text

    return [dict(row) for row in connection.execute(text(query), parameters).mappings()]


def fetch_table(
    connection: "Connection", query: str, **parameters: Any
) -> tuple[list[str], list[Row]]:
    """As `fetch`, after the names of the columns, which a table with no rows has too."""
    from sqlalchemy import text

    result = connection.execute(text(query), parameters)
    return list(result.keys()), [dict(row) for row in result.mappings()]


def require_fleet(connection: AnyConnection, fleet: str | None) -> None:
    """Raise InputError if `fleet` is given and does not exist."""
    if fleet is not None:
        rows = fetch(connection, "SELECT fleet FROM public.fleets")
        _require("fleet", fleet, [row["fleet"] for row in rows])


def find_location(connection: AnyConnection, fleet: str, location: str) -> int:
    """The id of a fleet's location. Raises InputError if either name is unknown."""
    require_fleet(connection, fleet)
    query = f"""
        SELECT l.name, l.id FROM {SCHEMA}.location l JOIN {SCHEMA}.fleet f ON f.id = l.fleet_id
        WHERE f.name = :fleet"""
    ids = {row["name"]: row["id"] for row in fetch(connection, query, fleet=fleet)}
    _require(f"location of {fleet}", location, list(ids))
    return int(ids[location])


def unknown_name(column: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a filter on `column` whose `name` is none of those `known`."""
    close = nearest(name, known)
    hint = f"; the nearest is {close!r}" if close else ""
    return InputError(f"there is no {column} {name!r}{hint}")


def _require(what: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        cause = f"{name!r} is not a {what}"
        if close := nearest(name, known):
            raise InputError(f"{cause}; the nearest is {close!r}")
        raise InputError(cause, advice=[Advice(Remedy.CREATE_FLEET)])
