"""Listing stored records, through the public views."""

import datetime as dt
import json
from typing import NamedTuple

from sqlalchemy import Connection, text

from fleetrel.errors import InputError
from fleetrel.store.connection import SCHEMA
from fleetrel.store.names import name_key
from fleetrel.store.queries import Answer, require_fleet, unknown_name


class _Listing(NamedTuple):
    view: str
    date: str | None
    order: str
    newest_first: str = ""


_FLIGHTS = "fleet, tail, date, length(record), record"
_LATEST_FLIGHTS = "date DESC, fleet, tail, length(record) DESC, record DESC"
_FINDINGS = "fleet, tail, date, location, position, detail"
_INSTALLATIONS = "fleet, location, serial, installed_on"
_CYCLES = "location, article, range, mean"
_LISTINGS = {
    "aircraft": _Listing("aircraft", "entered_service", "fleet, tail"),
    "usage": _Listing("usage_records", "date", _FLIGHTS, _LATEST_FLIGHTS),
    "damage": _Listing(
        "damage_records", "date", f"{_FLIGHTS}, location", f"{_LATEST_FLIGHTS}, location"
    ),
    "tests": _Listing("test_articles", None, "fleet, location, article"),
    "findings": _Listing("findings", "date", _FINDINGS, f"date DESC, {_FINDINGS}"),
    "installations": _Listing(
        "installations", "installed_on", _INSTALLATIONS, f"installed_on DESC, {_INSTALLATIONS}"
    ),
    "cycles": _Listing(
        "load_cycles", "date", f"{_FLIGHTS}, {_CYCLES}", f"{_LATEST_FLIGHTS}, {_CYCLES}"
    ),
    "imports": _Listing(
        "import_history", "CAST(imported_at AS date)", "import_id", "import_id DESC"
    ),
    "changes": _Listing(
        "record_history", "CAST(changed_at AS date)", "change_id", "change_id DESC"
    ),
    "profiles": _Listing("import_profiles", None, "profile"),
}
_KNOWN_NAMES = {
    "tail": """SELECT fleet, tail, tail FROM public.aircraft
        UNION ALL SELECT fleet, former_tail, tail FROM public.former_tails""",
    "location": "SELECT fleet, location, location FROM public.location_settings",
}


def list_records(
    connection: Connection,
    kind: str,
    *,
    fleet: str | None = None,
    tail: str | None = None,
    location: str | None = None,
    serial: str | None = None,
    import_id: int | None = None,
    since: dt.date | None = None,
    until: dt.date | None = None,
    latest: range | None = None,
) -> Answer:
    """The records of `kind`, or the "imports", "changes" or "profiles", that pass every filter.

    Names match whatever their case, and a tail may be a former one. `since` and `until` are both
    included. Raises InputError for an unknown name, or a filter that does not apply to the kind.
    With `latest`, the newest come first, and only those at these places, which count from 0.
    """
    listing = _LISTINGS[kind]
    source = f"SELECT * FROM public.{listing.view}"
    columns = list(connection.execute(text(f"{source} LIMIT 0")).keys())
    require_fleet(connection, fleet)
    filters = {
        "fleet": (fleet, "fleet = :fleet"),
        "tail": (_stored_names(connection, "tail", tail, fleet), _among("tail")),
        "location": (_stored_names(connection, "location", location, fleet), _among("location")),
        "serial": (serial, f"{SCHEMA}.name_key(serial) = {SCHEMA}.name_key(btrim(:serial))"),
        "import_id": (import_id, "import_id = :import_id"),
        "since": (since, f"{listing.date} >= :since"),
        "until": (until, f"{listing.date} <= :until"),
    }
    given = {name: value for name, (value, _) in filters.items() if value is not None}
    if wrong := given.keys() - {*columns, *(("since", "until") if listing.date else ())}:
        what = "date" if min(wrong) in ("since", "until") else min(wrong)
        raise InputError(f"the list of {kind} has no {what} to choose by")
    conditions = " AND ".join(["true", *(filters[name][1] for name in given)])
    order = listing.order
    if latest is not None:
        order = f"{listing.newest_first or order} LIMIT {len(latest)} OFFSET {latest.start}"
    found = connection.execute(text(f"{source} WHERE {conditions} ORDER BY {order}"), given)
    return Answer(columns, list(map(dict, found.mappings())), "")


def view_of(kind: str) -> str:
    """The public view that has the records of `kind`."""
    return f"public.{_LISTINGS[kind].view}"


def _among(column: str) -> str:
    return f"jsonb_build_array(jsonb_build_object(fleet, {column})) <@ CAST(:{column} AS jsonb)"


def _stored_names(
    connection: Connection, column: str, name: str | None, fleet: str | None
) -> str | None:
    """`stored_names` as a JSON list of {fleet: name}."""
    if name is None:
        return None
    return json.dumps([{f: now} for f, now in stored_names(connection, column, name, fleet)])


def stored_names(
    connection: Connection, column: str, name: str, fleet: str | None
) -> list[tuple[str, str]]:
    """Each fleet that knows this tail or location, with its present name there.

    Raises InputError if none does.
    """
    known = [
        row for row in connection.execute(text(_KNOWN_NAMES[column])) if fleet in (None, row[0])
    ]
    alike = [row for row in known if name_key(row[1]) == name_key(name.strip())]
    if not alike:
        raise unknown_name(column, name, [row[2] for row in known])
    in_use = {owner for owner, given, present in alike if given == present}
    return [(f, now) for f, given, now in alike if given == now or f not in in_use]
