"""Storing a settings file as a fleet and its locations."""

from typing import Any

from sqlalchemy import Connection, Engine, delete, exists, insert, select, update

from fleetrel.errors import Advice, InputError, Remedy, Wording, with_advice
from fleetrel.settings import FleetSettings, LocationSettings, Settings
from fleetrel.settings.changes import differences, flatten
from fleetrel.settings.location import SIGMA_WITH_LOADS_UNKNOWN
from fleetrel.settings.parse import validate
from fleetrel.store.models import Damage, Finding, Fleet, Installation, Location, TestArticle
from fleetrel.store.settings import note_change, take_turn


def apply_settings(engine: Engine, settings: Settings, *, prune: bool = False) -> list[str]:
    """`store_settings` in a transaction of its own."""
    with engine.begin() as connection:
        return store_settings(connection, settings, prune=prune)


def store_settings(
    connection: Connection,
    settings: Settings,
    *,
    prune: bool = False,
    wording: Wording | None = None,
    reason: str | None = None,
) -> list[str]:
    """Create or update the fleet. Returns a line for each value that changes, defaults included.

    A stored location that the settings lack is kept, or with `prune` removed if it has no records.
    `wording` puts the advice on that in a front end's terms. Changes are kept with the `reason`.
    """
    take_turn(connection)
    fleet_id, changes = _apply_fleet(connection, settings.fleet)
    for location in settings.locations:
        changes += _apply_location(connection, fleet_id, location)
    left_out = select(Location.id, Location.name).where(
        Location.fleet_id == fleet_id,
        Location.name.not_in([location.name for location in settings.locations]),
    )
    remarks = []
    for location_id, name in connection.execute(left_out.order_by(Location.name)).all():
        if prune:
            _remove_location(connection, location_id, name)
            changes.append(f"location {name}: removed")
        else:
            kept = f"location {name}: not in the file, and kept"
            remarks.append(with_advice(kept, [Advice(Remedy.PRUNE)], wording) if wording else kept)
    if changes:
        note_change(connection, fleet_id, changes, reason)
    return changes + remarks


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
    values = location.as_stored()
    this = (Location.fleet_id == fleet_id) & (Location.name == location.name)
    stored = connection.scalar(select(Location.settings).where(this))
    if stored is None:
        connection.execute(
            insert(Location).values(fleet_id=fleet_id, name=location.name, settings=values)
        )
        return [f"location {location.name}: created"]
    changes = _location_changes(stored, location)
    if changes:
        connection.execute(update(Location).where(this).values(settings=values))
    return [f"location {location.name}: {change}" for change in changes]


def _location_changes(stored: dict[str, Any], location: LocationSettings) -> list[str]:
    """The values in effect that change, then any that are only written differently."""
    try:
        was = validate(LocationSettings, stored | {"name": location.name})
    except InputError:
        return differences(stored, location.as_stored())
    changes = differences(was.in_effect(), location.in_effect())
    if location.assumes_measured_loads and not was.assumes_measured_loads:
        changes.append(
            f"sigma is {SIGMA_WITH_LOADS_UNKNOWN} while under half of the hours have loads measured"
        )
    old, new = flatten(was.in_effect()), flatten(location.in_effect())
    written = (
        {key: value for key, value in flatten(each).items() if old.get(key) == new.get(key)}
        for each in (was.as_stored(), location.as_stored())
    )
    return changes + differences(*written)


def _remove_location(connection: Connection, location_id: int, name: str) -> None:
    for records, kind in (
        (Damage, "damage records"),
        (TestArticle, "tests"),
        (Finding, "findings"),
        (Installation, "installations"),
    ):
        if connection.scalar(select(exists().where(records.location_id == location_id))):
            raise InputError(f"location {name} has {kind}, so it is not removed: delete them first")
    connection.execute(delete(Location).where(Location.id == location_id))
