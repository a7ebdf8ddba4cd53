"""Backup and restore: a zip file of each table in COPY's text format, with a manifest.

Not pg_dump, whose output loads only into a server at least as new as itself.
"""

import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from psycopg import sql
from sqlalchemy import Connection, Engine, MetaData, Table, func, select, text, update

from fleetrel.errors import Advice, FleetrelError, InputError, Remedy
from fleetrel.store import destinations, revisions, schema, work
from fleetrel.store.connection import SCHEMA, driver, one_snapshot
from fleetrel.store.models import LocationWork

_FORMAT = "fleetrel backup 1"
_MANIFEST = "manifest.json"
_CHUNK_BYTES = 1 << 20
_LEFT_OUT = ("alembic_version", "alert_url")  # the URLs are secret
# With row_security off, a policy that would hide rows is an error. Reflection needs the path bare.
_SEE_ALL = "SET LOCAL row_security = off; SET LOCAL search_path = pg_catalog"


def backup(engine: Engine, path: Path) -> dict[str, int]:
    """Write everything, as of one instant, to the zip file `path`. Returns each table's row count.

    It waits for a restore or migration under way. An earlier backup at `path` is replaced only
    once the new one is whole; any other file there is refused with InputError.
    """
    if path.exists() and path.stat().st_size:
        try:
            _open(path)[0].close()
        except InputError:
            raise InputError(f"{path} exists and is not a backup: choose another name") from None
    try:
        descriptor, partial = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        with os.fdopen(descriptor, "wb") as file:
            with engine.connect() as connection, one_snapshot(connection):
                counts = _dump(connection, file)
            file.flush()
            os.fsync(file.fileno())
        Path(partial).replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        Path(partial).unlink(missing_ok=True)
    return counts


def restore(
    engine: Engine, path: Path, *, replace: bool = False, warn: schema.Warn = schema.log_warning
) -> dict[str, int]:
    """Load the backup at `path` and upgrade it to this program's schema, all or nothing.

    A database that holds data is refused unless `replace` is set. Users' roles, their own views
    and the destinations of alerts stay. `warn` is as for `schema.migrate`. Returns the backup's row
    count of each table.
    """
    archive, manifest = _open(path)
    revisions.refuse_newer(manifest["revision"], of=str(path))
    with (
        archive,
        engine.begin() as connection,
        schema.changing(connection, warn) as present,
        destinations.kept_through_restore(connection),
    ):
        if present:
            _empty(connection, replace)
        try:
            if present and present > manifest["revision"]:
                _load_older(connection, archive)
            else:
                _load_and_upgrade(connection, archive)
        except (zipfile.BadZipFile, zlib.error, KeyError, EOFError) as error:
            raise InputError(f"{path} is damaged ({error}); nothing was restored") from None
        if manifest["revision"] != revisions.HEAD:
            work.request_rebuild(connection)
        connection.execute(update(LocationWork).values(queued_at=None))  # another broker's queue
    return {name: table["rows"] for name, table in manifest["tables"].items()}


def _load_and_upgrade(connection: Connection, archive: zipfile.ZipFile) -> None:
    """Into an empty database whose schema, if it has one, is no newer than the backup's."""
    manifest = json.loads(archive.read(_MANIFEST))
    schema.upgrade(connection, manifest["revision"])
    if manifest["revision"] < "0003":
        # It follows the server's locale, so it might refuse tails that the backup's server took.
        connection.execute(text(f"DROP INDEX {SCHEMA}.aircraft_tail_key"))
    _load(connection, archive, manifest["tables"])
    schema.upgrade(connection)


def _load_older(connection: Connection, archive: zipfile.ZipFile) -> None:
    """Into an empty database whose schema is newer than the backup's.

    The backup needs a schema of its own revision, and dropping ours would drop the user's views on
    it. So that is done in a savepoint, from which only an upgraded backup is kept.
    """
    with tempfile.TemporaryFile() as upgraded:
        with connection.begin_nested() as savepoint:
            connection.execute(text(f"DROP SCHEMA {SCHEMA} CASCADE"))
            _load_and_upgrade(connection, archive)
            _dump(connection, upgraded)
            savepoint.rollback()
        with zipfile.ZipFile(upgraded) as current:
            _load_and_upgrade(connection, current)


