"""Commands that look after the schema and backups."""

from pathlib import Path
from typing import Annotated

import typer

from fleetrel.cli.context import database
from fleetrel.cli.output import say, show
from fleetrel.environment import read_environment


def migrate() -> None:
    """Create or upgrade the schema, all or nothing.

    Example: fleetrel backup before.zip && fleetrel migrate
    """
    from fleetrel.store import revisions, schema

    before = schema.migrate(database(any_revision=True), _warn)
    if before == revisions.HEAD:
        say(f"The schema is up to date, at revision {before}.")
    else:
        say(f"The schema went from {before or 'nothing'} to revision {revisions.HEAD}.")


def url() -> None:
    """Print a URL of the database that psql accepts.

    Example: psql "$(fleetrel url)"
    """
    from fleetrel.local.servers import database_url

    environment = read_environment()
    if not environment.database_url:
        database()
    show(database_url(environment))


def backup(file: Annotated[Path, typer.Argument(help="The zip file to write.")]) -> None:
    """Write all records, settings, results and history to a file.

    The service may keep running. An earlier backup of the same name is replaced.

    Example: fleetrel backup fleet-backup.zip
    """
    from fleetrel.store import backup as backups

    counts = backups.backup(database(any_revision=True), file)
    say(f"Wrote {sum(counts.values()):,} rows to {file}.")


def restore(
    file: Annotated[Path, typer.Argument(help="A file that backup wrote.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite everything that the database holds.")
    ] = False,
) -> None:
    """Load a backup into an empty database, all or nothing.

    Example: fleetrel restore fleet-backup.zip
    """
    from fleetrel.store import backup as backups

    counts = backups.restore(database(any_revision=True), file, replace=replace, warn=_warn)
    say(f"Restored {sum(counts.values()):,} rows from {file}.")


def _warn(message: str) -> None:
    say(f"warning: {message}.")
