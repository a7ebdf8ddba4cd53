"""`fleetrel due`: every limit and inspection in one list."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.cli.context import database
from fleetrel.cli.destination import Destination, FileFormat, FileFormatOption, OutputOption
from fleetrel.cli.output import Format, Row, paragraph, print_rows, say, show
from fleetrel.text import listed
from fleetrel.xlsx import Sheet

if TYPE_CHECKING:
    from fleetrel.views.due import DueList


def due(
    fleet: Annotated[str | None, typer.Argument(help="Default: every fleet.")] = None,
    within: Annotated[
        str | None,
        typer.Option(
            metavar="SPAN",
            help="Only what falls due in 30d, 6w, 12m or 2y, or in 100h of flying. "
            "What is overdue or not known is always listed.",
        ),
    ] = None,
    format: FileFormatOption = FileFormat.table,
    output: OutputOption = None,
) -> None:
    """List every limit, inspection and economic limit, overdue first.

    Example: fleetrel due trainer --within 12m -o due.xlsx
    """
    from fleetrel.store.connection import one_snapshot
    from fleetrel.views.due import COLUMNS, Span, read_due

    destination = Destination(format, output)
    span = None if within is None else Span.parse(within)
    with database().connect() as connection, one_snapshot(connection):
        found = read_due(connection, fleet, span)
    records = [{name: getattr(item, name) for name in COLUMNS} for item in found.items]
    if destination.format is FileFormat.table:
        with destination.printing():
            _print_list(found)
    elif destination.format is FileFormat.xlsx:
        about = {"as_of": found.today, "within": span and str(span), "warning": _staleness(found)}
        destination.save_sheets(
            [Sheet("due", COLUMNS, records), Sheet("about", list(about), [about])]
        )
    else:
        destination.give_rows("due", records, COLUMNS)
    if found.stale and (output or format is not FileFormat.table):
        say(f"warning: {_staleness(found)}")


def _staleness(found: "DueList") -> str | None:
    if not found.stale:
        return None
    return (
        f"STALE: changes to {listed(found.stale, 10)} are not in this list, and may bring items "
        "forward. Run `fleetrel assess`."
    )


def _print_list(found: "DueList") -> None:
    notes: dict[str, int] = {}
    rows: list[Row] = [
        {
            "fleet": item.fleet,
            "tail": item.tail,
            "location": item.location,
            "part": item.part or None,
            "item": item.title,
            "hours left": _rounded_down(item.flight_hours_left),
            "due date": item.due_date,
            "earliest": item.due_date_earliest,
            "status": (item.status.upper() if item.urgency == "overdue" else item.status)
            + ", STALE" * item.is_stale,
            "note": item.note and notes.setdefault(item.note, len(notes) + 1),
        }
        for item in found.items
    ]
    if rows:
        unneeded = {name for name in ("part", "note") if not any(row[name] for row in rows)}
        if all(item.due_date_earliest == item.due_date for item in found.items):
            unneeded.add("earliest")
        if len({item.fleet for item in found.items}) == 1:
            unneeded.add("fleet")
        print_rows(rows, Format.table, [name for name in rows[0] if name not in unneeded])
        show()
    for note, number in notes.items():
        paragraph(f"{number}: {note}")
    span = f" within {found.within}" if found.within else ""
    paragraph(f"Due{span}, as of {found.today}: {found.tally or 'nothing'}.")
    if warning := _staleness(found):
        paragraph(warning)


def _rounded_down(hours: float | None) -> float | None:
    return None if hours is None else math.floor(round(hours * 10, 6)) / 10
