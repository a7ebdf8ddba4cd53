"""The `fleetrel` command. Commands import what they need when they run, so help is quick."""

import sys

import typer

from fleetrel.cli.output import say
from fleetrel.errors import FleetrelError, InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None)


def main() -> None:
    try:
        app()
    except FleetrelError as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
