"""`fleetrel calc risk`: the probability of failure in a single flight, and the inspections."""

from dataclasses import asdict, fields
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetrel.analysis.notes import note_of
from fleetrel.cli.output import Format, FormatOption, paragraph, print_object, print_rows, say
from fleetrel.errors import FleetrelError, InputError
from fleetrel.text import listed, nearest

if TYPE_CHECKING:
    from fleetrel.analysis.risk.model import RiskModel

app = typer.Typer()


class DefinitionName(StrEnum):
    """The definitions of the single-flight probability of failure."""

    lincoln = "lincoln"
    conditional = "conditional"


@app.command()
def risk(
    file: Annotated[Path, typer.Argument(help="Settings with a [location.risk] table.")],
    at: Annotated[
        str | None,
        typer.Option(metavar="AGES", help="Print the risk of the flights that end at these ages."),
    ] = None,
    curve: Annotated[
        bool, typer.Option("--curve", help="Print the risk at about 200 ages.")
    ] = False,
    findings: Annotated[
        bool,
        typer.Option("--findings", help="Print what each planned inspection is likely to find."),
    ] = False,
    schedule: Annotated[
        float | None,
        typer.Option(metavar="LIFE", help="Print the fewest inspections that reach this age."),
    ] = None,
    intervals: Annotated[
        bool, typer.Option("--intervals", help="Print the two deterministic intervals.")
    ] = False,
    location: Annotated[
        str | None, typer.Option(help="The location, if several have risk settings.")
    ] = None,
    definition: Annotated[
        DefinitionName | None, typer.Option(help="In place of that of the settings.")
    ] = None,
    inspections: Annotated[
        str | None,
        typer.Option(metavar="AGES", help="In place of the planned inspections; or `none`."),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """The risk that a crack breaks a part in one flight, and the inspections that limit it.

    With no option it prints a summary. Ages are in the unit of the location's basis.
    The exit status is 1 if --schedule finds that no schedule will do.

    \b
    Example:
      fleetrel calc risk fleet.toml --at 4615,4616
    """
    from fleetrel.analysis.risk.growth import deterministic_intervals
    from fleetrel.analysis.risk.location import NotionalPart

    if sum([at is not None, curve, findings, schedule is not None, intervals]) > 1:
        raise InputError("give one of --at, --curve, --findings, --schedule and --intervals")
    changes: dict[str, Any] = {"definition": definition.value} if definition else {}
    if inspections is not None:
        changes["inspections"] = (
            [] if inspections == "none" else _ages("--inspections", inspections)
        )
    if schedule is not None:
        changes["service_life"] = schedule
    model = _load_model(file, location, changes)

    if at is not None:
        part, ages = NotionalPart(model), _ages("--at", at)
        points = zip(part.curve(ages), part.notes(ages), strict=True)
        print_rows([asdict(point) | {"note": note_of(notes)} for point, notes in points], format)
    elif curve:
        _print_curve(model, format)
    elif findings or schedule is not None:
        _print_inspections(model, schedule, format)
    elif intervals:
        result = deterministic_intervals(model)
        values = {name: value for name, value in asdict(result).items() if name != "notes"}
        unit = model.length_unit
        print_object(values | {"length_unit": unit, "note": note_of(result.notes)}, format)
    else:
        _print_summary(model, format)


def _ages(option: str, text: str) -> list[float]:
    fault = InputError(f"{option} takes ages of 0 or more, such as 4615,4616, not {text!r}")
    words = [word.strip() for word in text.split(",")]
    try:
        ages = [float(word) for word in words]
    except ValueError:
        raise fault from None
    # 4,000 would otherwise be read as the ages 4 and 0.
    grouped = any(len(word) == 3 and word.isdigit() and word[0] == "0" for word in words)
    if grouped or not all(0 <= age <= 1e15 for age in ages):
        raise fault
    return ages


def _load_model(file: Path, name: str | None, changes: dict[str, Any]) -> "RiskModel":
    from fleetrel.intake.risk_tables import with_risk_tables
    from fleetrel.settings.parse import read_toml, validate
    from fleetrel.settings.risk import RiskSettings

    chosen = _choose_location(file, read_toml(file), name)
    source = f"{file}, location {chosen['name']}" if "name" in chosen else str(file)
    values = with_risk_tables(chosen, file.parent, say)["risk"]
    settings = validate(RiskSettings, values, source)
    if changes:
        settings = validate(RiskSettings, values | changes, "the options")
    # A location's basis is flight hours by default. A table on its own is in flights.
    is_in_flights = "name" not in chosen and settings.age_per_flight is None
    try:
        return settings.model(chosen.get("basis", "flights" if is_in_flights else "flight_hours"))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _choose_location(file: Path, settings: dict[str, Any], name: str | None) -> dict[str, Any]:
    from fleetrel.intake.risk_tables import locations_with_risk

    locations = list(locations_with_risk(settings))
    if not locations:
        raise InputError(f"{file}: no location has [location.risk] settings")
    names = [str(location.get("name", "")) for location in locations]
    chosen = [x for x, its in zip(locations, names, strict=True) if name in (None, its)]
    if not chosen:
        suggestion = nearest(name or "", names)
        raise InputError(f"{file}: no location {name!r} has risk settings; try {suggestion!r}")
    if len(chosen) > 1:
        raise InputError(f"{file}: {listed(names)} have risk settings; choose with --location")
    return {key: chosen[0][key] for key in ("name", "basis", "risk") if key in chosen[0]}


def _print_curve(model: "RiskModel", format: Format) -> None:
    from fleetrel.analysis.risk.location import assess_location

    result = assess_location(model)
    points = zip(result.curve, result.uninspected_curve, strict=True)
    print_rows([asdict(a) | {"sfpof_uninspected": b.sfpof} for a, b in points], format)


def _print_inspections(model: "RiskModel", service_life: float | None, format: Format) -> None:
    from fleetrel.analysis.risk.location import NotionalPart
    from fleetrel.analysis.risk.outputs import InspectionRisk

    part = NotionalPart(model)
    if service_life is None:
        inspections = part.inspections()
    elif (schedule := part.schedule(service_life)).inspections is None:
        raise FleetrelError(note_of([schedule.note]))
    else:
        inspections = list(schedule.inspections)
    if not inspections:
        say("No inspection is planned." if service_life is None else "No inspection is needed.")
    columns = [*(field.name for field in fields(InspectionRisk)), "definition"]
    print_rows([asdict(x) | {"definition": model.definition} for x in inspections], format, columns)


def _print_summary(model: "RiskModel", format: Format) -> None:
    from fleetrel.analysis.risk.location import assess_location

    result = assess_location(model, ages=[])
    schedule, intervals = result.schedule, result.intervals
    scheduled = schedule.inspections if schedule else None
    summary = {
        "definition": result.definition,
        "max_risk": result.max_risk,
        "limit_age": result.limit_age,
        "uninspected_limit_age": result.uninspected_limit_age,
        "service_life": model.service_life,
        "schedule": None if scheduled is None else [inspection.age for inspection in scheduled],
        "first_inspection": intervals.first_inspection,
        "repeat_interval": intervals.repeat_interval,
    }
    notes = [*result.notes, schedule.note if schedule else None, *intervals.notes]
    if format is Format.table:
        print_object(summary, format)
        for note in filter(None, notes):
            paragraph(note.text)
    else:
        print_object(summary | {"note": note_of(notes)}, format)
