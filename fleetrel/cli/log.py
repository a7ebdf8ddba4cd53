"""`fleetrel log`: one record at a time. Each option is the column of the same name in a file."""

import datetime as dt
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from fleetrel.cli.advice import command_line_wording, flag_of
from fleetrel.cli.context import database
from fleetrel.cli.file_options import date_option
from fleetrel.cli.output import say, show
from fleetrel.errors import InputError
from fleetrel.intake.files.faults import Fault, FaultyInputError
from fleetrel.intake.records.options import ImportOptions, Kind

app = typer.Typer(
    no_args_is_help=True, help="Enter one flight, finding or installation, checked as a file is."
)


def _value(metavar: str, help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help)


Fleet = Annotated[str, _value("NAME", "The aircraft's fleet.")]
Tail = Annotated[str, _value("NAME", "The aircraft.")]
Location = Annotated[str, _value("NAME", "The fatigue-critical location.")]
Position = Annotated[str | None, _value("NAME", "Which of the location's positions.")]
Day = Annotated[dt.datetime | None, date_option("Default: today.")]
AirframeHours = Annotated[str | None, _value("H", "The airframe's total. Default: from usage.")]
Replace = Annotated[bool, typer.Option("--replace", help="Correct the record with the same key.")]
Create = Annotated[bool, typer.Option("--create-aircraft", help="Add the tail if it is unknown.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Check, but store nothing.")]

_FURTHER = {
    Kind.usage: " If this is another flight of that day, give it a --record.",
    Kind.findings: " If this is another finding of that day, give it a --detail.",
}


@app.command()
def flight(
    context: typer.Context,
    fleet: Fleet,
    tail: Tail,
    date: Day = None,
    flight_hours: Annotated[
        str | None, _value("H", "This flight's time: 1.5 or 1:30.", "--flight-hours", "--hours")
    ] = None,
    flights: Annotated[
        str | None, _value("N", "Its landings. Default: unknown.", "--flights", "--landings")
    ] = None,
    takeoff: Annotated[str | None, _value("HH:MM", "Tells a day's flights apart.")] = None,
    landing: Annotated[str | None, _value("HH:MM", "With --takeoff, gives the time.")] = None,
    record: Annotated[str | None, _value("NAME", "Tells a day's records apart.")] = None,
    total_hours: Annotated[str | None, _value("H", "The airframe's total afterwards.")] = None,
    total_flights: Annotated[str | None, _value("N", "The airframe's total afterwards.")] = None,
    replace: Replace = False,
    create_aircraft: Create = False,
    dry_run: DryRun = False,
    mission: Annotated[str | None, _value("NAME", "The kind of flying, such as ferry.")] = None,
) -> None:
    """Log a flight, or a reading of the airframe's totals.

    Example: fleetrel log flight --fleet trainer --tail N123 --hours 1:30 --flights 3
    """
    if not (flight_hours or total_hours or (takeoff and landing)):
        raise InputError("give --hours, --total-hours, or --takeoff and --landing")
    _log(Kind.usage, context.params, "date")


@app.command()
def finding(
    context: typer.Context,
    fleet: Fleet,
    tail: Tail,
    location: Location,
    result: Annotated[str, _value("WORD", "no_crack, crack or failed.")],
    date: Day = None,
    position: Position = None,
    detail: Annotated[str | None, _value("NAME", "The hole or other detail.")] = None,
    crack_mm: Annotated[str | None, _value("MM", "The crack's size.")] = None,
    crack_in: Annotated[str | None, _value("INCHES", "The crack's size.")] = None,
    flight_hours: AirframeHours = None,
    flights: Annotated[str | None, _value("N", "The airframe's total flights.")] = None,
    details_inspected: Annotated[str | None, _value("N", "Default: all.")] = None,
    action: Annotated[str | None, _value("WORD", "repaired, replaced or modified.")] = None,
    modification: Annotated[str | None, _value("NAME", "With the action modified.")] = None,
    replace: Replace = False,
    create_aircraft: Create = False,
    dry_run: DryRun = False,
) -> None:
    """Log what an inspection found, or a failure.

    Example: fleetrel log finding --fleet trainer --tail N123 --location wing --result no_crack
    """
    _log(Kind.findings, context.params, "date")


@app.command()
def installation(
    context: typer.Context,
    fleet: Fleet,
    tail: Tail,
    location: Location,
    serial: Annotated[str, _value("S/N", "The part's serial number.")],
    installed_on: Annotated[
        dt.datetime | None, date_option("Default: today.", "--installed-on", "--date")
    ] = None,
    position: Position = None,
    removed_on: Annotated[dt.datetime | None, date_option("The day it came off again.")] = None,
    flight_hours: AirframeHours = None,
    part_number: Annotated[str | None, _value("P/N", "The part number.")] = None,
    prior_hours: Annotated[str | None, _value("H", "The part's total; 0 if it is new.")] = None,
    prior_flights: Annotated[str | None, _value("N", "The part's total flights.")] = None,
    prior_damage: Annotated[str | None, _value("D", "The part's total damage.")] = None,
    in_service_since: Annotated[
        dt.datetime | None, date_option("The day a used part first entered service.")
    ] = None,
    replace: Replace = False,
    create_aircraft: Create = False,
    dry_run: DryRun = False,
) -> None:
    """Log the fitting of a serialised part.

    A part that is on another aircraft must come off first: log that installation again, with
    --removed-on and --replace. Or import both halves of a swap as one file.

    \b
    Example:
      fleetrel log installation --fleet trainer --tail N123 --location wing \\
          --serial W-0071 --prior-hours 0
    """
    _log(Kind.installations, context.params, "installed_on")


def _log(kind: Kind, parameters: Mapping[str, Any], day: str) -> None:
    from fleetrel.intake.records.single import log_record

    values: dict[str, Any] = {
        k: v.date() if isinstance(v, dt.datetime) else v for k, v in parameters.items()
    }
    values[day] = values[day] or dt.date.today()
    switches = {name: values.pop(name) for name in ("replace", "create_aircraft", "dry_run")}
    try:
        result = log_record(database(), kind, values, ImportOptions(**switches))
    except FaultyInputError as error:
        raise InputError("\n".join([*map(_line, error.faults), error.outcome])) from None
    for label, remarks in ("note", result.notes), ("warning", result.warnings):
        for remark in remarks:
            say(f"{label}: {_line(remark)}")
    if result.created_aircraft:
        say(f"new aircraft: {result.created_aircraft[0]}")
    if result.unchanged:
        show(f"Nothing changed: this is already on record.{_FURTHER.get(kind, '')}")
    elif result.dry_run:
        show("Dry run: the record can be stored, but was not.")
    else:
        number, done = result.files[0].import_id, "Replaced" if result.replaced else "Logged"
        show(f"{done} for {values[day]}. `fleetrel undo {number}` takes it back.")


def _line(remark: Fault) -> str:
    cause = remark.worded(command_line_wording).cause
    return f"{flag_of(remark.column)}: {cause}" if remark.column else cause
