"""What every page of results does first: find its fleet, and read as of one instant."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import Depends, HTTPException, Query
from sqlalchemy import Connection

from fleetrel.errors import InputError
from fleetrel.store.connection import one_snapshot
from fleetrel.views.freshness import Freshness, read_freshness
from fleetrel.web.failures import status_and_cause
from fleetrel.web.rendering import fleet_names
from fleetrel.web.visitors import Reader, Visitor

# The number of an assessment, an event or the like.
Number = Annotated[int | None, Query(ge=-(2**63), lt=2**63)]


def named_or_only_fleet(visitor: Reader, fleet: str | None = None) -> str | None:
    """The fleet in the address, or else the only one. None if that leaves a choice, or nothing."""
    if fleet:
        return fleet
    fleets = fleet_names(visitor.engine)
    return fleets[0] if len(fleets) == 1 else None


AnyFleet = Annotated[str | None, Depends(named_or_only_fleet)]


async def _one_fleet(fleet: AnyFleet) -> str:
    if fleet is None:
        raise HTTPException(303, "Choose a fleet first.", {"location": "/"})
    return fleet


Fleet = Annotated[str, Depends(_one_fleet)]


@contextmanager
def found() -> Iterator[None]:
    """A block in which a name that does not exist is answered with 404."""
    try:
        yield
    except InputError as unknown:
        raise HTTPException(404, status_and_cause(unknown)[1]) from None


@contextmanager
def reading(visitor: Visitor, fleet: str | None) -> Iterator[tuple[Connection, Freshness]]:
    """The visitor's connection in one snapshot, and how current the results in that are."""
    with found(), visitor.engine.connect() as connection, one_snapshot(connection):
        # Compiling a query of the views costs more than it saves.
        connection.exec_driver_sql("SET LOCAL jit = off")
        yield connection, read_freshness(connection, fleet)
