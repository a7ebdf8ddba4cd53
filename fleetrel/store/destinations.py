"""The destinations of alerts, which only the owner manages."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import Connection, delete, func, select, text, update
from sqlalchemy.dialects.postgresql import insert

from fleetrel.errors import FleetrelError, InputError
from fleetrel.store.access import has_owners_rights
from fleetrel.store.alert_models import DestinationRow, FailureRow, PeakRow, UrlRow
from fleetrel.store.connection import SCHEMA, driver
from fleetrel.store.queries import require_fleet
from fleetrel.text import listed

_RESTORED = (
    "The database has been restored from a backup. Earlier alerts may no longer hold, and "
    "alarms that had cleared may be open again: check the fleet's status."
)


class Subscription(NamedTuple):
    """What a destination hears of. A `fleet` or `kinds` of None means all."""

    fleet: str | None = None
    kinds: list[str] | None = None
    pages_url: str | None = None
    digest_at: dt.time | None = None
    digest_within: str = "30d"


def require_owner(connection: Connection) -> None:
    """Raise FleetrelError unless the connected user may manage destinations."""
    if not has_owners_rights(connection):
        raise FleetrelError("only the owner of the fleetrel schema can manage alerts")


def names(connection: Connection) -> list[str]:
    """Every destination's name."""
    return list(connection.scalars(select(DestinationRow.name).order_by(DestinationRow.name)))


def require_destination(connection: Connection, name: str) -> None:
    """Raise InputError unless it exists. The name is not repeated, in case it is a URL."""
    require_owner(connection)
    if name not in (known := names(connection)):
        raise InputError(f"there is no such destination; there are {listed(known, 10) or 'none'}")


def save(connection: Connection, name: str, url: str, service: str, wanted: Subscription) -> None:
    """Add a destination, or change the one of that name. What waits for it stays."""
    require_fleet(connection, wanted.fleet)
    due_at = getattr(func, SCHEMA).next_time_of_day(wanted.digest_at)
    values = {**wanted._asdict(), "service": service, "digest_due_at": due_at}
    new = insert(DestinationRow).values(name=name, **values)
    connection.execute(new.on_conflict_do_update(index_elements=["name"], set_=values))
    set_url(connection, name, url, service)


def set_url(connection: Connection, name: str, url: str, service: str) -> None:
    """Give a destination its URL, and have what waits for it tried at the next sweep."""
    afresh = {"attempts": 0, "started_at": None, "retry_at": None, "last_error": None}
    connection.execute(
        update(DestinationRow).filter_by(name=name).values(service=service, **afresh)
    )
    connection.execute(delete(UrlRow).filter_by(destination=name))
    # A server can be set to log statements and their parameters, but not the rows of a COPY.
    statement = f"COPY {SCHEMA}.alert_url (destination, url) FROM STDIN"
    with driver(connection).cursor() as cursor, cursor.copy(statement) as copy:
        copy.write_row((name, url))


def end_pause(connection: Connection, name: str) -> None:
    """Have a failing destination tried at the next sweep."""
    connection.execute(update(DestinationRow).filter_by(name=name).values(retry_at=None))


def url_of(connection: Connection, name: str) -> str:
    """A destination's URL. Raises FleetrelError if it has none."""
    if url := connection.scalar(select(UrlRow.url).filter_by(destination=name)):
        return url
    raise FleetrelError(f"{name} has no URL, since a backup holds none")


def remove(connection: Connection, name: str) -> None:
    """Delete a destination, with its URL and all that waits for it."""
    connection.execute(delete(DestinationRow).filter_by(name=name))
    connection.execute(delete(UrlRow).filter_by(destination=name))
    if not names(connection):  # these are not kept up while no one listens
        connection.execute(delete(PeakRow))
        connection.execute(delete(FailureRow))


@contextmanager
def kept_through_restore(connection: Connection) -> Iterator[None]:
    """Surround a restore. Destinations that have a URL stay as they are, and are told of it."""
    if not connection.scalar(text(f"SELECT to_regclass('{SCHEMA}.alert_url')")):
        yield
        return
    ours = f"(SELECT destination FROM {SCHEMA}.alert_url)"
    kept = {
        table: connection.scalar(
            text(f"""SELECT CAST(jsonb_agg(to_jsonb(t) ORDER BY id) AS text)
                FROM {SCHEMA}.{table} t WHERE {name} IN {ours}""")
        )
        for table, name in (("alert_destination", "name"), ("alert_outbox", "destination"))
    }
    yield
    connection.execute(text(f"DELETE FROM {SCHEMA}.alert_destination WHERE name IN {ours}"))
    for table, rows in kept.items():
        # With new ids, as the backup's rows may have the old ones.
        put_back = text(f"""
            WITH renumbered AS MATERIALIZED (
                SELECT kept || jsonb_build_object(
                    'id', nextval(pg_get_serial_sequence('{SCHEMA}.{table}', 'id'))) AS kept
                FROM jsonb_array_elements(CAST(:rows AS jsonb)) AS kept)
            INSERT INTO {SCHEMA}.{table}
            SELECT t.* FROM renumbered, jsonb_populate_record(NULL::{SCHEMA}.{table}, kept) t""")
        connection.execute(put_back, {"rows": rows})
    tell = text(f"""INSERT INTO {SCHEMA}.alert_outbox (destination, fleet, kind, message)
        SELECT name, fleet, 'restored', :message FROM {SCHEMA}.alert_destination
        WHERE name IN {ours}""")
    connection.execute(tell, {"message": _RESTORED})
