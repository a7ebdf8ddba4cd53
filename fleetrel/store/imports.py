"""The SQL of an import. It writes the tables a set at a time, and their triggers do the rest.

Frames hold dates as datetime64 and every number that can be NULL as a float.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd
import psycopg
from psycopg import sql
from psycopg.types.json import Jsonb
from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError

from fleetrel.errors import Advice, FleetrelError, InputError, Remedy
from fleetrel.store import frames
from fleetrel.store.connection import SCHEMA, Lock, driver

_BATCH_ROWS = 20_000


@dataclass(frozen=True)
class Target:
    """A table, with the PostgreSQL type of each column that an import writes. `id` is an int4."""

    name: str
    key: Mapping[str, str]
    values: Mapping[str, str]

    @property
    def columns(self) -> dict[str, str]:
        """The type of every column: the key first, and last the import that wrote the row."""
        return {**self.key, **self.values, "import_id": "int8"}


_FLIGHT = {"aircraft_id": "id", "date": "date", "record": "text"}
_CYCLES = dict.fromkeys(("ranges", "means", "counts"), "float8[]") | {"recorded_hours": "float8"}

AIRCRAFT = Target(
    "aircraft",
    {"fleet_id": "id", "tail": "text"},
    {"entered_service": "date", "retired_on": "date", "observed_from_hours": "float8"},
)
USAGE = Target(
    "usage",
    _FLIGHT,
    {
        "flight_hours": "float8",
        "flights": "int4",
        "total_hours": "float8",
        "total_flights": "int4",
        "start_minute": "int4",
        "mission": "text",
    },
)
DAMAGE = Target(
    "damage", {**_FLIGHT, "location_id": "id"}, {"flight_hours": "float8", "damage": "float8"}
)
TESTS = Target(
    "test_article",
    {"location_id": "id", "article": "text"},
    {
        "outcome": "text",
        "hours": "float8",
        "flights": "int4",
        "damage": "float8",
        "weights": "text",
        "configuration": "text",
    },
)
FINDINGS = Target(
    "finding",
    {
        "aircraft_id": "id",
        "location_id": "id",
        "date": "date",
        "detail": "text",
        "position": "text",
    },
    {
        "result": "text",
        "flight_hours": "float8",
        "flights": "int4",
        "crack_mm": "float8",
        "details_inspected": "int4",
        "action": "text",
        "modification": "text",
    },
)
INSTALLATIONS = Target(
    "installation",
    {"location_id": "id", "serial": "text", "installed_on": "date"},
    {
        "aircraft_id": "id",
        "position": "text",
        "removed_on": "date",
        "flight_hours": "float8",
        "part_number": "text",
        "prior_hours": "float8",
        "prior_flights": "int4",
        "prior_damage": "float8",
        "in_service_since": "date",
    },
)
FLIGHT_SPECTRA = Target("load_spectrum", _FLIGHT, _CYCLES)
ARTICLE_SPECTRA = Target("load_spectrum", {"article_id": "id"}, _CYCLES)


@dataclass(frozen=True)
class Catalog:
    """What records refer to by name. Each frame has an `id`."""

    fleets: pd.DataFrame
    locations: pd.DataFrame
    aircraft: pd.DataFrame
    articles: pd.DataFrame
    former_tails: pd.DataFrame


Destination: TypeAlias = "Engine | ImportStore"
"""A database, or a transaction in which several writes stand or fall together."""


@contextmanager
def import_transaction(
    engine: Destination, commit: bool, doing: str = "importing"
) -> Iterator["ImportStore"]:
    """One transaction, rolled back unless it ends well and `commit` is set.

    The database's errors become fleetrel's, in words that say what the user was `doing`.
    Within another transaction, the commit and its checks are left to that one.
    """
    if isinstance(engine, ImportStore):
        with engine.savepoint() as take_back:
            yield engine
            if not commit:
                take_back()
        return
    try:
        with engine.connect() as connection, connection.begin() as transaction:
            yield ImportStore(driver(connection))
            if not commit:
                check_now(driver(connection))
                transaction.rollback()
    except DBAPIError as error:
        if isinstance(error.orig, psycopg.Error) and error.orig.sqlstate:
            raise _explained(error.orig, doing) from error
        raise
    except psycopg.Error as error:
        raise _explained(error, doing) from error


def check_now(connection: psycopg.Connection[Any]) -> None:
    """Run the checks that wait for the commit."""
    # These only list the parts to check. Going first, they leave one check for all those parts.
    listing = f"{SCHEMA}.check_installation, {SCHEMA}.check_replacement"
    connection.execute(f"SET CONSTRAINTS {listing} IMMEDIATE")
    connection.execute("SET CONSTRAINTS ALL IMMEDIATE")


def _explained(error: psycopg.Error, doing: str) -> FleetrelError:
    said = error.diag.message_primary or str(error).strip()
    errors = psycopg.errors
    if isinstance(error, errors.InsufficientPrivilege):
        advice = Advice(Remedy.GRANT_ROLE, {"role": "logger"})
        return FleetrelError(f"{said}: {doing} needs the logger role", advice=[advice])
    if isinstance(error, errors.CheckViolation | psycopg.DataError):
        hint = f". {error.diag.message_hint}" if error.diag.message_hint else ""
        return InputError(f"the database refused the change, and nothing was stored: {said}{hint}")
    if isinstance(error, psycopg.IntegrityError | errors.DeadlockDetected):
        return FleetrelError(
            f"another writer changed these records and nothing was stored; try again ({said})"
        )
    return FleetrelError(f"{doing} was cut off, and nothing was stored: {said}")


class ImportStore:
    """The reads and writes of one import, all in the transaction of `connection`."""

    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        self.connection = connection

    def take_turn(self) -> None:
        """Wait for other imports and migrations, so that checks see what they stored."""
        self.connection.execute("SELECT pg_advisory_xact_lock_shared(%s, 0)", [int(Lock.SCHEMA)])
        self.connection.execute("SELECT pg_advisory_xact_lock(%s, 0)", [int(Lock.IMPORT)])

    @contextmanager
    def savepoint(self) -> Iterator[Callable[[], object]]:
        """A block whose writes can be taken back, by calling what it yields."""
        self._run("SAVEPOINT attempt")
        yield lambda: self._run("ROLLBACK TO attempt")
        self._run("RELEASE attempt")

    def catalog(self) -> Catalog:
        """All fleets, locations, aircraft, test articles and former tails."""
        with_model = f"""(
            SELECT *, coalesce(jsonb_typeof(settings -> 'damage') = 'object', false) AS has_model,
                {SCHEMA}.positions_of(settings) AS positions,
                settings #>> '{{damage,load_unit}}' AS load_unit
            FROM {SCHEMA}.location
        ) t"""
        named = {"id": "id", "fleet_id": "id", "name": "text"}
        former = f"(SELECT *, aircraft_id AS id FROM {SCHEMA}.former_tail) t"
        return Catalog(
            self._select({"id": "id", "name": "text"}, f"{SCHEMA}.fleet t"),
            self._select(
                named | {"has_model": "bool", "positions": "text[]", "load_unit": "text"},
                with_model,
            ),
            self._select({"id": "id", **AIRCRAFT.columns}, f"{SCHEMA}.aircraft t"),
            self._select({"id": "id", **TESTS.columns}, f"{SCHEMA}.test_article t"),
            self._select({"id": "id", **AIRCRAFT.key}, former),
        )

    def at_locations(self, target: Target, location_ids: Sequence[int]) -> pd.DataFrame:
        """Every stored record of these locations."""
        source = f"{SCHEMA}.{target.name} t WHERE location_id = ANY (%s::int4[])"
        return self._select(target.columns, source, [list(location_ids)])

    def installation_faults(self, location_id: int, serials: Sequence[str]) -> pd.DataFrame:
        """What the SQL function of this name finds wrong with these parts."""
        columns = dict.fromkeys(("serial", "other_serial", "fault", "message"), "text")
        columns |= dict.fromkeys(("installed_on", "other_installed_on"), "date")
        source = f"{SCHEMA}.installation_faults(%s::int4, %s::text[]) t"
        return self._select(columns, source, [location_id, list(set(serials))])

    def of_aircraft(self, target: Target, aircraft_ids: Sequence[int]) -> pd.DataFrame:
        """Every stored record of these aircraft."""
        source = f"{SCHEMA}.{target.name} t WHERE aircraft_id = ANY (%s::int4[])"
        return self._select(target.columns, source, [list(aircraft_ids)])

    def usage_since(self, first_dates: "pd.Series[Any]", whole: Sequence[int]) -> pd.DataFrame:
        """Each aircraft's usage from its last day before `first_dates`, which aircraft ids index.

        Airframe totals depend on everything before them, so an aircraft that has some, or is in
        `whole`, comes with all its usage.
        """
        source = f"""
            unnest(%s::int4[], %s::date[]) AS wanted (id, since), LATERAL (
                SELECT CASE WHEN wanted.id = ANY (%s::int4[]) OR EXISTS (
                    SELECT FROM {SCHEMA}.usage WHERE aircraft_id = wanted.id
                        AND (total_hours IS NOT NULL OR total_flights IS NOT NULL)
                ) THEN '-infinity' ELSE coalesce((
                    SELECT max(date) FROM {SCHEMA}.usage
                    WHERE aircraft_id = wanted.id AND date < wanted.since
                ), wanted.since) END AS since OFFSET 0
            ) AS start, {SCHEMA}.usage t
            WHERE t.aircraft_id = wanted.id AND t.date >= start.since
        """
        arguments = [
            first_dates.index.tolist(),
            frames.plain_values(first_dates, "date"),
            list(whole),
        ]
        return self._select(USAGE.columns, source, arguments)

    def last_flown(self, aircraft_ids: Sequence[int]) -> pd.DataFrame:
        """The last date on which each aircraft logged hours; a reading of totals may be later."""
        source = f"""(
            SELECT aircraft_id, max(date) AS last_flown FROM {SCHEMA}.usage
            WHERE aircraft_id = ANY (%s::int4[]) AND flight_hours > 0 AND total_hours IS NULL
            GROUP BY 1
        ) t"""
        return self._select(
            {"aircraft_id": "id", "last_flown": "date"}, source, [list(aircraft_ids)]
        )

    def with_keys(self, target: Target, keys: pd.DataFrame) -> pd.DataFrame:
        """The stored records that have one of these keys."""
        keys = keys[list(target.key)].dropna().drop_duplicates()
        arrays = ", ".join(f"%s::{frames.pg_type(type_)}[]" for type_ in target.key.values())
        names = ", ".join(target.key)
        source = f"{SCHEMA}.{target.name} t JOIN unnest({arrays}) AS k ({names}) USING ({names})"
        arguments = [frames.plain_values(keys[name], type_) for name, type_ in target.key.items()]
        return self._select(target.columns, source, arguments)

    def add_aircraft(
        self, fleet_ids: Sequence[int], tails: Sequence[str], import_ids: Sequence[int]
    ) -> list[int]:
        """Create aircraft, each for its import, and return their ids in the same order."""
        created = self.connection.execute(
            f"""
            INSERT INTO {SCHEMA}.aircraft (fleet_id, tail, import_id)
            SELECT * FROM unnest(%s::int4[], %s::text[], %s::int8[]) RETURNING fleet_id, tail, id
            """,
            [list(fleet_ids), list(tails), list(import_ids)],
        )
        ids = {(fleet_id, tail): id_ for fleet_id, tail, id_ in created}
        return [ids[key] for key in zip(fleet_ids, tails, strict=True)]

    def write(
        self,
        target: Target,
        records: pd.DataFrame,
        replacing: bool,
        progress: Callable[[float], None],
    ) -> None:
        """Add the records; if `replacing`, overwrite those whose key is already stored."""
        table = f"{SCHEMA}.{target.name}"
        if not replacing:
            filled = {name: t for name, t in target.columns.items() if records[name].notna().any()}
            self._copy(table, filled, records, progress)
            return
        columns = ", ".join(target.columns)
        self._run(f"CREATE TEMP TABLE incoming AS SELECT {columns} FROM {table} WITH NO DATA")
        self._copy("pg_temp.incoming", target.columns, records, progress)
        self._run("ANALYZE pg_temp.incoming")
        same_key = " AND ".join(f"t.{name} = i.{name}" for name in target.key)
        values = ", ".join(f"{name} = i.{name}" for name in (*target.values, "import_id"))
        # One statement, so that the trigger on airframe totals never sees half of the import.
        self._run(f"""
            WITH corrected AS (
                UPDATE {table} t SET {values}
                FROM pg_temp.incoming i WHERE {same_key}
            )
            INSERT INTO {table} ({columns}) SELECT {columns} FROM pg_temp.incoming i
            WHERE NOT EXISTS (SELECT FROM {table} t WHERE {same_key})
        """)
        self._run("DROP TABLE pg_temp.incoming")

    def log(self, entry: Mapping[str, object]) -> int:
        """Record the import of one file, and return its number. The server adds who and when."""
        entry = {**entry, "is_traced": True}
        ((import_id,),) = self.connection.execute(
            sql.SQL("INSERT INTO {} ({}) VALUES ({}) RETURNING id").format(
                sql.Identifier(SCHEMA, "import_log"),
                sql.SQL(", ").join(map(sql.Identifier, entry)),
                sql.SQL(", ").join(map(sql.Placeholder, entry)),
            ),
            entry,
        )
        return int(import_id)

    def profiles(self) -> dict[str, tuple[str, dict[str, Any]]]:
        """The kind and the options of each profile, by its name."""
        rows = self.connection.execute(f"SELECT name, kind, options FROM {SCHEMA}.import_profile")
        return {name: (kind, options) for name, kind, options in rows}

    def save_profile(self, name: str, kind: str, options: Mapping[str, Any]) -> None:
        """Keep `options` as the profile `name`, in place of any that it had."""
        self.connection.execute(
            f"""
            INSERT INTO {SCHEMA}.import_profile (name, kind, options) VALUES (%s, %s, %s)
            ON CONFLICT (name) DO UPDATE SET options = excluded.options
            """,
            [name, kind, Jsonb(options)],
        )

    def _run(self, statement: str) -> None:
        self.connection.execute(statement, prepare=False)

    def _select(
        self, columns: Mapping[str, str], source: str, arguments: Sequence[Any] = ()
    ) -> pd.DataFrame:
        """`columns` of the relation `t` in `source`. Binary, so that every float is exact."""
        selected = ", ".join(
            f"t.{name} - date '1970-01-01'" if type_ == "date" else f"t.{name}"
            for name, type_ in columns.items()
        )
        with self.connection.cursor(binary=True) as cursor:
            cursor.execute(f"SELECT {selected} FROM {source}", arguments, prepare=False)
            batches = [frames.from_rows(columns, cursor.fetchmany(_BATCH_ROWS))]
            while rows := cursor.fetchmany(_BATCH_ROWS):
                batches.append(frames.from_rows(columns, rows))
        return pd.concat(batches, ignore_index=True)

    def _copy(
        self,
        table: str,
        columns: Mapping[str, str],
        records: pd.DataFrame,
        progress: Callable[[float], None],
    ) -> None:
        statement = f"COPY {table} ({', '.join(columns)}) FROM STDIN (FORMAT binary)"
        with self.connection.cursor() as cursor, cursor.copy(statement) as copy:
            if "float8[]" in columns.values():  # a spectrum can be large, so each goes alone
                copy.set_types([frames.pg_type(type_) for type_ in columns.values()])
                for at in range(len(records)):
                    row = records.iloc[at : at + 1]
                    copy.write_row(
                        [
                            frames.plain_values(row[name], type_)[0]
                            for name, type_ in columns.items()
                        ]
                    )
                    progress((at + 1) / len(records))
                return
            copy.write(frames.COPY_HEADER)
            for start in range(0, len(records), _BATCH_ROWS):
                batch = records.iloc[start : start + _BATCH_ROWS]
                copy.write(frames.binary_rows(batch, columns, self.connection.info.encoding))
                progress((start + len(batch)) / len(records))
            copy.write(frames.COPY_TRAILER)
