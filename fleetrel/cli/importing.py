"""`fleetrel import`."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.analysis.loads.units import LoadUnit
from fleetrel.cli.advice import command_line_wording
from fleetrel.cli.context import database
from fleetrel.cli.file_options import (
    ColumnOption,
    DateOrderOption,
    DecimalOption,
    EncodingOption,
    SheetOption,
    date_option,
    file_options,
)
from fleetrel.cli.output import Format, FormatOption, print_rows, say
from fleetrel.errors import InputError
from fleetrel.intake.files.faults import (
    FAULTS_SHOWN,
    Fault,
    FaultyInputError,
    first_lines,
    write_faults,
)
from fleetrel.intake.records.options import ImportOptions, Kind, TimeUnit
from fleetrel.text import printable

if TYPE_CHECKING:
    from fleetrel.intake.records.importer import ImportResult

_QUIET_SECONDS = 2.0
_ALL_FAULTS = "--faults FILE.csv lists them all."


def _key_option(name: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(
        f"--{name}", metavar="NAME", help=f"The {name} of every row, for a file without the column."
    )
    return option


def import_command(
    context: typer.Context,
    kind: Annotated[Kind, typer.Argument(help="What the files hold.")],
    files: Annotated[list[Path], typer.Argument(help="CSV, TSV or xlsx; - is standard input.")],
    fleet: Annotated[str | None, _key_option("fleet")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check, but store nothing.")] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite stored records that differ.")
    ] = False,
    skip_invalid: Annotated[
        bool, typer.Option("--skip-invalid", help="Store the good rows and list the others.")
    ] = False,
    create_aircraft: Annotated[
        bool,
        typer.Option("--create-aircraft", help="Add the aircraft of unknown tails."),
    ] = False,
    faults: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Write every fault and warning to this file."),
    ] = None,
    tail: Annotated[str | None, _key_option("tail")] = None,
    date: Annotated[
        datetime | None, date_option("The date of every row, for a file without the column.")
    ] = None,
    record: Annotated[str | None, _key_option("record")] = None,
    location: Annotated[str | None, _key_option("location")] = None,
    article: Annotated[str | None, _key_option("article")] = None,
    load_column: Annotated[
        str | None, typer.Option(metavar="HEADER", help="The column of a history's loads.")
    ] = None,
    load_offset: Annotated[
        float | None,
        typer.Option(help="Add this to every load, mean or level. Default: 1 for NormAc, else 0."),
    ] = None,
    steady_load: Annotated[
        float, typer.Option(help="Exceedances above this load are peaks; those below, valleys.")
    ] = 1.0,
    load_unit: Annotated[
        LoadUnit | None,
        typer.Option(help="The loads' unit. Accelerations become g; `other` stays as written."),
    ] = None,
    valid_range: Annotated[
        str | None,
        typer.Option(
            metavar="LOW:HIGH",
            help="A history's true samples, in the file's unit. Any others are missing.",
        ),
    ] = None,
    invalid_value: Annotated[
        list[str] | None,
        typer.Option(
            metavar="VALUE", help="What the recorder writes for a lost sample. May be repeated."
        ),
    ] = None,
    time_unit: Annotated[
        TimeUnit | None, typer.Option(help="The unit of a history's times, if its header has none.")
    ] = None,
    join_sessions: Annotated[
        bool,
        typer.Option("--join-sessions", help="A log's power-on sessions are all of one record."),
    ] = False,
    profile: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Use these saved options. Any that are given here win."),
    ] = None,
    save_profile: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Save the options for the next file from this source."),
    ] = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    date_order: DateOrderOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Load records from files. It stores all of them or, if any has a fault, none.

    A record that is already stored changes nothing. Damage and loads belong to the usage record
    with the same tail, date and record, so import the usage first.

    \b
    Examples:
      fleetrel import aircraft aircraft.csv --fleet trainer
      fleetrel import usage march.xlsx april.xlsx --fleet trainer --dry-run
      fleetrel import usage totals.csv --fleet trainer --faults faults.csv
      fleetrel import usage may.csv --fleet trainer --date-order dmy --save-profile club
      fleetrel import usage june.csv --profile club
      fleetrel import findings corrected.csv --fleet trainer --replace
      fleetrel import history garmin_log.csv --fleet trainer --tail N123 --record 2
      fleetrel import cycles rig.csv --fleet trainer --location wing-root --article FT1
    """
    from fleetrel.intake.records.importer import import_files

    if faults and faults.exists() and any(f.exists() and faults.samefile(f) for f in files):
        raise InputError(f"--faults would overwrite {faults}, which is being imported")
    chosen = [*(column or ()), *([f"load={load_column}"] if load_column else [])]
    source = context.get_parameter_source("steady_load")
    options = ImportOptions(
        fleet=fleet,
        dry_run=dry_run,
        replace=replace,
        skip_invalid=skip_invalid,
        create_aircraft=create_aircraft,
        tail=tail,
        date=date.date() if date else None,
        record=record,
        location=location,
        article=article,
        load_offset=load_offset,
        steady_load=steady_load if source and source.name != "DEFAULT" else None,
        load_unit=load_unit,
        valid_range=None if valid_range is None else _range(valid_range),
        invalid_values=tuple(invalid_value or ()),
        file=file_options(
            encoding=encoding, decimal=decimal, date_order=date_order, sheet=sheet, column=chosen
        ),
        time_unit=time_unit,
        join_sessions=join_sessions,
        profile=profile,
        save_profile=save_profile,
    )
    if faults:  # a path that cannot be written must fail before anything is stored
        write_faults(faults, [])
    engine = database()
    try:
        with _progress() as progress:
            result = import_files(engine, kind, files, options, progress)
    except FaultyInputError as error:
        if faults:
            write_faults(faults, _worded(error.faults))
        elif len(error.faults) > FAULTS_SHOWN:
            raise FaultyInputError(error.faults, f"{error.outcome} {_ALL_FAULTS}".strip()) from None
        raise
    if faults:
        warnings = [w._replace(cause=f"warning: {w.cause}") for w in result.warnings]
        write_faults(faults, _worded([*result.faults, *warnings]))
    _report(result, format, listed=faults is not None)
    if save_profile and not dry_run:
        say(f"The options are saved as the profile {save_profile.strip()!r}.")


