"""`fleetrel alerts`: where events and the daily digest are sent."""

import datetime as dt
import re
import sys
from typing import Annotated

import typer

from fleetrel.cli.context import FleetOption, database
from fleetrel.cli.output import Format, FormatOption, Row, print_rows, say
from fleetrel.errors import InputError

app = typer.Typer(no_args_is_help=True, help="Send events to e-mail, chat or a webhook.")

Name = Annotated[str, typer.Argument(help="The destination's name, which every role can see.")]
Url = Annotated[
    str | None,
    typer.Argument(
        help="An Apprise URL. Leave it out to give it at a prompt or on standard input, which "
        "keeps it out of the shell's history."
    ),
]


@app.command()
def add(
    name: Name,
    url: Url = None,
    fleet: FleetOption = None,
    kind: Annotated[
        list[str] | None,
        typer.Option(help="Only this kind of event; may be repeated. `none` is for a digest."),
    ] = None,
    digest: Annotated[
        str | None,
        typer.Option(metavar="HH:MM", help="Also send what is due, daily by the database's clock."),
    ] = None,
    within: Annotated[str, typer.Option(help="How far ahead the digest looks.")] = "30d",
    pages: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Link to the pages at this address.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Change the destination that has this name.")
    ] = False,
) -> None:
    """Add a destination for the events from now on.

    Example: fleetrel alerts add engineering --fleet trainer --digest 07:00
    """
    from fleetrel.alerts.sending import service_of
    from fleetrel.store import destinations
    from fleetrel.views.due import Span

    if not re.fullmatch(r"\w[\w.-]{0,39}", name):
        raise InputError("the name comes first: up to 40 letters, digits, dots, dashes or _")
    span = Span.parse(within)
    wanted = destinations.Subscription(
        fleet=fleet,
        kinds=_kinds(kind, digest),
        pages_url=_address(pages),
        digest_at=_time_of_day(digest),
        digest_within=f"{span.amount}{span.unit[0]}",
    )
    engine = database()
    with engine.begin() as connection:
        destinations.require_owner(connection)
        if name in destinations.names(connection) and not replace:
            raise InputError(f"there is already a destination {name}: --replace changes it")
    secret = _read_url(url)
    service = service_of(secret)
    with engine.begin() as connection:
        destinations.save(connection, name, secret, service, wanted)
    say(f"Workers will send alerts to {name} ({service}). Try it: fleetrel alerts test {name}")


def _kinds(given: list[str] | None, digest: str | None) -> list[str] | None:
    from fleetrel.alerts.wording import KINDS

    if given == ["none"] and digest:
        return []
    if not set(given or ()) <= set(KINDS):
        raise InputError(f"a kind is one of {', '.join(KINDS)}; or none alone, with --digest")
    return [kind for kind in KINDS if kind in given] if given else None


def _address(given: str | None) -> str | None:
    if given is not None and not re.fullmatch(r"https?://[\w.:\[\]-]+(/[\w.~%/-]*)?", given):
        raise InputError("the pages' address is http:// or https://, a host, and perhaps a path")
    return given and given.rstrip("/")


def _time_of_day(given: str | None) -> dt.time | None:
    try:
        return None if given is None else dt.datetime.strptime(given, "%H:%M").time()
    except ValueError:
        raise InputError("the digest's time is from 00:00 to 23:59") from None


def _read_url(given: str | None) -> str:
    if given not in (None, "-"):
        return str(given).strip()
    if sys.stdin.isatty():
        return str(typer.prompt("Apprise URL", hide_input=True, err=True)).strip()
    return sys.stdin.read().strip()


@app.command("set-url")
def set_url(name: Name, url: Url = None) -> None:
    """Give a destination a new URL, and keep all else.

    Example: fleetrel alerts set-url engineering < url.txt
    """
    from fleetrel.alerts.sending import service_of
    from fleetrel.store import destinations

    engine = database()
    with engine.begin() as connection:
        destinations.require_destination(connection, name)
    secret = _read_url(url)
    service = service_of(secret)
    with engine.begin() as connection:
        destinations.require_destination(connection, name)
        destinations.set_url(connection, name, secret, service)
    say(f"Workers will send alerts to {name} ({service}), beginning with any that wait.")


@app.command("list")
def list_destinations(format: FormatOption = Format.table) -> None:
    """Show each destination and how its sending goes, but never its URL.

    Example: fleetrel alerts list
    """
    from fleetrel.views.alerts import alert_failures, read_destinations

    with database().connect() as connection:
        rows = read_destinations(connection)
    if format is not Format.table:
        print_rows(rows, format)
    elif rows:
        print_rows([_table_row(row) for row in rows], format)
    else:
        say("There is no destination, so no one is told of events: try `fleetrel alerts add`.")
    for failure in alert_failures(rows):
        say(f"warning: {failure}.")


def _table_row(row: Row) -> Row:
    def minute(moment: dt.datetime | None) -> str:
        return f"{moment:%Y-%m-%d %H:%M}" if moment else ""

    return {
        "destination": row["destination"],
        "service": row["service"],
        "fleet": row["fleet"] or "all",
        "kinds": "all" if row["kinds"] is None else ", ".join(row["kinds"]) or "none",
        "state": row["state"],
        "waiting": row["waiting"],
        "last sent": minute(row["last_sent_at"]),
        "next try": minute(row["next_try_at"]),
        "next digest": minute(row["next_digest_at"]),
    }


@app.command()
def test(name: Name) -> None:
    """Send a test message now, from this machine.

    Example: fleetrel alerts test engineering
    """
    from fleetrel.alerts import sending, wording
    from fleetrel.store import destinations

    engine = database()
    with engine.begin() as connection:
        destinations.require_destination(connection, name)
        url = destinations.url_of(connection, name)
    sending.send(url, wording.TEST)
    with engine.begin() as connection:
        destinations.end_pause(connection, name)
    say(f"{name} accepted a test message.")


@app.command()
def remove(name: Name) -> None:
    """Remove a destination, with whatever waits for it.

    Example: fleetrel alerts remove engineering
    """
    from fleetrel.store import destinations
    from fleetrel.views.alerts import read_destinations

    with database().begin() as connection:
        destinations.require_destination(connection, name)
        waiting = {row["destination"]: row["waiting"] for row in read_destinations(connection)}
        destinations.remove(connection, name)
    say(f"Removed {name}" + (f", with {waiting[name]:,} not yet sent." if waiting[name] else "."))
