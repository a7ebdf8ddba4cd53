"""What commands share: the database, and common options."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from sqlalchemy import Engine

FleetOption = Annotated[str | None, typer.Option("--fleet", help="Only this fleet.")]


def database() -> "Engine":
    """The database that the environment names, closed when the command ends."""
    from fleetrel.environment import read_environment
    from fleetrel.local.servers import open_database

    engine = open_database(read_environment())
    _engines.append(engine)
    return engine


def close_databases() -> None:
    while _engines:
        _engines.pop().dispose()


_engines: list["Engine"] = []
