"""The upload's form: the options of an import as fields, and back again."""

from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import quote, unquote

from pydantic import TypeAdapter, ValidationError

from fleetrel.analysis.loads.units import LoadUnit
from fleetrel.errors import InputError
from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.options import DateOrder, DecimalMark
from fleetrel.intake.records.columns import KEY_NAMES
from fleetrel.intake.records.kinds import KINDS
from fleetrel.intake.records.options import ImportOptions, Kind, TimeUnit
from fleetrel.intake.records.preview import Preview
from fleetrel.store.queries import AnyConnection, fetch
from fleetrel.web.advice import AUTOMATIC, CHOICE_LABELS, LEAVE_UNREAD, OPTION_LABELS
from fleetrel.web.clerk.fields import KIND_LABELS, Field, grouped

_COLUMN, _UNREAD = "column:", "-"
_MOST_COLUMNS = 300
_OPTIONS = TypeAdapter(ImportOptions)


def _option(name: str, hint: str = "", **more: Any) -> Field:
    return Field(name, OPTION_LABELS[name], hint, **more)


def _one_of(values: Iterable[str], neither: str = AUTOMATIC) -> dict[str, str]:
    return {"": neither, **{str(value): CHOICE_LABELS.get(value, str(value)) for value in values}}


_SWITCHES = grouped(
    "What to store",
    _option("skip_invalid", "Store the rest. No life counts a skipped flight.", type="checkbox"),
    _option("replace", "Where a row corrects one.", type="checkbox"),
    _option("create_aircraft", "For tails that the fleet does not have.", type="checkbox"),
)
_WRITING = grouped(
    "How the file is written",
    _option("date_order", choices=_one_of(DateOrder)),
    _option("decimal", choices=_one_of(DecimalMark)),
    _option("sheet", "Of a workbook."),
    _option("encoding", "Of a text file.", suggestions=("utf-8", "cp1252", "cp932", "gbk")),
)
_KEYS = grouped(
    "For a file that lacks the column",
    *(_option(name, type="date" if name == "date" else "text") for name in KEY_NAMES[1:]),
    is_rare=True,
)
_LOADS = grouped(
    "Loads",
    _option("load_unit", choices=_one_of(LoadUnit)),
    _option("load_offset", "Is added to every load."),
    _option("steady_load", "In level flight. Empty: 1."),
    _option("valid_range", "Of the true samples, such as -2:6."),
    _option("invalid_values", "Written for a lost sample, such as -999; ERR."),
    _option("time_unit", choices=_one_of(TimeUnit)),
    _option("join_sessions", "All the log's sessions are of one record.", type="checkbox"),
)
_SAVING = grouped(
    "For the next file from this source",
    _option("save_profile", "A name for these choices. It is saved with the import."),
    is_rare=True,
)
_ONLY_FOR = {"steady_load": Kind.exceedances, "join_sessions": Kind.history}


def first_fields(connection: AnyConnection) -> list[Field]:
    """What is asked together with the file."""
    rows = fetch(connection, "SELECT fleet FROM public.fleets ORDER BY 1")
    fleets = {row["fleet"]: row["fleet"] for row in rows} | {"": "As the file's column says"}
    profiles = {
        row["profile"]: f"{row['profile']} ({KIND_LABELS.get(row['kind'], '').lower()})"
        for row in fetch(connection, "SELECT profile, kind FROM public.import_profiles ORDER BY 1")
    }
    return [
        Field("kind", "The file holds", required=True, choices=KIND_LABELS),
        _option("fleet", choices=fleets),
        _option("profile", "Choices saved with an earlier file.", choices={"": "None"} | profiles),
    ]


def further_fields(kind: Kind) -> list[Field]:
    """The other options that apply to a file of `kind`."""
    applying = {*KINDS[kind].options, *(column.name for column in KINDS[kind].columns)}
    applying |= {name for name, only in _ONLY_FOR.items() if only is kind}
    own = [each for each in (*_LOADS, *_KEYS) if each.name in applying]
    return [*_SWITCHES, *_WRITING, *own, *_SAVING]


def column_fields(kind: Kind, preview: Preview, choices: Mapping[str, str]) -> dict[int, Field]:
    """For each place in the header, the choice of what to read there.

    A header that repeats another has none, and nor have the ignored ones of a very wide file.
    """
    fields: dict[int, Field] = {}
    for place, header in enumerate(preview.layout.headers):
        is_shown = place < _MOST_COLUMNS or place in preview.layout.columns
        if not (header and is_shown) or header in preview.layout.headers[:place]:
            continue
        name, offered = _COLUMN + quote(header), {"": AUTOMATIC}
        chosen = choices.get(name, "")
        if found := chosen.removeprefix(_UNREAD) or preview.layout.columns.get(place):
            offered[_UNREAD + found] = LEAVE_UNREAD
        fields[place] = Field(name, header, choices=offered | {n: n for n in _readable(kind)})
    return fields


def choices_in(kind: Kind, typed: Mapping[str, str]) -> dict[str, str]:
    """What was chosen, without what does not apply to `kind`."""
    names = {"fleet", "profile", *(each.name for each in further_fields(kind))}
    columns = {*_readable(kind), *(entry.column.name for entry in KINDS[kind].unsupported)}
    return {"kind": kind.value} | {
        name: value
        for name, value in typed.items()
        if value
        and (name in names or (name.startswith(_COLUMN) and value.removeprefix(_UNREAD) in columns))
    }


def options_of(choices: Mapping[str, str]) -> ImportOptions:
    """The options that the `choices` stand for. Raises InputError if one cannot be read."""
    values: dict[str, Any] = {name: v for name, v in choices.items() if name in OPTION_LABELS}
    if "valid_range" in values:
        values["valid_range"] = values["valid_range"].split(":")
    if "invalid_values" in values:
        values["invalid_values"] = [word.strip() for word in values["invalid_values"].split(";")]
    try:
        return _OPTIONS.validate_python(
            {**values, "file": {**values, "columns": _columns(choices)}}
        )
    except ValidationError as error:
        name = next(str(part) for part in error.errors()[0]["loc"] if part in choices)
        raise InputError(f"“{OPTION_LABELS[name]}” cannot be {quoted(choices[name])}") from None


def _readable(kind: Kind) -> list[str]:
    return [column.name for column in (*KINDS[kind].columns, *KINDS[kind].inputs)]


def _columns(choices: Mapping[str, str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for name, choice in choices.items():
        if not name.startswith(_COLUMN):
            continue
        header = unquote(name.removeprefix(_COLUMN))
        if choice.startswith(_UNREAD):
            columns.setdefault(choice.removeprefix(_UNREAD), "")
        elif other := columns.get(choice):
            raise InputError(
                f"{quoted(other)} and {quoted(header)} cannot both be read as {choice}"
            )
        else:
            columns[choice] = header
    return columns
