"""Drafts a revision from the files in fleetrel/store/sql: python -m scripts.revision NNNN [TITLE]

A revision runs up to three files of migrations/sql, in this order:

    NNNN_before.sql   by hand: changes to tables and data
    NNNN_drafted.sql  by this script: functions, views, triggers, rights on functions, and comments
    NNNN_after.sql    by hand: changes to tables and data that need what was drafted

Run it again after each edit of any of the others. It ends by comparing the migrated database with
the SQL files, and prints what is still to be written by hand. TITLE starts a new revision.
"""

import argparse
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import psycopg
from alembic import command
from psycopg import sql

from fleetrel.store import definitions, revisions, schema
from fleetrel.store.connection import SCHEMA, driver, make_engine
from scripts.catalog import Catalog, build_from_files, differences, read_catalog
from tests.servers import postgres_server, scratch_database

# The newest revision of each release. tests/store/released has a backup made at each.
RELEASED = ("0002",)

_REVISION_SQL = Path(__file__).parents[1] / "migrations" / "sql"
_HEADER = "-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.\n"
# A statement runs to the first semicolon outside a comment, a string or a function's body.
_DEFINITION = re.compile(
    r"""^CREATE\ (VIEW|FUNCTION)\ ([\w.]+)
        (?: --[^\n]* | /\*.*?\*/ | '[^']*' | (\$\w*\$).*?\3 | BEGIN\ ATOMIC.*?^END | [^;] )*+""",
    re.MULTILINE | re.DOTALL | re.VERBOSE,
)


class Draft:
    """The statements that lead from a database's schema to `wanted`. Each is run as it is added."""

    def __init__(self, connection: psycopg.Connection[Any], wanted: Catalog) -> None:
        self._connection = connection
        self._wanted = wanted
        self._statements: list[str] = []

    def write(self) -> str:
        """Bring the database's functions, views, triggers and comments in line; return the SQL."""
        for step in (
            self._drop_triggers,
            self._set_views_aside,
            self._set_functions_aside,
            self._define,
            self._create_triggers,
            self._drop_unused,
            self._set_rights,
            self._comment,
        ):
            for statement in step(read_catalog(self._connection)):
                self._run(statement)
        return _HEADER + "".join(
            f"\n{statement};\n" if "\n" in statement else f"{statement};\n"
            for statement in self._statements
        )

    def _run(self, statement: str) -> None:
        try:
            with self._connection.transaction():
                self._connection.execute(statement)
        except psycopg.Error as error:
            error.add_note(f"in {statement.splitlines()[0]}")
            raise
        self._statements.append(statement)

    def _unlike(self, kind: str, present: Catalog) -> list[str]:
        """Names that are missing on either side, or described differently."""
        here, wanted = present[kind], self._wanted[kind]
        return [name for name in wanted | here if here.get(name) != wanted.get(name)]

    def _drop_triggers(self, present: Catalog) -> Iterator[str]:
        for name in self._unlike("trigger", present):
            if name in present["trigger"]:
                yield f"DROP TRIGGER {name}"

    def _set_views_aside(self, present: Catalog) -> Iterator[str]:
        # A view can be replaced only by one that adds columns at the end. Any other private view
        # is renamed, so that the views on it stand until they have been pointed at the new one.
        for name in present["view"].keys() & self._wanted["view"].keys():
            old, new = present["columns"][name], self._wanted["columns"][name]
            if new[: len(old)] != old and name.startswith(f"{SCHEMA}."):
                yield f"ALTER VIEW {name} RENAME TO {name.partition('.')[2]}_replaced"

    def _set_functions_aside(self, present: Catalog) -> Iterator[str]:
        kept = {_bare(signature) for signature in self._wanted["function"]}
        for signature in self._unlike("function interface", present):
            if signature in present["function"] and _bare(signature) in kept:
                name = _bare(signature).partition(".")[2]
                yield f"ALTER FUNCTION {signature} RENAME TO {name}_replaced"

    def _define(self, present: Catalog) -> Iterator[str]:
        # The files' own text, in their order: it reads best, suits every version of PostgreSQL,
        # and has each object after those that it needs.
        changed = {
            (kind.upper(), _bare(name))
            for kind in ("view", "function")
            for name in self._unlike(kind, present)
        }
        for file in definitions.sql_files():
            for found in _DEFINITION.finditer(file.read_text("utf-8")):
                kind, name = found[1], found[2]
                name = name if "." in name else f"{SCHEMA}.{name}"
                if (kind, name) in changed:
                    # A new one is not to replace something of the user's that has its name.
                    exists = name in map(_bare, present[kind.lower()])
                    yield "CREATE OR REPLACE" + found[0][len("CREATE") :] if exists else found[0]

    def _create_triggers(self, present: Catalog) -> Iterator[str]:
        for name in self._unlike("trigger", present):
            if name in present["trigger"]:  # it calls a function that was set aside
                yield f"DROP TRIGGER {name}"
            yield self._wanted["trigger"][name]

    def _drop_unused(self, present: Catalog) -> Iterable[str]:
        left = [
            f"DROP {kind.upper()} {name}"
            for kind in ("view", "function")
            for name in present[kind]
            if name not in self._wanted[kind]
        ]
        # Each round drops those on which nothing stands any longer.
        for _ in range(len(left)):
            for statement in list(left):
                with suppress(psycopg.errors.DependentObjectsStillExist):
                    self._run(statement)
                    left.remove(statement)
        return left  # any that remain fail again, with PostgreSQL's reason

    def _set_rights(self, present: Catalog) -> Iterator[str]:
        for signature in self._unlike("function rights", present):
            if "PUBLIC" in self._wanted["function rights"][signature]:
                yield f"GRANT EXECUTE ON FUNCTION {signature} TO PUBLIC"
            else:
                yield f"REVOKE EXECUTE ON FUNCTION {signature} FROM PUBLIC"

    def _comment(self, present: Catalog) -> Iterator[str]:
        for name in self._unlike("comment", present):
            yield f"COMMENT ON {name} IS {sql.quote(self._wanted['comment'].get(name))}"


