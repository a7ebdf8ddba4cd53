"""The calculators' files: censored lives, weighted lives, and lives in groups."""

import math
from pathlib import Path

import pandas as pd

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.cli.output import say
from fleetrel.intake.files.columns import Column, Fault, FaultyInputError, FileOptions, read_columns

_LIVES = (
    Column("lower", sign="non_negative"),
    Column("upper", sign="positive", may_be_empty=True),
    Column("count", sign="positive", whole=True, required=False, may_be_empty=True),
    Column("entry", sign="non_negative", required=False, may_be_empty=True),
)
_WEIGHTS = Column("weights", "text", may_be_empty=True)
_GROUPS = (Column("group", "text"), Column("life", sign="positive"))


def read_lives(path: Path, options: FileOptions) -> LifeData:
    return _lives(path, read_columns(path, _LIVES, options, notify=say))


def read_weighted_lives(
    path: Path, options: FileOptions
) -> tuple[LifeData, list[tuple[float, ...]]]:
    """Lives, and each row's weights, written as 0.9;0.8."""
    frame = read_columns(path, (*_LIVES, _WEIGHTS), options, notify=say)
    weights = frame["weights"].fillna("").map(_parse_weights)
    cause = "weights must be numbers above 0 and at most 1, such as 0.9;0.8"
    _refuse(_faults(path, frame, weights.isna(), "weights", cause))
    return _lives(path, frame), weights.tolist()


def read_groups(path: Path, options: FileOptions) -> list[Floats]:
    frame = read_columns(path, _GROUPS, options, notify=say)
    alone = ~frame["group"].duplicated(keep=False)
    _refuse(_faults(path, frame, alone, "group", "a group needs two or more lives to show scatter"))
    return [lives.to_numpy(dtype=float) for _, lives in frame.groupby("group")["life"]]


def _lives(path: Path, frame: pd.DataFrame) -> LifeData:
    table = frame.reindex(columns=[column.name for column in _LIVES])
    table = table.fillna({"upper": math.inf, "count": 1, "entry": 0})
    backwards, unseen = table["upper"] < table["lower"], table["entry"] > table["lower"]
    _refuse(
        _faults(path, frame, backwards, "upper", "is below lower; leave it empty for a survivor")
        + _faults(path, frame, unseen, "entry", "is above lower, but observation starts at entry")
    )
    return LifeData.from_intervals(*table.to_numpy(dtype=float).T)


def _parse_weights(text: str) -> tuple[float, ...] | None:
    try:
        weights = tuple(float(part.replace(",", ".")) for part in text.split(";") if text)
    except ValueError:
        return None
    return weights if all(0 < weight <= 1 for weight in weights) else None


def _faults(
    path: Path, frame: pd.DataFrame, bad: "pd.Series[bool]", column: str, cause: str
) -> list[Fault]:
    return [
        Fault(str(path), row, frame.attrs["headers"][column], cause) for row in frame.index[bad]
    ]


def _refuse(faults: list[Fault]) -> None:
    if faults:
        raise FaultyInputError(sorted(faults))
