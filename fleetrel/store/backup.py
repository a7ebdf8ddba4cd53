"""Backup and restore: a zip file of each table in COPY's text format, with a manifest.

Not pg_dump, whose output loads only into a server at least as new as itself.
"""

import json
import os
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

from psycopg import sql
from sqlalchemy import Connection, Engine, MetaData, Table, func, select, text, update

from fleetrel.errors import FleetrelError, InputError
from fleetrel.store import access, schema, work
from fleetrel.store.connection import SCHEMA, driver, one_snapshot
from fleetrel.store.models import LocationWork

_FORMAT = "fleetrel backup 1"
_MANIFEST = "manifest.json"
_CHUNK_BYTES = 1 << 20
_PORTABLE_TEXT = "SET LOCAL DateStyle = ISO; SET LOCAL extra_float_digits = 3"


def backup(engine: Engine, path: Path) -> dict[str, int]:
    """Write everything as of one instant. Returns the number of rows of each table."""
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
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                counts = _dump(engine, archive)
            file.flush()
            os.fsync(file.fileno())
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)
    return counts


def restore(engine: Engine, path: Path, *, replace: bool = False) -> dict[str, int]:
    """Load a backup and upgrade it to this program's schema, all or nothing."""
    archive, manifest = _open(path)
    revision = manifest["revision"]
    schema.refuse_newer(revision, of=str(path))
    with archive, engine.begin() as connection:
        schema.lock_schema(connection)
        present = schema.current_revision(connection)
        schema.refuse_newer(present)
        roles = access.granted_roles(connection) if present else {}
        if present:
            _require_empty(connection, replace)
        if present != revision:
            connection.execute(text(f"DROP SCHEMA IF EXISTS {SCHEMA} CASCADE"))
            schema.upgrade(connection, revision)
        try:
            _load(connection, archive, manifest["tables"])
        except (zipfile.BadZipFile, zlib.error, KeyError, EOFError) as error:
            raise InputError(f"{path} is damaged ({error}); nothing was restored") from None
        if not present == revision == schema.HEAD:
            schema.upgrade(connection)
            access.grant_all(connection, roles)
        if revision != schema.HEAD:
            work.request_rebuild(connection)
        connection.execute(update(LocationWork).values(queued_at=None))  # another broker's queue
    return {name: table["rows"] for name, table in manifest["tables"].items()}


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
    found = MetaData()
    found.reflect(connection, schema=SCHEMA)
    return [table for table in found.sorted_tables if table.name != "alembic_version"]


def _copy(table: Table, columns: list[str], direction: sql.SQL) -> sql.Composed:
    return sql.SQL("COPY {} ({}) {}").format(
        sql.Identifier(SCHEMA, table.name),
        sql.SQL(", ").join(map(sql.Identifier, columns)),
        direction,
    )


def _dump(engine: Engine, archive: zipfile.ZipFile) -> dict[str, int]:
    tables: dict[str, dict[str, Any]] = {}
    with (
        engine.connect() as connection,
        one_snapshot(connection),
        driver(connection).cursor() as cursor,
    ):
        cursor.execute(_PORTABLE_TEXT)
        revision = schema.current_revision(connection)
        schema.refuse_newer(revision)
        if revision is None:
            raise FleetrelError("the database has no fleetrel schema: there is nothing to back up")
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


def _require_empty(connection: Connection, replace: bool) -> None:
    tables = _tables(connection)
    connection.execute(text(f"LOCK TABLE {', '.join(table.fullname for table in tables)}"))
    if not replace and any(connection.execute(select(table).limit(1)).first() for table in tables):
        raise InputError("the database already holds data: add --replace to overwrite all of it")


def _load(connection: Connection, archive: zipfile.ZipFile, listed: dict[str, Any]) -> None:
    tables = _tables(connection)
    with driver(connection).cursor() as cursor:
        cursor.execute(_PORTABLE_TEXT)
        # The backup has its own pending rows and history. Constraints stay on.
        for table in tables:
            cursor.execute(f"ALTER TABLE {table.fullname} DISABLE TRIGGER USER")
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
            cursor.execute(f"ALTER TABLE {table.fullname} ENABLE TRIGGER USER")
            cursor.execute(f"ANALYZE {table.fullname}")
    # Last, and never backwards, because a rollback does not undo it.
    for table in tables:
        if "id" in table.columns:
            sequence = func.pg_get_serial_sequence(table.fullname, "id")
            latest = func.greatest(func.max(table.c.id), func.nextval(sequence))
            connection.execute(select(func.setval(sequence, latest)))
