"""Telling a mistyped name from one that has no rows: an empty table looks like good news."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection

from fleetrel.store.names import name_key
from fleetrel.store.queries import fetch, unknown_name

_NAMED_IN = {
    "tail": "aircraft",
    "location": "location_settings",
    "serial": "installations",
    "plan": "latest_plans",
}


def require_names(connection: Connection, filters: Mapping[str, Any]) -> None:
    """Raise InputError if a tail, location, serial or plan among `filters` is not their fleet's.

    Only a serial may be in any case. A filter of None is none.
    """
    for column, view in _NAMED_IN.items():
        if (name := filters.get(column)) is None:
            continue
        query = f"SELECT {column} FROM public.{view} WHERE fleet = coalesce(:fleet, fleet)"
        known = {row[column] for row in fetch(connection, query, fleet=filters.get("fleet"))}
        if name in known or (column == "serial" and name_key(name.strip()) in map(name_key, known)):
            continue
        raise unknown_name(column, name, known)
