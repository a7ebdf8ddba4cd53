"""`fleetrel status` and `fleetrel sql`."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.analysis.notes import note_of
from fleetrel.assess.states import STATE_WORDS, STATES
from fleetrel.cli.context import FleetOption, database
from fleetrel.cli.output import Format, FormatOption, Row, paragraph, print_rows, say, show
from fleetrel.cli.service import Role, silence_of
from fleetrel.environment import read_environment
from fleetrel.errors import FleetrelError

if TYPE_CHECKING:
    from fleetrel.views.status import LocationStatus

_UNITS = {"flight_hours": "h", "equivalent_hours": "eq. h", "flights": "flights"}
_STATES_OF_CONCERN = STATES[: STATES.index("ok")]


def status(
    fleet: FleetOption = None,
    check: Annotated[
        bool,
        typer.Option(
            "--check",
            help="Fail on stale or failed work, on an aircraft that is cracked or past its "
            "limit, and on a service that should be running and is not.",
        ),
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Show limits, the next aircraft due, and stale or failed work.

    Example: fleetrel status --check
    """
    from fleetrel.views.notices import check_failures
    from fleetrel.views.status import read_statuses

    with database().connect() as connection:
        statuses = read_statuses(connection, fleet)
    if format is not Format.table:
        print_rows([_record(each) for each in statuses], format)
    elif statuses:
        print_rows([_table_row(each) for each in statuses], format)
        _print_remarks(statuses)
    else:
        say("There is no fleet yet: try `fleetrel demo`, or `fleetrel apply FILE.toml`.")
    if check:
        failures = [failure for each in statuses for failure in check_failures(each)]
        if read_environment().expects_workers():
            failures += filter(None, map(silence_of, Role))
        if failures:
            raise FleetrelError("\n  ".join(["the check failed:", *failures]))


def _record(status: "LocationStatus") -> Row:
    """A location as JSON or CSV. Programs read these keys, so a new one goes at the end."""
    from fleetrel.views import notices

    since = status.since_checked
    told = [*notices.staleness(status), *notices.warnings_of(status), notices.quiet_log(status)]
    return {
        "fleet": status.fleet,
        "location": status.location,
        "method": status.method,
        "safe_life": status.safe_life,
        "unit": status.unit,
        "next_due": status.next_due,
        "remaining_flight_hours": status.remaining_flight_hours,
        "limit_date": status.limit_date,
        "due_soon": status.states["due_soon"],
        "exceeded": status.states["exceeded"],
        "cracked": status.states["cracked"],
        "unknown": status.states["unknown"],
        "work": status.work,
        "is_stale": status.is_stale,
        "pending_since": status.pending_since,
        "last_error": status.last_error,
        "seconds_since_checked": None if since is None else since.total_seconds(),
        "note": status.note,
        "notices": [notice._asdict() for notice in told if notice],
    }


def _table_row(status: "LocationStatus") -> Row:
    hours = status.remaining_flight_hours
    return {
        "fleet": status.fleet,
        "location": status.location,
        "safe life": status.safe_life,
        "unit": _UNITS.get(status.unit or ""),
        "next due": status.next_due,
        "hours left": None if hours is None else round(hours, 1),
        "limit date": status.limit_date,
        "work": "STALE" if status.work in ("pending", "running") else status.work,
    }


def _print_remarks(statuses: Sequence["LocationStatus"]) -> None:
    from fleetrel.views import notices

    remarks: dict[tuple[str, ...], str | None] = {}
    for each in statuses:
        counts = ", ".join(
            f"{each.states[state]:,} {STATE_WORDS[state]}"
            for state in _STATES_OF_CONCERN
            if each.states[state]
        )
        # A fleet's own line comes once, before those of its locations.
        remarks[(each.fleet,)] = note_of([notices.quiet_log(each)])
        remarks[each.fleet, each.location] = note_of(
            [
                counts and f"{counts}.",
                *notices.warnings_of(each),
                "Run `fleetrel assess`." if each.is_old else None,
                *notices.staleness(each),
            ]
        )
    if any(remarks.values()):
        show()
    for subject, remark in remarks.items():
        if remark:
            paragraph(f"{'/'.join(subject)}: {remark}")


def sql(
    query: Annotated[str, typer.Argument(help="The SQL, or - to read it from standard input.")],
    write: Annotated[bool, typer.Option("--write", help="Allow it to change data.")] = False,
    format: FormatOption = Format.table,
) -> None:
    """Run SQL, read-only unless told.

    Example: fleetrel sql "SELECT * FROM latest_safe_lives" --format csv
    """
    from fleetrel.store.queries import run_sql

    answer = run_sql(database(), sys.stdin.read() if query == "-" else query, write=write)
    if answer.columns or format is Format.json:
        print_rows(answer.rows, format, answer.columns)
    if not answer.columns:
        say(answer.status)