def _open(path: Path) -> tuple[zipfile.ZipFile, dict[str, Any]]:
    try:
        archive = zipfile.ZipFile(path)
        manifest = json.loads(archive.read(_MANIFEST))
        if manifest["format"] == _FORMAT:
            return archive, manifest
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError):
        pass
    raise InputError(f"{path} is not a fleetrel backup, or is cut short")


def _tables(connection: Connection) -> list[Table]:
    """As the database has them, which may be an earlier revision; referenced ones first."""
    connection.exec_driver_sql(_SEE_ALL)
    found = MetaData()
    found.reflect(connection, schema=SCHEMA)
    return [table for table in found.sorted_tables if table.name not in _LEFT_OUT]


def _copy(table: Table, columns: list[str], direction: sql.SQL) -> sql.Composed:
    return sql.SQL("COPY {} ({}) {}").format(
        sql.Identifier(SCHEMA, table.name),
        sql.SQL(", ").join(map(sql.Identifier, columns)),
        direction,
    )


def _dump(connection: Connection, file: IO[bytes]) -> dict[str, int]:
    revision = revisions.current_revision(connection)
    revisions.refuse_newer(revision)
    if revision is None:
        raise FleetrelError("the database has no fleetrel schema: there is nothing to back up")
    tables: dict[str, dict[str, Any]] = {}
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        driver(connection).cursor() as cursor,
    ):
        for table in _tables(connection):
            columns = table.columns.keys()
            with (
                archive.open(f"{table.name}.tsv", "w", force_zip64=True) as member,
                cursor.copy(_copy(table, columns, sql.SQL("TO STDOUT"))) as copy,
            ):
                for row in copy:
                    member.write(row)
            tables[table.name] = {"columns": columns, "rows": cursor.rowcount}
        manifest = {"format": _FORMAT, "revision": revision, "tables": tables}
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
    return {name: table["rows"] for name, table in tables.items()}


def _empty(connection: Connection, replace: bool) -> None:
    tables = _tables(connection)
    names = ", ".join(table.fullname for table in tables)
    connection.execute(text(f"LOCK TABLE {names}"))
    if not replace and any(connection.execute(select(table).limit(1)).first() for table in tables):
        values = {"option": "replace", "value": True, "effect": "overwrites all of it"}
        raise InputError(
            "the database already holds data", advice=[Advice(Remedy.SET_OPTION, values)]
        )
    with _triggers_off(connection, tables):
        connection.execute(text(f"TRUNCATE {names}"))


@contextmanager
def _triggers_off(connection: Connection, tables: list[Table]) -> Iterator[None]:
    """A backup has its own pending rows and history. Constraints stay on."""
    for table in tables:
        connection.execute(text(f"ALTER TABLE {table.fullname} DISABLE TRIGGER USER"))
    yield
    for table in tables:
        connection.execute(text(f"ALTER TABLE {table.fullname} ENABLE TRIGGER USER"))


def _load(connection: Connection, archive: zipfile.ZipFile, listed: dict[str, Any]) -> None:
    tables = _tables(connection)
    with _triggers_off(connection, tables), driver(connection).cursor() as cursor:
        # Of any rows that a migration has put in.
        cursor.execute(f"TRUNCATE {', '.join(table.fullname for table in tables)}")
        for table in tables:
            entry = listed[table.name]
            with (
                archive.open(f"{table.name}.tsv") as member,
                cursor.copy(_copy(table, entry["columns"], sql.SQL("FROM STDIN"))) as copy,
            ):
                while chunk := member.read(_CHUNK_BYTES):
                    copy.write(chunk)
            if cursor.rowcount != entry["rows"]:
                raise zipfile.BadZipFile(f"{table.name} lacks rows")
            cursor.execute(f"ANALYZE {table.fullname}")
    # A rollback does not undo setval, so sequences are set last and are never set back.
    for table in tables:
        if "id" in table.columns:
            sequence = func.pg_get_serial_sequence(table.fullname, "id")
            latest = func.greatest(func.max(table.c.id), func.nextval(sequence))
            connection.execute(select(func.setval(sequence, latest)))
