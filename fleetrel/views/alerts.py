"""The destinations of alerts, and what is wrong with any. It is light enough for `status`."""

from collections.abc import Iterator, Sequence

from fleetrel.store.queries import AnyConnection, Row, fetch
from fleetrel.text import counted


def read_destinations(connection: AnyConnection, fleet: str | None = None) -> list[Row]:
    """The rows of `alert_destinations` that hear of `fleet`, or all of them, in order of name."""
    query = """SELECT * FROM public.alert_destinations
        WHERE coalesce(fleet = :fleet, true) ORDER BY destination"""
    return fetch(connection, query, fleet=fleet)


def alert_failures(destinations: Sequence[Row]) -> Iterator[str]:
    """A clause for each of these `destinations` that is not getting its alerts."""
    for row in destinations:
        name, since = row["destination"], row["waiting_since"]
        waiting = f"{row['waiting']:,} waiting since {since:%Y-%m-%d %H:%M}" if since else ""
        match row["state"]:
            case "no_url":
                yield f"alerts to {name} have no URL, as a backup holds none"
            case "no_fleet":
                yield f"alerts to {name} are for the fleet {row['fleet']}, which no longer exists"
            case "failing":
                facts = ", ".join(filter(None, [counted(row["attempts"], "attempt"), waiting]))
                cause = row["last_error"] or "an attempt was cut short"
                yield f"alerts to {name} are failing ({facts}): {cause}"
            case "overdue":
                yield f"alerts to {name} are overdue ({waiting}): no worker has sent them"