def _range(text: str) -> tuple[float, float]:
    low, _, high = text.partition(":")
    try:
        return float(low), float(high)
    except ValueError:
        raise InputError(f"--valid-range takes LOW:HIGH, such as -2:6, not {text!r}") from None


def _report(result: "ImportResult", format: Format, listed: bool) -> None:
    for label, remarks in (
        ("note", result.notes),
        ("warning", result.warnings),
        ("skipped", result.faults),
    ):
        _say_each(label, remarks)
    if not listed and max(len(result.warnings), len(result.faults)) > FAULTS_SHOWN:
        say(_ALL_FAULTS)
    if tails := result.created_aircraft:
        more = ", ..." if len(tails) > 10 else ""
        say(f"new aircraft ({len(tails):,}): {', '.join(tails[:10])}{more}")
    rows = [asdict(file) for file in result.files]
    hidden = ["sha256"] if format is Format.table else []
    print_rows(rows, format, [name for name in rows[0] if name not in hidden])
    if result.dry_run:
        say("Dry run: nothing was stored.")


def _worded(remarks: Sequence[Fault]) -> list[Fault]:
    return [remark.worded(command_line_wording) for remark in remarks]


def _say_each(label: str, remarks: Sequence[Fault]) -> None:
    for line in first_lines(_worded(remarks)):
        say(f"{label}: {line}")


@contextmanager
def _progress() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal; elsewhere a line now and then, and nothing for a short import."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("reading", total=1.0)
            yield lambda stage, share: bar.update(
                task, description=printable(stage), completed=min(share, 0.99)
            )
        return
    last_said = time.monotonic()

    def now_and_then(stage: str, share: float) -> None:
        nonlocal last_said
        if time.monotonic() - last_said >= _QUIET_SECONDS:
            last_said = time.monotonic()
            say(f"{printable(stage)}: {share:.0%}")

    yield now_and_then
