"""`fleetrel plan` and `fleetrel plans`."""

import gc
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.cli.context import FleetOption, database
from fleetrel.cli.destination import Destination, FileFormat, FileFormatOption, OutputOption
from fleetrel.cli.output import (
    Format,
    FormatOption,
    Row,
    paragraph,
    print_json,
    print_rows,
    say,
    show,
)
from fleetrel.errors import InputError
from fleetrel.xlsx import Sheet

if TYPE_CHECKING:
    from fleetrel.assess.plans.outputs import Projection

_SEARCH_SECONDS, _MOST_SEARCH_SECONDS = 30.0, 600.0
_AIRCRAFT_PRINTED = 20
_ASSIGNMENT_COLUMNS = ["year", "tail", "mission", "hours", "fly_by"]


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A plan keeps every location in memory to its end, so a search for garbage finds none."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # or the next search would go through it all
        gc.enable()


@_without_collecting()
def plan(
    fleet: Annotated[str, typer.Argument(metavar="FLEET", help="The fleet's name.")],
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The flying programme.")],
    optimise: Annotated[
        bool,
        typer.Option("--optimise", help="Assign the missions so that the fleet lasts longest."),
    ] = False,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Stop that search after so long. [default: 30]"),
    ] = None,
    save: Annotated[
        bool, typer.Option("--save", help="Store the plan, for workers to keep current.")
    ] = False,
    format: FileFormatOption = FileFormat.table,
    output: OutputOption = None,
) -> None:
    """Project a flying programme year by year, and say how long the fleet sustains it.

    It starts today, from every record stored so far. CSV has the years; JSON and xlsx have all.

    Example: fleetrel plan trainer base.toml --optimise -o base.xlsx
    """
    from fleetrel.assess.plans.saved import plan_fleet
    from fleetrel.settings.parse import read_toml, validate
    from fleetrel.settings.plan import PlanFile
    from fleetrel.views.plans import headline

    if time_limit is not None and not optimise:
        raise InputError("--time-limit is for the search of --optimise")
    if time_limit is not None and not 0 < time_limit <= _MOST_SEARCH_SECONDS:
        raise InputError(f"--time-limit must be above 0 and at most {_MOST_SEARCH_SECONDS:g}")
    destination = Destination(format, output)
    settings = validate(PlanFile, read_toml(file), str(file)).plan
    seconds = (time_limit or _SEARCH_SECONDS) if optimise else None
    result = plan_fleet(database(), fleet, settings, seconds, save=save)
    if save:
        say(f"Saved the plan {settings.name!r}. The view latest_projections has it.")

    summary = _summary(fleet, settings.name, result)
    if destination.format is FileFormat.xlsx:
        destination.save_sheets([Sheet("summary", list(summary), [summary]), *_tables(result)])
        return
    with destination.printing() as printed:
        if printed is Format.json:
            notes = {"notes": [note._asdict() for note in result.notes]}
            print_json(
                {**summary, **{table.name: table.rows for table in _tables(result)}, **notes}
            )
        elif printed is Format.csv:
            print_rows([asdict(year) for year in result.years], printed)
            say(" ".join(filter(None, [headline(result), result.note])))
        else:
            paragraph(headline(result))
            _print_tables(result)


def _summary(fleet: str, name: str, result: "Projection") -> Row:
    """Programs read these keys, so a new one goes at the end."""
    limit = result.binding_limit
    return {
        "fleet": fleet,
        "plan": name,
        "starts_on": result.starts_on,
        "years_sustained": result.years_sustained,
        "reason": result.reason,
        "binding_location": limit and limit.location,
        "binding_limit": limit and limit.source,
        "binding_limit_name": limit and limit.name,
        "aircraft_at_start": result.aircraft_at_start,
        "min_aircraft": result.min_aircraft,
        "is_optimised": result.is_optimised,
        "years_shared_evenly": result.years_shared_evenly,
        "gain_years": result.gain_years,
        "gap_years": result.gap_years,
        "note": result.note,
    }


def _tables(result: "Projection") -> list[Sheet]:
    from fleetrel.assess.plans import outputs
    from fleetrel.views.plans import assignment_rows

    kinds = {
        "years": outputs.Year,
        "limits_reached": outputs.LimitReached,
        "left_out": outputs.LeftOut,
        "severities": outputs.SeverityUsed,
    }
    tables = [
        Sheet(name, [f.name for f in fields(kind)], [asdict(row) for row in getattr(result, name)])
        for name, kind in kinds.items()
    ]
    tables.insert(1, Sheet("assignments", _ASSIGNMENT_COLUMNS, list(assignment_rows(result))))
    return tables


def _print_tables(result: "Projection") -> None:
    def figures(value: float | None) -> float | None:
        return value and float(f"{value:.3g}")

    years = [
        {
            "year": year.year,
            "aircraft": year.aircraft_available,
            "hours": round(year.flight_hours),
            "short": round(year.hours_short),
            "inspections": year.inspections,
            "failures": figures(year.expected_failures),
            "cost": figures(year.cost),
            "retiring": year.retirements,
            "limits reached": year.limits_reached_at,
        }
        for year in result.years
    ]
    show()
    print_rows(years, Format.table)
    if result.gain_years:
        _print_first_year(result)
    if result.notes:
        show()
    for note in result.notes:
        paragraph(note.text)


def _print_first_year(result: "Projection") -> None:
    hours: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for each in result.assignments:
        hours[each.tail][each.mission] = round(each.hours[0], 1)
    missions = list(dict.fromkeys(each.mission for each in result.assignments))
    rows = [
        {"tail": tail, **{f"{name} h": own.get(name, 0.0) for name in missions}}
        for tail, own in hours.items()
    ]
    show("\nThe first year:")
    print_rows(rows[:_AIRCRAFT_PRINTED], Format.table)
    more = f"the other {len(rows) - _AIRCRAFT_PRINTED:,} aircraft and " * (
        len(rows) > _AIRCRAFT_PRINTED
    )
    show(f"JSON and xlsx have {more}the later years.")


def plans(
    fleet: FleetOption = None,
    remove: Annotated[
        str | None, typer.Option(metavar="PLAN", help="Delete this plan of the --fleet.")
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """List the saved plans, or remove one.

    Example: fleetrel plans --fleet trainer --remove base
    """
    from fleetrel.store import plans as stored

    if remove is not None:
        if fleet is None:
            raise InputError("--remove needs --fleet")
        with database().begin() as connection:
            stored.remove(connection, fleet, remove)
        say(f"Removed the plan {remove!r}.")
        return
    with database().connect() as connection:
        rows = stored.summaries(connection, fleet)
    if format is not Format.table:
        print_rows(rows, format)
    elif not rows:
        say("There is no saved plan: try `fleetrel plan FLEET FILE.toml --save`.")
    else:
        columns = "fleet", "plan", "is_optimised", "years_sustained", "starts_on", "is_stale"
        print_rows(rows, format, columns)
        show()
        for row in rows:
            paragraph(f"{row['fleet']}/{row['plan']}: {row['note']}")
