"""Reading the table files that `[location.risk]` names into the settings themselves."""

import copy
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from fleetrel.analysis.risk.tables import COLUMNS, TableName, table_fault
from fleetrel.errors import Advice, Remedy
from fleetrel.intake.files.columns import Column, Fault, FaultyInputError, FileOptions, read_columns
from fleetrel.intake.files.options import DecimalMark
from fleetrel.settings.base import Table
from fleetrel.settings.parse import validate

_SIZES = ("size", "crack", "crack size", "crack length", "length", "flaw size", "a")
_LENGTH_UNITS = {"mm": ("mm",), "in": ("in", "inch", "inches")}
_FLIGHTS = ("flights", "flight", "flight cycles", "fc")
_HOURS = ("hours", "hour", "hrs", "h", "flight hours", "fh", "equivalent hours", "efh")
_VALUES = {
    "geometry": ("K/σ", "K/sigma", "K/stress", "K/S", "ksig", "k over sigma", "k per sigma"),
    "strength": ("residual strength", "critical stress", "stress"),
}


class _TableFile(Table):
    """A table's file, with whatever the file itself leaves open."""

    file: str = Field(min_length=1, pattern="^[^\x00]*$")
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    columns: dict[str, str] = Field(default_factory=dict)


def with_risk_tables(
    settings: Mapping[str, Any], folder: Path, notify: Callable[[str], None] | None = None
) -> dict[str, Any]:
    """A copy of parsed settings in which each file of a risk table is replaced by its rows.

    Anything else, valid or not, is left for the settings' own validation.

    Args:
        settings: A settings file as `read_toml` gives it.
        folder: That file's folder, to which the tables' paths are relative.
        notify: Is told of ignored columns and of rows passed over. A command must show these.

    Raises:
        InputError: A file cannot be read or breaks a rule. The message has its row.
    """
    result = copy.deepcopy(dict(settings))
    for location in locations_with_risk(result):
        risk = location["risk"]
        for name in COLUMNS:
            given = {"file": risk[name]} if isinstance(risk.get(name), str) else risk.get(name)
            if isinstance(given, dict):
                source = validate(_TableFile, given, f"risk.{name}")
                risk[name] = _read(name, source, folder, location, notify)
    return result


def locations_with_risk(settings: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Each table of parsed settings that holds a `risk` table: a location, or the file itself."""
    locations = settings.get("location", [])
    for holder in settings, *(locations if isinstance(locations, list) else [locations]):
        if isinstance(holder, dict) and isinstance(holder.get("risk"), dict):
            yield holder


def _read(
    name: TableName,
    source: _TableFile,
    folder: Path,
    location: dict[str, Any],
    notify: Callable[[str], None] | None,
) -> list[list[float]]:
    path = folder / source.file
    decimal = DecimalMark(source.decimal) if source.decimal else None
    options = FileOptions(source.encoding, decimal, sheet=source.sheet, columns=source.columns)
    try:
        frame = read_columns(path, _columns(name, location), options, notify)
    except FaultyInputError as error:
        wording = partial(_settings_wording, name)
        raise FaultyInputError([fault.worded(wording) for fault in error.faults]) from None
    rows: list[list[float]] = frame[list(COLUMNS[name])].to_numpy(dtype=float).tolist()
    critical: Any = location["risk"].get("critical_size")
    usable = type(critical) in (int, float) and critical > 0
    if fault := table_fault(name, rows, critical if usable else None):
        header = frame.attrs["headers"][fault.column]
        raise FaultyInputError([Fault(str(path), int(frame.index[fault.row]), header, fault.cause)])
    return rows


def _settings_wording(name: TableName, advice: Advice) -> str:
    """Advice on a table's file. Its options are in the settings, whatever the front end."""
    values = advice.values
    if advice.code is Remedy.NAME_HEADER:
        option = f'columns = {{ {values["column"]} = "HEADER" }}'
    else:
        value = values.get("value", "…")
        option = (
            "columns = { … }"
            if values["option"] == "columns"
            else f'{values["option"]} = "{value}"'
        )
    setting = f'{name} = {{ file = "…", {option} }}'
    if advice.code is Remedy.SET_OPTION:
        return f"In the settings, {setting} {values['effect']}"
    return f"In the settings, give {setting}"


def _columns(name: TableName, location: dict[str, Any]) -> list[Column]:
    """A header may state a unit, but only that of the settings: nothing is converted."""
    risk = location["risk"]
    units = _LENGTH_UNITS.get(str(risk.get("length_unit", "mm")), ())
    with_unit = tuple(f"{word} {unit}" for word in _SIZES for unit in units)
    size = Column("size", synonyms=_SIZES + with_unit, sign="non_negative", units=units or None)
    if name != "growth":
        return [size, Column(COLUMNS[name][1], synonyms=_VALUES[name], sign="non_negative")]
    age_per_flight, basis = risk.get("age_per_flight"), location.get("basis")
    if basis == "flights":
        ages: tuple[str, ...] = _FLIGHTS
    elif age_per_flight == 1 or (age_per_flight is None and basis):
        ages = _HOURS + _FLIGHTS
    else:
        ages = _HOURS if age_per_flight else _FLIGHTS
    return [Column("age", synonyms=("time", *ages), sign="non_negative", units=ages), size]
