"""`fleetrel apply`: storing a fleet's settings, or seeing first what they would do."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.cli.advice import command_line_wording
from fleetrel.cli.context import database
from fleetrel.cli.output import Format, paragraph, print_rows, say, show

if TYPE_CHECKING:
    from fleetrel.assess.preview import Outlook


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
        changes = store_settings(connection, settings, prune=prune, wording=command_line_wording)
        return changes or ["Nothing changed."]

    if not dry_run:
        with database().begin() as connection:
            changes = store(connection)
        for change in changes:
            show(change)
        return

    from fleetrel.assess.preview import preview

    result = preview(database(), settings.fleet.name, store)
    for change in result.changes:
        show(change)
    for name, (before, after) in result.locations.items():
        show(f"\n{name}")
        _print_lives(before, after)
        _print_aircraft(before, after)
    say("This was a dry run: nothing is stored.")


def _print_lives(before: "Outlook | None", after: "Outlook") -> None:
    def values(outlook: "Outlook | None") -> dict[tuple[str, str], float | None]:
        if outlook is None:
            return {}
        found = {(f"{x.source} limit: {x.name}", x.unit): x.value for x in outlook.limits}
        return found | {(method, outlook.unit): life for method, life in outlook.lives.items()}

    old, new = values(before), values(after)
    rows = [
        {"life": key[0], "unit": key[1], "now": old.get(key), "would be": new.get(key)}
        for key in sorted(new | old, key=lambda key: "limit" not in key[0])
        if old.get(key) or new.get(key) or "limit" in key[0]
    ]
    print_rows(rows, Format.table)
    known = {doubt.doubt for doubt in before.doubts} if before else set()
    for doubt in after.doubts:
        if doubt.doubt not in known:
            paragraph(f"New doubt: {doubt.message} Meanwhile: {doubt.assumed}")


def _print_aircraft(before: "Outlook | None", after: "Outlook") -> None:
    rows = []
    for tail, new in after.aircraft.items():
        old = before.aircraft[tail] if before else None
        if old is None or old.state != new.state:
            rows.append(
                {
                    "tail": tail,
                    "state now": old.state if old else None,
                    "would be": new.state,
                    "hours left now": old.remaining_flight_hours if old else None,
                    "would have": new.remaining_flight_hours,
                }
            )
    show()
    if rows:
        print_rows(rows, Format.table)
    else:
        show("No aircraft would change state.")
