"""What writes take and give. The fields of a record are the columns of its kind of file."""

import datetime as dt
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, create_model

from fleetrel.intake.files.spec import Column
from fleetrel.intake.records.kinds import KINDS
from fleetrel.intake.records.options import Kind
from fleetrel.store.corrections import KEYS
from fleetrel.web.api.problems import Remark

MOST_RECORDS = 20_000
_MAY_BE_BLANK = ("record", "position", "detail")
# Only the form of a value is checked here. The importer judges the rest, as it does a file's.
_Text = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")]
_Date = Annotated[
    str, Field(pattern=r"^[0-9]{4}-[0-9]{2}-[0-9]{2}$", json_schema_extra={"format": "date"})
]
_Time = Annotated[str, Field(pattern=r"^([01][0-9]|2[0-3]):[0-5][0-9]$")]


class _Body(BaseModel):
    """No unknown field, no NaN, and no text or `true` taken for a number."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Batch(_Body):
    """Records of one kind, which are all stored or all refused."""

    records: list[Any]
    replace: bool = Field(
        default=False, description="Overwrite a stored record that has the same key."
    )
    create_aircraft: bool = Field(default=False, description="Add the aircraft of an unknown tail.")
    dry_run: bool = Field(default=False, description="Check everything, and store nothing.")


class Stored(BaseModel):
    """What was stored. For loads, the counts are of spectra and not of rows."""

    import_id: int | None = Field(description="Its number, for an undo; null in a dry run.")
    added: int
    replaced: int
    unchanged: int = Field(description="Records that were stored already, or repeat another.")
    created_aircraft: list[str]
    warnings: list[Remark] = Field(description="What looks wrong. Show these to someone.")


class Corrected(BaseModel):
    """A record after its correction."""

    record: dict[str, Any] = Field(description="Hours or flights that follow from totals are null.")
    warnings: list[Remark]


class Deleted(BaseModel):
    """What a deletion removed."""

    record: dict[str, Any] = Field(description="The record as it was.")
    with_it: dict[str, int] = Field(description="The rows of damage and cycles that went too.")


class Undone(BaseModel):
    """What an undo did."""

    removed: int = Field(description="Records that the import had added.")
    restored: int = Field(description="Records that it had replaced.")
    removed_aircraft: list[str] = Field(description="The tails that it had created.")


def batch_of(kind: Kind) -> type[Batch]:
    """The body that adds records of `kind`."""
    fields: dict[str, Any] = {
        c.name: (_type(c), ...) if c.required or c.name == "fleet" else (_type(c) | None, None)
        for c in KINDS[kind].columns
    }
    if kind is Kind.usage:
        times = Field(None, description="A time of day. It tells the flights of one day apart.")
        fields |= dict.fromkeys(("takeoff", "landing"), (_Time | None, times))
    record: Any = create_model(f"{kind.title()}Record", __base__=_Body, **fields)
    records = list[record], Field(min_length=1, max_length=MOST_RECORDS)
    return create_model(f"{kind.title()}Batch", __base__=Batch, records=records)


def key_of(kind: Kind) -> type[BaseModel]:
    """The query that names one stored record of `kind`."""
    dates = {column.name for column in KINDS[kind].columns if column.type == "date"}
    fields: dict[str, Any] = {
        name: (dt.date if name in dates else _Text, "" if name in _MAY_BE_BLANK else ...)
        for name in KEYS[kind]
    }
    return create_model(f"{kind.title()}Key", __config__=ConfigDict(extra="forbid"), **fields)


def correction_of(kind: Kind) -> type[BaseModel]:
    """The body that corrects a record of `kind`."""
    fields: dict[str, Any] = {
        column.name: (_type(column) | None, None)
        for column in KINDS[kind].columns
        if column.name not in ("fleet", "crack_in")
    }
    meaning = "The fields to change. Null clears one, and one that is left out stays."
    return create_model(f"{kind.title()}Correction", __base__=_Body, __doc__=meaning, **fields)


def _type(column: Column) -> Any:
    if column.is_numeric:
        return Annotated[
            float, Field(json_schema_extra={"type": "integer"} if column.whole else {})
        ]
    if column.choices:
        return Annotated[_Text, Field(description=f"One of {', '.join(column.choices)}.")]
    return _Date if column.type == "date" else _Text
