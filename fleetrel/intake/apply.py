"""Storing a settings file as a fleet and its locations."""

from sqlalchemy import Connection, Engine, delete, exists, func, insert, select, update

from fleetrel.errors import InputError
from fleetrel.settings import FleetSettings, LocationSettings, Settings
from fleetrel.settings.changes import differences
from fleetrel.store.connection import Lock
from fleetrel.store.models import Damage, Finding, Fleet, Location, TestArticle


def apply_settings(engine: Engine, settings: Settings, *, prune: bool = False) -> list[str]:
    """Create or update the fleet, all or nothing. Returns a line for each thing that changed.

    A stored location that the settings lack is kept, or with `prune` removed if it has no records.
    """
    with engine.begin() as connection:
        connection.execute(select(func.pg_advisory_xact_lock(int(Lock.APPLY), 0)))
        fleet_id, changes = _apply_fleet(connection, settings.fleet)
        for location in settings.locations:
            changes += _apply_location(connection, fleet_id, location)
        left_out = select(Location.id, Location.name).where(
            Location.fleet_id == fleet_id,
            Location.name.not_in([location.name for location in settings.locations]),
        )
        for location_id, name in connection.execute(left_out.order_by(Location.name)).all():
            if prune:
                _remove_location(connection, location_id, name)
                changes.append(f"location {name}: removed")
            else:
                changes.append(f"location {name}: not in the file, and kept (--prune removes it)")
        return changes


def _apply_fleet(connection: Connection, fleet: FleetSettings) -> tuple[int, list[str]]:
    values = fleet.model_dump()
    stored = connection.execute(select(Fleet).where(Fleet.name == fleet.name)).first()
    if stored is None:
        created = connection.execute(insert(Fleet).values(values).returning(Fleet.id))
        return created.scalar_one(), [f"fleet {fleet.name}: created"]
    changes = differences({key: getattr(stored, key) for key in values}, values)
    if changes:
        connection.execute(update(Fleet).where(Fleet.id == stored.id).values(values))
    return stored.id, [f"fleet {fleet.name}: {change}" for change in changes]


def _apply_location(connection: Connection, fleet_id: int, location: LocationSettings) -> list[str]:
    values = location.model_dump(mode="json", exclude_none=True, exclude={"name"})
    this = (Location.fleet_id == fleet_id) & (Location.name == location.name)
    stored = connection.scalar(select(Location.settings).where(this))
    if stored is None:
        connection.execute(
            insert(Location).values(fleet_id=fleet_id, name=location.name, settings=values)
        )
        return [f"location {location.name}: created"]
    changes = differences(stored, values)
    if changes:
        connection.execute(update(Location).where(this).values(settings=values))
    return [f"location {location.name}: {change}" for change in changes]


def _remove_location(connection: Connection, location_id: int, name: str) -> None:
    for records, kind in (Damage, "damage records"), (TestArticle, "tests"), (Finding, "findings"):
        if connection.scalar(select(exists().where(records.location_id == location_id))):
            raise InputError(f"location {name} has {kind}, so it is not removed: delete them first")
    connection.execute(delete(Location).where(Location.id == location_id))
