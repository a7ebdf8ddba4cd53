"""`fleetrel status` and `fleetrel sql`."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.analysis.notes import note_of
from fleetrel.assess.states import STATE_WORDS, STATES
from fleetrel.cli.context import FleetOption, database
from fleetrel.cli.destination import Destination, FileFormat, FileFormatOption, OutputOption
from fleetrel.cli.limits_and_doubts import doubt_record, limit_records, limit_sentence, print_doubt
from fleetrel.cli.output import Format, Row, paragraph, print_rows, say, show
from fleetrel.cli.service import Role, silence_of
from fleetrel.environment import read_environment
from fleetrel.errors import FleetrelError
from fleetrel.text import counted, listed
from fleetrel.views.numbers import is_next_to_zero

if TYPE_CHECKING:
    from fleetrel.views.status import LocationStatus

_UNITS = {"flight_hours": "h", "equivalent_hours": "eq. h", "flights": "flights"}
_STATES_OF_CONCERN = STATES[: STATES.index("ok")]
_DOUBTS_PRINTED, _DOUBTS_IN_A_RECORD = 5, 20


def status(
    fleet: FleetOption = None,
    check: Annotated[
        bool,
        typer.Option(
            "--check",
            help="Fail on stale or failed work, on an aircraft that is cracked or past its "
            "limit, on an open doubt or an overdue inspection, on alerts that are failing or "
            "overdue, and on a service that should be running and is not.",
        ),
    ] = False,
    format: FileFormatOption = FileFormat.table,
    output: OutputOption = None,
) -> None:
    """Show limits, the next aircraft due, open doubts, and stale or failed work.

    Example: fleetrel status --check
    """
    from fleetrel.local.servers import open_connection
    from fleetrel.views.alerts import alert_failures, read_destinations
    from fleetrel.views.notices import check_failures
    from fleetrel.views.status import read_statuses

    destination = Destination(format, output)
    with open_connection(read_environment()) as connection:
        statuses = read_statuses(connection, fleet)
        unsent = list(alert_failures(read_destinations(connection, fleet)))
    if destination.format is FileFormat.table:
        with destination.printing():
            _print_statuses(statuses)
    else:
        records = [_record(each) for each in statuses]
        if destination.format is FileFormat.xlsx:
            records = [_for_reading(each) for each in records]
        destination.give_rows("status", records)
    for failure in () if check else unsent:
        say(f"warning: {failure}.")
    if check:
        failures = [*check_failures(statuses), *unsent]
        if read_environment().expects_workers():
            failures += filter(None, map(silence_of, Role))
        if failures:
            raise FleetrelError("\n  ".join(["the check failed:", *failures]))


def _print_statuses(statuses: Sequence["LocationStatus"]) -> None:
    if not statuses:
        say("There is no fleet yet: try `fleetrel demo`, or `fleetrel apply FILE.toml`.")
        return
    print_rows([_table_row(each) for each in statuses], Format.table)
    for name, locations in groupby(statuses, lambda each: each.fleet):
        _print_fleet(name, list(locations))


def _for_reading(record: Row) -> Row:
    """A record as a sheet shows it, with its notices as sentences and no empty lists."""
    notices = " ".join(notice["text"] for notice in record["notices"])
    return {
        name: None if value in ([], {}, "") else value
        for name, value in {**record, "notices": notices}.items()
    }


def _record(status: "LocationStatus") -> Row:
    """A location as JSON or CSV. Programs read these keys, so a new one goes at the end."""
    from fleetrel.views import notices
    from fleetrel.views.doubts import open_doubts

    since, brief = status.since_checked, status.brief
    computed = brief if brief and brief.has_computed_life else None
    first = brief.headline if brief else None
    told = [*notices.staleness(status), *notices.warnings_of(status), notices.quiet_log(status)]
    doubts = open_doubts([status])[:_DOUBTS_IN_A_RECORD]
    return {
        "fleet": status.fleet,
        "location": status.location,
        "method": status.method if computed or not brief else None,
        "safe_life": computed and computed.safe_life,
        "unit": brief and brief.unit,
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
        "note": (computed and computed.note) if brief else notices.Notice.NOT_ASSESSED().text,
        "notices": [notice._asdict() for notice in told if notice],
        "limit": first.figure.value if first else None,
        "limit_unit": first.figure.unit if first else None,
        "limit_source": first.limit.source if first else None,
        "limit_name": first.limit.name if first else None,
        "limits": limit_records(brief.limits, status.bound_by) if brief else [],
        "serial": status.serial,
        "position": status.position,
        "parts_fitted": status.parts_fitted,
        "on_the_shelf": dict(status.on_the_shelf),
        "modifications": [asdict(each) for each in brief.modifications] if brief else [],
        "inspection_overdue": list(status.inspection_overdue),
        "open_doubts": len(status.open_doubts),
        "doubts": [doubt_record(status.fleet, each.doubt) for each in doubts],
    }


def _table_row(status: "LocationStatus") -> Row:
    hours = status.remaining_flight_hours
    value, unit = status.brief.headline.figure if status.brief else (None, "")
    return {
        "fleet": status.fleet,
        "location": status.location,
        "safe life": 0.0 if is_next_to_zero(value) else value,
        "unit": _UNITS.get(unit, unit),
        "next due": status.next_due,
        "hours left": None if hours is None else round(hours, 1),
        "limit date": status.limit_date,
        "work": "STALE" if status.work in ("pending", "running") else status.work,
    }


def _print_fleet(fleet: str, statuses: Sequence["LocationStatus"]) -> None:
    from fleetrel.views import notices
    from fleetrel.views.doubts import by_kind, open_doubts

    quiet = notices.quiet_log(statuses[0])
    remarks = {each.location: [*_remarks(each), *_limits_and_parts(each)] for each in statuses}
    if quiet or any(remarks.values()):
        show()
    if quiet:
        paragraph(f"{fleet}: {quiet.text}")
    for location, lines in remarks.items():
        if lines:
            paragraph(f"{fleet}/{location}: {lines[0]}")
        for line in lines[1:]:
            paragraph(line, indent=2)
    if doubts := open_doubts(statuses):
        show()
        paragraph(f"{fleet} has {counted(len(doubts), 'open doubt')}:")
        for shared in doubts[:_DOUBTS_PRINTED]:
            print_doubt(fleet, shared.doubt, shared.locations)
        if rest := doubts[_DOUBTS_PRINTED:]:
            more = f"{len(rest):,} more ({by_kind(rest)}) are in the view latest_doubts."
            paragraph(more, indent=2)


def _remarks(status: "LocationStatus") -> Iterator[str]:
    from fleetrel.views import notices

    counts = ", ".join(
        f"{status.states[state]:,} {STATE_WORDS[state]}"
        for state in _STATES_OF_CONCERN
        if status.states[state]
    )
    if counts:
        yield f"{counts}."
    yield from (notice.text for notice in notices.warnings_of(status))
    if status.is_old:
        yield "Run `fleetrel assess`."
    if stale := note_of(notices.staleness(status)):
        yield stale


def _limits_and_parts(status: "LocationStatus") -> Iterator[str]:
    brief = status.brief
    if brief is None:
        return
    for limit in brief.limits if brief.has_other_limits else ():
        yield limit_sentence(limit, status.bound_by(limit))
    if status.parts_fitted is not None:
        shelf = f" ({listed(list(status.on_the_shelf))})" if status.on_the_shelf else ""
        part = ", ".join(filter(None, [status.position, status.serial]))
        due = f" Next due on {status.next_due}: {part}." if part else ""
        yield (
            f"Parts: {status.parts_fitted:,} fitted, {len(status.on_the_shelf):,} on the shelf"
            f"{shelf}.{due}"
        )
    yield from (modification.text for modification in brief.modifications)


def sql(
    query: Annotated[str, typer.Argument(help="The SQL, or - to read it from standard input.")],
    write: Annotated[bool, typer.Option("--write", help="Allow it to change data.")] = False,
    format: FileFormatOption = FileFormat.table,
    output: OutputOption = None,
) -> None:
    """Run SQL, read-only unless told.

    Example: fleetrel sql "SELECT * FROM latest_safe_lives" --format csv
    """
    from fleetrel.store.queries import run_sql

    destination = Destination(format, output)
    answer = run_sql(database(), sys.stdin.read() if query == "-" else query, write=write)
    if answer.columns or output or format is FileFormat.json:
        destination.give_rows("sql", answer.rows, answer.columns)
    if not answer.columns:
        say(answer.status)
