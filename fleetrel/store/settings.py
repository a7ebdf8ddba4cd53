"""A fleet's settings as they are stored, and the record of why they changed."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, func, insert, select

from fleetrel.store.connection import Lock
from fleetrel.store.models import Fleet, Location, SettingsChange


def take_turn(connection: Connection) -> None:
    """Wait for whoever else is applying settings or deciding, until the transaction ends."""
    connection.execute(select(func.pg_advisory_xact_lock(int(Lock.APPLY), 0)))


def stored_settings(connection: Connection, fleet: str, *, lock: bool = False) -> dict[str, Any]:
    """The tables of a settings file that gives `fleet` as it is; empty if there is no such fleet.

    With `lock`, nobody can change them until the transaction ends.
    """
    own = select(Fleet).filter_by(name=fleet)
    locations = select(Location.name, Location.settings).join(Fleet).where(Fleet.name == fleet)
    if lock:
        take_turn(connection)
        own = own.with_for_update(key_share=True)
        locations = locations.with_for_update(key_share=True)
    row = connection.execute(own).mappings().first()
    if row is None:
        return {}
    found = connection.execute(locations.order_by(Location.id))
    return {
        "fleet": {key: value for key, value in row.items() if key != "id"},
        "location": [settings | {"name": name} for name, settings in found],
    }


def note_change(
    connection: Connection, fleet_id: int, changes: Sequence[str], reason: str | None
) -> None:
    """Add a row to `settings_history`. The server says who and when."""
    row = {"fleet_id": fleet_id, "changes": changes, "reason": (reason or "").strip() or None}
    connection.execute(insert(SettingsChange), row)
