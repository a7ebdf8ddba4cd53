"""`fleetrel apply`: storing a fleet's settings, or seeing first what they would do."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.cli.advice import command_line_wording
from fleetrel.cli.context import database
from fleetrel.cli.output import Format, paragraph, print_rows, say, show

if TYPE_CHECKING:
    from fleetrel.views.preview import Comparison


def apply(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="A fleet's settings.")],
    prune: Annotated[
        bool,
        typer.Option("--prune", help="Remove locations that it lacks, if they have no records."),
    ] = False,
    dry_run: Annotated[
        bool,
        typer.Option(
            "--dry-run", help="Show what would happen to lives and aircraft; store nothing."
        ),
    ] = False,
    reason: Annotated[
        str | None, typer.Option("--reason", help="Why. It stays on record with your name.")
    ] = None,
) -> None:
    """Create or update a fleet from its settings. Prints each value that changes, defaults too.

    `fleetrel demo --templates DIR` writes settings to start from.

    Example: fleetrel apply fleet.toml --dry-run
    """
    from sqlalchemy import Connection

    from fleetrel.intake.apply import store_settings
    from fleetrel.intake.settings_file import load_settings

    settings = load_settings(file, say)

    def store(connection: Connection) -> list[str]:
        changes = store_settings(
            connection, settings, prune=prune, wording=command_line_wording, reason=reason
        )
        return changes or ["Nothing changed."]

    if not dry_run:
        with database().begin() as connection:
            changes = store(connection)
        for change in changes:
            show(change)
        return

    from fleetrel.assess.preview import preview
    from fleetrel.views.preview import compare

    result = preview(database(), settings.fleet.name, store)
    for change in result.changes:
        show(change)
    for compared in compare(result):
        show(f"\n{compared.location}")
        _print_lives(compared)
        _print_aircraft(compared)
    say("This was a dry run: nothing is stored.")


def _print_lives(compared: "Comparison") -> None:
    rows = [
        {"life": life.name, "unit": life.unit, "now": life.now, "would be": life.would_be}
        for life in compared.lives
    ]
    print_rows(rows, Format.table)
    for doubt in compared.new_doubts:
        paragraph(f"New doubt: {doubt.message} Meanwhile: {doubt.assumed}")


def _print_aircraft(compared: "Comparison") -> None:
    rows = [
        {
            "tail": each.tail,
            "state now": each.now.state if each.now else None,
            "would be": each.would_be.state,
            "hours left now": each.now.remaining_flight_hours if each.now else None,
            "would have": each.would_be.remaining_flight_hours,
        }
        for each in compared.aircraft
        if each.changes_state
    ]
    show()
    if rows:
        print_rows(rows, Format.table)
    else:
        show("No aircraft would change state.")
