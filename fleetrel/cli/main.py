"""The `fleetrel` command. Commands import what they need when they run, so help is quick."""

import os
import sys

import typer

from fleetrel.cli.context import close_databases
from fleetrel.cli.output import say
from fleetrel.errors import FleetrelError, InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None)


@app.callback()
def fleetrel() -> None:
    """Safe and economic fatigue lives for an aircraft fleet."""


def main(arguments: list[str] | None = None) -> None:
    # Before numpy loads: the work is many small problems, and workers are processes.
    for threads in "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS":
        os.environ.setdefault(threads, "1")
    try:
        app(arguments, prog_name="fleetrel")
    except Exception as error:
        known = error if isinstance(error, FleetrelError) else _database_error(error)
        if known is None:
            raise
        say(f"error: {known}")
        sys.exit(2 if isinstance(known, InputError) else 1)
    finally:
        close_databases()


def _database_error(error: Exception) -> FleetrelError | None:
    from fleetrel.store.connection import explain_failure

    return explain_failure(error)
