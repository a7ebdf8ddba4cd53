"""`fleetrel demo`: the main job from start to end."""

import datetime as dt
import shlex
import shutil
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.cli.context import close_databases, database
from fleetrel.cli.output import Format, paragraph, print_rows, say, show
from fleetrel.environment import read_environment

if TYPE_CHECKING:
    from sqlalchemy import Engine

_WAIT_SECONDS = 300


def demo(
    remove: Annotated[bool, typer.Option("--remove", help="Remove the demo fleets.")] = False,
    templates: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Only write the demo's input files, to copy from."),
    ] = None,
) -> None:
    """Run the main job on two demo fleets, with real workers.

    It loads a published example and a synthetic fleet, shows their limits, logs a crack by SQL
    and shows the limit move. It writes demo-synthetic.html here and stops what it started.

    Example: fleetrel demo --templates examples
    """
    from fleetrel.demo import files, steps
    from fleetrel.local.service import Service
    from fleetrel.workers.startup import bring_up

    if templates:
        for folder in files.write_files(templates, dt.date.today()):
            show(str(folder))
        return
    service = Service(read_environment())
    with service.borrowed():
        if remove:
            say(f"Removed {' and '.join(steps.remove_fleets(database())) or 'nothing'}.")
        else:
            say("Importing the demo fleets...")
            say(f"Imported {steps.load_fleets(database()):,} records. Starting the workers...")
            bring_up(service)
            _tour(database())
        close_databases()


def _tour(engine: "Engine") -> None:
    from fleetrel.demo import steps
    from fleetrel.demo.files import SYNTHETIC
    from fleetrel.report.page import write_report
    from fleetrel.store.health import wait_for_workers
    from fleetrel.store.queries import run_sql

    def run(title: str, statement: str) -> None:
        show()
        paragraph(title)
        show(f"\n{textwrap.indent(statement, '    ')};\n")
        answer = run_sql(engine, statement, write=True)
        if answer.columns:
            print_rows(answer.rows, Format.table, answer.columns)

    wait_for_workers(engine, _WAIT_SECONDS, steps.FLEETS)
    run(
        "He's worked example. The published method, fused, has less than its 90% confidence.",
        steps.LIVES_OF_HE,
    )
    run("A synthetic fleet of 60 aircraft. Its computed lives:", steps.GOVERNING_LIVES)
    decided = steps.approve_the_wing(engine)
    wait_for_workers(engine, _WAIT_SECONDS, steps.FLEETS)
    run(f"An engineer approves: {decided.subject} The wing's limits:", steps.LIMITS_OF_THE_WING)
    run("The aircraft due first:", steps.DUE_FIRST)
    run("Inspections have found cracks earlier than designed for:", steps.ECONOMIC_LIVES)
    run("The splice is flown on inspections. The risk of the next flight:", steps.RISKS)
    steps.save_the_plan(engine)
    wait_for_workers(engine, _WAIT_SECONDS, steps.FLEETS)
    run("A planner saves a flying programme. The fleet can fly it for:", steps.YEARS_SUSTAINED)
    run("Now a crack is found in a wing. It is logged by plain SQL:", steps.LOG_A_CRACK)
    say("Waiting for the workers...")
    wait_for_workers(engine, _WAIT_SECONDS, steps.FLEETS)
    run("The wing's computed life has moved, with no further command:", steps.GOVERNING_LIVES)
    run("And so have the aircraft:", steps.DUE_FIRST)
    run("And the saved plan:", steps.YEARS_SUSTAINED)
    run("A crack so early contradicts the tests, which is for an engineer to settle:", steps.DOUBTS)
    show("\nThe fleets stay: try `fleetrel status`. `fleetrel demo --remove` removes them.")
    page = Path(f"{SYNTHETIC}.html").absolute()
    write_report(engine, SYNTHETIC, page)
    show(f"The engineer's report is {page}")
    # After `make demo`, the program is in an environment that has not been activated.
    beside = Path(sys.executable).with_name("fleetrel")
    program = "fleetrel" if shutil.which("fleetrel") else shlex.quote(str(beside))
    show("To open the live pages, run this and follow the address that it prints:")
    show(f"\n    {program} up --detach && {program} serve")
