"""What commands share: the database, and common options."""

from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.environment import read_environment

if TYPE_CHECKING:
    from sqlalchemy import Engine

FleetOption = Annotated[str | None, typer.Option("--fleet", help="Only this fleet.")]

_engines: list["Engine"] = []


def database(*, any_revision: bool = False) -> "Engine":
    """The database that the environment names, closed when the command ends.

    Its schema must be of this program's revision, unless `any_revision` is set.
    """
    from fleetrel.local.servers import database_url, open_database
    from fleetrel.store.connection import make_engine

    environment = read_environment()
    engine = make_engine(database_url(environment)) if any_revision else open_database(environment)
    _engines.append(engine)
    return engine


def close_databases() -> None:
    """Close every engine that `database` has given out."""
    while _engines:
        _engines.pop().dispose()
