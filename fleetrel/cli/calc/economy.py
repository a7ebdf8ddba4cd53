"""`fleetrel calc`: the economic life, and the fits that give its settings."""

from dataclasses import asdict, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fleetrel.analysis.notes import note_of
from fleetrel.cli.file_options import (
    ColumnOption,
    DecimalOption,
    EncodingOption,
    SheetOption,
    file_options,
)
from fleetrel.cli.output import Format, FormatOption, print_object, print_rows, say, show
from fleetrel.errors import InputError
from fleetrel.text import nearest

if TYPE_CHECKING:
    import pandas as pd

    from fleetrel.intake.files.columns import Column, FileOptions
    from fleetrel.settings import LocationSettings
    from fleetrel.settings.base import Table
    from fleetrel.settings.economy import EconomySettings

app = typer.Typer()

_MAX_SWEEP = 200
_LIFE_COLUMNS = "economic_life window_start exceedance_probability life_gain_ratio cost_ratio"
_PLAN_COLUMNS = "first_inspection repeat_interval inspections expected_cost peak_exceedance"


class SizeUnit(StrEnum):
    """The units in which crack sizes are reported."""

    mm = "mm"
    inch = "in"


_MM = {SizeUnit.mm: 1.0, SizeUnit.inch: 25.4}
_SPELLINGS = {SizeUnit.mm: ("mm",), SizeUnit.inch: ("in", "inch", "inches")}
# Units that are converted to each of ours, with how many of them make one.
_FRACTIONS: dict[SizeUnit, dict[str, float]] = {
    SizeUnit.mm: {"cm": 0.1, "um": 1000, "µm": 1000, "microns": 1000},
    SizeUnit.inch: {"mil": 1000, "mils": 1000, "thou": 1000},
}
_SIZE_WORDS = ("size", "length", "crack", "crack_size", "crack_length", "flaw", "flaw_size", "a")

UnitOption = Annotated[
    SizeUnit | None,
    typer.Option("--unit", help="The unit of the sizes, if their header does not give it."),
]


