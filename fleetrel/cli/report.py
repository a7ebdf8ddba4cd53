"""`fleetrel report`: the engineer's report."""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

from fleetrel.cli.context import database
from fleetrel.cli.output import say


def report(
    fleet: str,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.html", help="The file to write.")
    ],
    as_of: Annotated[
        dt.datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"], metavar="DATE", help="What was believed at the end of this day."
        ),
    ] = None,
) -> None:
    """Write a fleet's report. It is one HTML page that needs no network and prints well.

    It shows the stored results and marks any that are stale. To bring them up to date first, run
    `fleetrel assess`.

    Example: fleetrel report trainer -o trainer.html
    """
    from fleetrel.report.page import render, write_page
    from fleetrel.text import listed
    from fleetrel.views.fleet import read_fleet
    from fleetrel.views.past import read_fleet_as_of

    if as_of:
        results = read_fleet_as_of(database(), fleet, as_of.date())
    else:
        results = read_fleet(database(), fleet)
    write_page(render(results), output)
    say(f"Wrote {output}.")
    if stale := [location.name for location in results.stale]:
        say(f"It shows {listed(stale)} as stale: run `fleetrel assess`, then write it again.")
