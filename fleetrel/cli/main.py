"""The `fleetrel` command. Commands import what they need when they run, so help is quick."""

import atexit
import gc
import io
import os
import sys
import warnings
from typing import Annotated

import typer

from fleetrel.cli import (
    admin,
    alerts,
    calc,
    decisions,
    demo,
    due,
    evidence,
    importing,
    log,
    part,
    plan,
    records,
    rename,
    report,
    serve,
    service,
    settings,
    status,
    users,
)
from fleetrel.cli.advice import command_line_wording
from fleetrel.cli.context import close_databases
from fleetrel.cli.output import say, show
from fleetrel.errors import FleetrelError, InputError

_READS_FILES = {"import", "log", "calc"}

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        from fleetrel.version import program_version

        show(f"fleetrel {program_version()}")
        raise typer.Exit


@app.callback()
def fleetrel(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Safe and economic fatigue lives for an aircraft fleet, kept current in PostgreSQL.

    Start with `fleetrel demo`. Each command's --help has an example.

    Exit status: 0 done, 2 bad input, 1 anything else.
    """


app.command()(demo.demo)
app.command()(settings.apply)
app.command("import")(importing.import_command)
app.add_typer(log.app, name="log")
for command in (
    records.records,
    records.undo,
    serve.serve,
    service.up,
    service.down,
    service.assess,
    service.wait,
    status.status,
    due.due,
    status.sql,
    part.part,
    plan.plan,
    plan.plans,
    report.report,
    evidence.explain,
    evidence.verify,
    decisions.confirm,
    decisions.exclude,
    decisions.approve,
    decisions.withdraw,
    rename.rename,
    service.worker,
    service.scheduler,
    service.ping,
    admin.migrate,
    admin.url,
    admin.backup,
    admin.restore,
    users.grant,
    users.port,
):
    app.command()(command)
app.add_typer(alerts.app, name="alerts")
app.add_typer(calc.app, name="calc")


def _list_in_full(group: typer.Typer) -> None:
    """Have summaries wrapped in the list of commands, and not cut short."""
    for entry in group.registered_commands:
        entry.short_help = (entry.callback.__doc__ or "").partition("\n")[0]
    for inner in group.registered_groups:
        _list_in_full(inner.typer_instance or typer.Typer())


_list_in_full(app)


def main(arguments: list[str] | None = None) -> None:
    """Run the command in `arguments`, by default the process's own, and exit with its status."""
    # Before numpy loads: the work is many small problems, and workers are processes.
    for threads in "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS":
        os.environ.setdefault(threads, "1")
    gc.set_threshold(50_000)  # imports and fleets make many objects and few cycles
    atexit.register(gc.freeze)  # spares the collection of them all at exit
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack a tail's letters
    try:
        with warnings.catch_warnings():
            # What a library warns of in a file is either harmless or reported as a fault.
            if _READS_FILES.intersection((arguments or sys.argv[1:])[:1]) and not sys.warnoptions:
                warnings.showwarning = lambda *_, **__: None
            app(arguments, prog_name="fleetrel")
    except Exception as error:
        known = error if isinstance(error, FleetrelError) else _database_error(error)
        if known is None:
            raise
        say(f"error: {known.worded(command_line_wording)}")
        sys.exit(2 if isinstance(known, InputError) else 1)
    finally:
        close_databases()


def _database_error(error: Exception) -> FleetrelError | None:
    from fleetrel.store.connection import explain_failure

    return explain_failure(error)