@app.command("economic-life")
def economic_life(
    file: Annotated[Path, typer.Argument(help="Settings with a [location.economy] table.")],
    location: Annotated[str | None, typer.Option(help="Only this location.")] = None,
    sweep: Annotated[
        str | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="Repeat for each value of one economy key: a list 1,2,4 or FROM:TO:COUNT.",
        ),
    ] = None,
    curve: Annotated[
        bool, typer.Option("--curve", help="Print exceedance, gain and cost against age.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """The design economic life, and the inspection plan if the settings have a goal.

    \b
    Example:
      fleetrel calc economic-life fleet.toml --sweep repair_limit_mm=0.76,1.0,1.24
    """
    rows: list[dict[str, Any]] = []
    for place, economy in _economies(file, location):
        variants = _swept(economy, sweep) if sweep is not None else [({}, economy)]
        for swept, settings in variants:
            head = {"location": place.name, **swept, "unit": place.basis}
            rows += [head | row for row in _life_rows(settings, curve)]
    names = [name for name in {name: None for row in rows for name in row} if name != "note"]
    columns = names if curve else [*names, "note"]
    print_rows([dict.fromkeys(columns) | row for row in rows], format, columns)


@app.command()
def growth(
    file: Annotated[Path, typer.Argument(help="Columns specimen, time, and size_mm or size_in.")],
    unit: UnitOption = None,
    per_basis_unit: Annotated[
        float,
        typer.Option(
            help="The file's time in one unit of the location's basis, such as cycles per hour."
        ),
    ] = 1.0,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Fit the growth settings to crack sizes measured against time.

    \b
    Example:
      fleetrel calc growth coupons.csv --per-basis-unit 25
    """
    from fleetrel.analysis.economy.growth_fit import GrowthRecord, fit_growth, growth_life
    from fleetrel.intake.files.columns import Column
    from fleetrel.settings.economy import GrowthSettings

    if not 0 < per_basis_unit < float("inf"):
        raise InputError(f"--per-basis-unit must be above 0, not {per_basis_unit:g}")
    times = ("cycles", "hours", "flight_hours", "equivalent_hours", "flights")
    frame, _ = _read_with_sizes(
        file,
        [
            Column("specimen", "text", synonyms=("coupon", "article", "test")),
            Column("time", synonyms=times, sign="non_negative"),
        ],
        unit,
        file_options(encoding=encoding, decimal=decimal, sheet=sheet, column=column),
    )
    fit = fit_growth(
        [
            GrowthRecord(str(label), rows.time.to_numpy() / per_basis_unit, rows.mm.to_numpy())
            for label, rows in frame.groupby("specimen", sort=False)
        ]
    )
    if fit.growth is None:
        raise InputError(f"{file}: {fit.note}")
    values = asdict(fit.growth)
    span = float(frame.mm.min()), float(frame.mm.max())
    mean, deviation = growth_life(fit.growth, *span)
    time_unit = frame.attrs["headers"]["time"] + (
        f" ÷ {per_basis_unit:g}" if per_basis_unit != 1 else ""
    )
    fields = values | {
        "time_unit": time_unit,
        "specimens": fit.specimens,
        "measurements": fit.measurements,
        "from_mm": span[0],
        "to_mm": span[1],
        "life_mean": mean,
        "life_deviation": deviation,
        "note": fit.note,
    }
    line = _settings_line("growth", GrowthSettings, values, f"sizes in mm, time in {time_unit}")
    _print_fit(fields, line, format)


@app.command()
def detection(
    file: Annotated[Path, typer.Argument(help="Columns size_mm or size_in, and hit (1 or 0).")],
    unit: UnitOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    sheet: SheetOption = None,
    column: ColumnOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Fit the detection settings to hit/miss trials, with a90 and a90/95.

    Sizes are printed in the file's unit. nu is always for sizes in mm, as the settings are.

    \b
    Example:
      fleetrel calc detection trials.csv --unit in
    """
    from fleetrel.analysis.economy.detection_fit import fit_detection
    from fleetrel.intake.files.columns import Column
    from fleetrel.settings.economy import DetectionSettings

    outcomes = {
        "hit": ("1", "yes", "true", "found", "detected"),
        "miss": ("0", "no", "false", "missed"),
    }
    frame, unit = _read_with_sizes(
        file,
        [Column("hit", "text", synonyms=("hit_miss", "found", "detected"), choices=outcomes)],
        unit,
        file_options(encoding=encoding, decimal=decimal, sheet=sheet, column=column),
    )
    fit = fit_detection(frame.mm, frame.hit == "hit")
    if fit.nu is None:
        raise InputError(f"{file}: {fit.note}")
    sizes_mm = {
        "a50": fit.a50_mm,
        "a90": fit.a90_mm,
        "a90_95_wald": fit.a90_wald_mm,
        "a90_95_profile": fit.a90_profile_mm,
    }
    values = {"nu": fit.nu, "m": fit.m}
    fields = (
        values
        | {name: size and size / _MM[unit] for name, size in sizes_mm.items()}
        | {"size_unit": unit.value, "trials": fit.trials, "hits": fit.hits, "note": fit.note}
    )
    _print_fit(
        fields, _settings_line("detection", DetectionSettings, values, "sizes in mm"), format
    )


def _economies(file: Path, name: str | None) -> "list[tuple[LocationSettings, EconomySettings]]":
    from fleetrel.intake.settings_file import load_settings

    locations = load_settings(file).locations
    chosen = [location for location in locations if name in (None, location.name)]
    if not chosen:
        suggestion = nearest(name or "", [location.name for location in locations])
        raise InputError(f"{file} has no location {name!r}; the nearest is {suggestion!r}")
    if found := [(location, location.economy) for location in chosen if location.economy]:
        return found
    where = "no location has" if name is None else f"the location {name!r} has no"
    raise InputError(f"{file}: {where} [location.economy] settings")


def _life_rows(settings: "EconomySettings", curve: bool) -> list[dict[str, Any]]:
    from fleetrel.analysis.economy.life import economic_life
    from fleetrel.analysis.economy.plan import plan_inspections

    model = settings.model()
    life = economic_life(model)
    if curve:
        return [asdict(point) for point in life.curve]
    row = {name: getattr(life, name) for name in _LIFE_COLUMNS.split()}
    notes = [life.note]
    if model.plan:
        plan = plan_inspections(model, model.plan)
        row |= {name: getattr(plan, name) for name in _PLAN_COLUMNS.split()}
        notes.append(plan.note)
    return [row | {"note": note_of(notes)}]


def _swept(
    economy: "EconomySettings", sweep: str
) -> "list[tuple[dict[str, float], EconomySettings]]":
    """The settings for each value, all checked before any is worked out."""
    from fleetrel.settings.parse import validate

    word, _, text = (part.strip() for part in sweep.partition("="))
    dumped = economy.model_dump(exclude_none=True)
    holders = {name: dumped for name, value in dumped.items() if not isinstance(value, dict)}
    for name, table in dumped.items():
        if isinstance(table, dict):
            holders |= {f"{name}.{key}": table for key in table}
    # Top-level keys come first, so a bare max_exceedance is not the plan's.
    key = next((key for key in holders if word in (key, key.rpartition(".")[2])), None)
    if key is None:
        raise InputError(
            f"--sweep: these settings have no key {word!r}; the nearest is {nearest(word, holders)}"
        )
    variants = []
    for value in _sweep_values(text):
        number = int(value) if key == "details" and value.is_integer() else value
        holders[key][key.rpartition(".")[2]] = number
        variants.append(({key: number}, validate(type(economy), dumped, "--sweep")))
    return variants


def _sweep_values(text: str) -> list[float]:
    try:
        if ":" not in text:
            return [float(word) for word in text.split(",")]
        first, last, count = text.split(":")
        start, stop, steps = float(first), float(last), int(count) - 1
    except ValueError:
        raise InputError(
            f"--sweep takes KEY=1,2,4 or KEY=FROM:TO:COUNT, not the values {text!r}"
        ) from None
    if not 0 < steps < _MAX_SWEEP:
        raise InputError(f"--sweep: COUNT must be from 2 to {_MAX_SWEEP}, not {steps + 1}")
    return [float(f"{start + (stop - start) * step / steps:.12g}") for step in range(steps + 1)]


def _read_with_sizes(
    file: Path, columns: "list[Column]", unit: SizeUnit | None, options: "FileOptions"
) -> "tuple[pd.DataFrame, SizeUnit]":
    """The columns, with the sizes as `mm`, and the file's unit. A unit is never guessed."""
    from fleetrel.intake.files.columns import Column, read_columns

    def size(name: str, synonyms: tuple[str, ...], own: SizeUnit | None) -> "Column":
        column = Column(name, synonyms=synonyms, required=False, sign="positive", units=())
        if own is None:
            return column
        spellings = _SPELLINGS[own]
        # A header that is only a unit, such as "inches", can be nothing but the sizes.
        bare = () if name == "size" else (*spellings, *_FRACTIONS[own])
        return replace(column, units=spellings, conversions=_FRACTIONS[own], fallbacks=bare)

    size_columns = [size("size", _SIZE_WORDS, unit)]
    units: dict[str, SizeUnit | None] = {"size": unit}
    for known, spellings in _SPELLINGS.items():
        endings = (*spellings, *_FRACTIONS[known])
        synonyms = tuple(f"{word}_{ending}" for word in _SIZE_WORDS for ending in endings)
        size_columns.append(size(f"size_{known}", synonyms, known))
        units[f"size_{known}"] = known
    frame = read_columns(file, columns + size_columns, options, notify=say)

    present = [name for name in units if name in frame]
    if len(present) != 1:
        raise InputError(
            f"{file}: give one column of sizes, named size_mm or size_in, or name its header with "
            "--column size_mm=HEADER or --column size_in=HEADER"
        )
    stated, header = units[present[0]], frame.attrs["headers"][present[0]]
    if stated is None:
        raise InputError(f"{file}: the column {header} has no unit; give --unit mm or --unit in")
    if unit not in (None, stated):
        raise InputError(f"{file}: the column {header} is in {stated}, but --unit says {unit}")
    return frame.assign(mm=frame[present[0]] * _MM[stated]), stated


def _settings_line(
    key: str, table: "type[Table]", values: dict[str, Any], units: str
) -> str | None:
    """The line to paste into [location.economy]; None if the settings would refuse it."""
    from fleetrel.settings.parse import validate

    try:
        validate(table, values, key)
    except InputError as error:
        say(f"warning: this fit is outside the range of the settings. {error}")
        return None
    pairs = ", ".join(f"{name} = {value:.6g}" for name, value in values.items())
    return f"{key} = {{ {pairs} }}  # {' '.join(units.split())}"


def _print_fit(fields: dict[str, Any], settings_line: str | None, format: Format) -> None:
    if format is not Format.table:
        print_object(fields | {"settings": settings_line}, format)
        return
    print_object({name: value for name, value in fields.items() if name != "note"}, format)
    if fields["note"]:
        show(f"\n{fields['note']}")
    if settings_line:
        show(f"\n# Paste into [location.economy]:\n{settings_line}")
