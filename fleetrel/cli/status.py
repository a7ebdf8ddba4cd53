"""Commands that read results."""

import sys
from collections.abc import Iterator, Sequence
from typing import Annotated

import typer

from fleetrel.cli.context import FleetOption, database
from fleetrel.cli.output import Format, FormatOption, Row, paragraph, print_rows, say, show
from fleetrel.cli.service import Role, silence_of
from fleetrel.environment import read_environment
from fleetrel.errors import FleetrelError

_UNITS = {"flight_hours": "h", "equivalent_hours": "eq. h", "flights": "flights"}
_STATES = {
    "cracked": "cracked",
    "exceeded": "past the limit",
    "due_soon": "due soon",
    "unknown": "with no known limit",
}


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
    from fleetrel.store.queries import location_overview, require_fleet

    with database().connect() as connection:
        require_fleet(connection, fleet)
        rows = location_overview(connection, fleet)
    if format is not Format.table:
        print_rows(rows, format)
    elif rows:
        print_overview(rows)
    else:
        say("There is no fleet yet: try `fleetrel demo`, or `fleetrel apply FILE.toml`.")
    if check:
        problems = [problem for row in rows for problem in _problems(row)]
        if read_environment().expects_workers():
            problems += filter(None, map(silence_of, Role))
        if problems:
            raise FleetrelError("\n  ".join(["the check failed:", *problems]))


def print_overview(rows: Sequence[Row]) -> None:
    table = [
        {
            "fleet": row["fleet"],
            "location": row["location"],
            "safe life": row["safe_life"],
            "unit": _UNITS.get(str(row["unit"])),
            "next due": row["next_due"],
            "hours left": _rounded(row["remaining_flight_hours"]),
            "limit date": row["limit_date"],
            "work": "STALE" if row["work"] in ("pending", "running") else row["work"],
        }
        for row in rows
    ]
    print_rows(table, Format.table)
    remarks = [f"{r['fleet']}/{r['location']}: {text}" for r in rows if (text := _remarks(r))]
    if remarks:
        show()
    for remark in remarks:
        paragraph(remark)


def _rounded(hours: object) -> float | None:
    return round(hours, 1) if isinstance(hours, float) else None


def _remarks(row: Row) -> str:
    counts = ", ".join(f"{row[state]:,} {words}" for state, words in _STATES.items() if row[state])
    error = row["last_error"] and f"The last attempt failed: {row['last_error']}"
    old = "The states are old: run `fleetrel assess`." if _is_old(row) else None
    return " ".join(filter(None, [counts and f"{counts}.", old, row["note"], error]))


def _is_old(row: Row) -> bool:
    """Whether scheduled reassessments have been missed; states move with the calendar."""
    allowed = max(2 * read_environment().reassess_seconds, 2 * 86_400)
    return bool((row["seconds_since_checked"] or 0) > allowed)


def _problems(row: Row) -> Iterator[str]:
    place = f"{row['fleet']}/{row['location']}"
    if row["work"] == "failed":
        yield f"{place} has failed: {row['last_error']}"
    elif row["is_stale"]:
        yield f"{place} is stale"
    elif _is_old(row):
        days = row["seconds_since_checked"] // 86_400
        yield f"{place} has not been reassessed for {days:.0f} days"
    for state in "cracked", "exceeded":
        if row[state]:
            yield f"{place} has {row[state]:,} aircraft {_STATES[state]}"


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