def _bare(signature: str) -> str:
    return signature.partition("(")[0]


def catalog_of_files(server_url: str) -> Catalog:
    """The schema that the SQL files make, built in a scratch database of this server."""
    with scratch_database(server_url) as url, psycopg.connect(url) as connection:
        build_from_files(connection)
        return read_catalog(connection)


def draft_revision(server_url: str, revision: str, previous: str) -> list[str]:
    """Write the revision's drafted file. Returns what still differs from the SQL files."""
    wanted = catalog_of_files(server_url)
    with scratch_database(server_url) as url:
        engine = make_engine(url)
        with engine.begin() as outer:
            schema.upgrade(outer, previous)
            connection = driver(outer)

            def run_by_hand(part: str) -> None:
                if (file := _REVISION_SQL / f"{revision}_{part}.sql").exists():
                    connection.execute(file.read_text("utf-8"))

            connection.execute(f"SET LOCAL search_path = {SCHEMA}")
            run_by_hand("before")
            drafted = Draft(connection, wanted).write()
            (_REVISION_SQL / f"{revision}_drafted.sql").write_text(drafted, "utf-8")
            run_by_hand("after")
            left = differences(read_catalog(connection), wanted)
        engine.dispose()
    return left


def main() -> None:
    """Draft the revision named on the command line. Exits with 1 if anything still differs."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("revision", metavar="NNNN")
    parser.add_argument("title", metavar="TITLE", nargs="?")
    given = parser.parse_args()
    following = f"{int(revisions.HEAD) + 1:04}"
    if given.revision <= RELEASED[-1]:
        parser.error(f"revision {given.revision} is released, and is never changed")
    if given.revision == following and given.title:
        command.revision(schema.alembic_config(), given.title, rev_id=following)
    elif given.revision != revisions.HEAD:
        parser.error(f"give {revisions.HEAD} to draft it again, or {following} and a title")
    with postgres_server() as url:
        try:
            left = draft_revision(url, given.revision, f"{int(given.revision) - 1:04}")
        except psycopg.Error as error:
            sys.exit("\n".join([str(error), *getattr(error, "__notes__", [])]))
    if left:
        advice = f"Write these changes in migrations/sql/{given.revision}_before.sql:"
        sys.exit("\n\n".join([advice, *left]))
    print(f"Revision {given.revision} now leads to the schema of the SQL files.")


if __name__ == "__main__":
    main()
