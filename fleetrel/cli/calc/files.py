"""The calculators' files: censored lives, weighted lives, and lives in groups."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.cli.calc.censoring import STATUS_COLUMNS, faults, read_status, refuse
from fleetrel.cli.output import say
from fleetrel.intake.files.columns import Column, Fault, FaultyInputError, FileOptions, read_columns
from fleetrel.intake.files.table import read_table

_LOWER = Column("lower", sign="non_negative", may_be_empty=True)
_UPPER = Column("upper", sign="positive", may_be_empty=True)
_TIME = Column(
    "time",
    synonyms=(
        *("age", "life", "lifetime", "duration", "hours", "flight_hours", "cycles", "flights"),
        *("days", "months", "years", "time_to_failure", "failure_time", "survival_time", "t"),
        *("stop", "exit"),
    ),
    sign="non_negative",
)
_COUNT = Column(
    "count",
    synonyms=("counts", "quantity", "qty", "freq", "number_of_units", "number_in_state"),
    sign="positive",
    whole=True,
    required=False,
    may_be_empty=True,
)
_ENTRY = Column(
    "entry",
    synonyms=("entry_age", "entry_time", "age_at_entry", "truncation", "left_truncation"),
    sign="non_negative",
    required=False,
    may_be_empty=True,
)
# Each is often a count, and as often a serial number, a life in cycles or a test's frequency.
_PERHAPS_COUNTS = tuple(
    Column(name, "text", required=False, may_be_empty=True)
    for name in ("n", "number", "frequency", "weight")
)
_TWO_AGES = (_LOWER, _UPPER, _COUNT, _ENTRY)
_ONE_AGE = (
    replace(_TIME, synonyms=(*_TIME.synonyms, "lower")),
    _COUNT,
    replace(_ENTRY, synonyms=(*_ENTRY.synonyms, "start")),
)
_WEIGHTS = Column("weights", "text", may_be_empty=True)
_GROUPS = (Column("group", "text"), Column("life", sign="positive"), replace(_COUNT, maximum=1e6))
_NO_STATUS = "is empty, so the unit may have failed or survived; fill it in"


def read_lives(path: Path, options: FileOptions) -> LifeData:
    """The lives in a file that has `lower` and `upper`, or else a time and a status.

    docs/calculators.md describes both layouts. Raises FaultyInputError with every row that is
    ambiguous or contradicts itself.
    """
    return _lives(str(path), _read(path, options))[0]


def read_weighted_lives(
    path: Path, options: FileOptions
) -> tuple[LifeData, list[tuple[float, ...]]]:
    """Lives as `read_lives` gives them, and each one's weights, written as 0.9;0.8."""
    frame = _read(path, options, [_WEIGHTS])
    weights = frame["weights"].fillna("").map(_parse_weights)
    cause = "weights must be numbers above 0 and at most 1, such as 0.9;0.8"
    refuse(faults(str(path), weights.isna(), frame.attrs["headers"]["weights"], cause))
    lives, rows = _lives(str(path), frame)
    return lives, weights[rows].tolist()


def read_groups(path: Path, options: FileOptions, *, late_run_outs: bool = False) -> list[Floats]:
    """The lives of each group in a file with the columns `group` and `life`.

    Specimens that a status column marks as unfailed are refused. With `late_run_outs`, those that
    outlasted their group's second failure are allowed, for methods that use only the first two.
    """
    frame = read_columns(path, (*_GROUPS, *STATUS_COLUMNS), options, notify=say)
    file, headers = str(path), frame.attrs["headers"]
    found = read_status(file, frame)
    counts = frame.reindex(columns=["count"])["count"].fillna(1).astype(int)
    alone = counts.groupby(frame["group"]).transform("sum") < 2
    refuse(faults(file, alone, headers["group"], "a group needs two or more lives to show scatter"))
    units = frame.loc[frame.index.repeat(counts)]
    if found:
        status, header = found
        refuse(faults(file, status.isna(), header, _NO_STATUS))
        usable = status == "failed"
        cause = "the specimen did not fail at this life, and the method takes only those that did"
        if late_run_outs:
            failures = units[usable[units.index].to_numpy()].groupby("group")["life"]
            second = failures.apply(lambda lives: np.sort(np.append(lives, np.inf))[1])
            usable |= (status == "survived") & (frame["life"] >= frame["group"].map(second))
            cause = "the two shortest lives of each group must be failures at known lives"
        refuse(faults(file, ~usable, header, cause))
    return [lives.to_numpy(dtype=float) for _, lives in units.groupby("group")["life"]]


def _read(path: Path, options: FileOptions, more: Sequence[Column] = ()) -> pd.DataFrame:
    """The file in whichever layout its header shows."""
    one_age = not _has(path, options, [_UPPER]) and _has(path, options, [_TIME, *STATUS_COLUMNS])
    columns = (*(_ONE_AGE if one_age else _TWO_AGES), *STATUS_COLUMNS, *_PERHAPS_COUNTS, *more)
    frame = read_columns(path, columns, options, notify=say)
    for name in (column.name for column in _PERHAPS_COUNTS if column.name in frame):
        header, cells = frame.attrs["headers"][name], frame[name].dropna()
        numbers = pd.to_numeric(cells, errors="coerce")
        serial = len(cells) > 2 and (numbers.diff().iloc[1:] == 1).all() and not one_age
        if "count" in frame or serial or not (numbers % 1 == 0).all() or (numbers == 1).all():
            say(f"{path}: ignored columns: {header}")
        else:
            cause = (
                f"may be the number of units in each row; if so add --column count={header}, and "
                f"if not add --column {name}="
            )
            raise FaultyInputError([Fault(str(path), None, header, cause)])
    return frame


def _has(path: Path, options: FileOptions, columns: Sequence[Column]) -> bool:
    """Whether the header has any of `columns`. The full reading reports what else is wrong."""
    texts = [Column(c.name, "text", c.synonyms, required=False, may_be_empty=True) for c in columns]
    chosen = {c.name: options.columns[c.name] for c in columns if c.name in options.columns}
    try:
        return bool(read_table(path, texts, replace(options, columns=chosen)).headers)
    except FaultyInputError:
        return any(chosen.values())


def _lives(file: str, frame: pd.DataFrame) -> "tuple[LifeData, pd.Index[int]]":
    """The lives, and the row of the file that each comes from."""
    table = frame.reindex(columns=["lower", "upper", "count", "entry"])
    table = table.fillna({"count": 1, "entry": 0})
    headers = frame.attrs["headers"]
    if "time" not in frame:
        table = _with_status(file, frame, table)
    elif (tallied := _tallies(frame, table)) is not None:
        table = tallied
    else:
        table = _with_status(file, frame, table.assign(lower=frame["time"], upper=frame["time"]))
    lower, upper, entry = table["lower"], table["upper"].fillna(math.inf), table["entry"]
    # A unit that had failed by its first inspection was still sound when observation began.
    lower = lower.mask((lower == 0) & (entry < upper) & (upper < math.inf), entry)
    late = f"is above {headers.get('lower') or headers['time']}, but the unit was sound at entry"
    backwards = "is below lower; leave it empty for a survivor"
    refuse(
        faults(file, upper < lower, headers.get("upper", ""), backwards)
        + faults(file, entry > lower, headers.get("entry", ""), f"{late}; correct one of them")
    )
    return LifeData.from_intervals(lower, upper, table["count"], entry), table.index


def _tallies(frame: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame | None:
    """The lives of a file that counts the failures and the survivors at each time, if it does."""
    if "count" in frame or "event" not in frame or "censored" not in frame:
        return None
    cells = frame[["event", "censored"]].fillna("0")
    if not cells.map(str.isdecimal).all(axis=None):
        return None
    time, counts = frame["time"], cells.astype(float)
    failures = table.assign(lower=time, upper=time, count=counts["event"])
    survivors = table.assign(lower=time, count=counts["censored"])
    both = pd.concat([failures, survivors]).sort_index(kind="stable")
    return both[both["count"] > 0]


def _with_status(file: str, frame: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """`table`, with the ages that the status columns imply."""
    headers, one_age = frame.attrs["headers"], "time" in frame
    lower, upper = table["lower"], table["upper"]
    found = read_status(file, frame, None if one_age else upper.isna())
    if found is None and one_age:
        cause = (
            "no column says which units failed; add a column status, holding failed or survived, "
            "or name its header with --column status=HEADER"
        )
        raise FaultyInputError([Fault(file, None, None, cause)])
    status, header = found or (pd.Series(index=frame.index, dtype=object), "")
    survived, left, point = status == "survived", status == "left", lower == upper
    # Equal ages mean a failure only as long as the file does not use them for anything else.
    unsure = status.isna() & point & (one_age or bool((point & (survived | left)).any()))
    needs_two = "lower and upper" if one_age else "an upper above lower"
    refuse(
        faults(file, lower.isna() & ~(left & upper.notna()), headers.get("lower", ""), "is empty")
        + faults(file, unsure, header, _NO_STATUS)
        + faults(
            file, survived & (upper > lower), header, "is a survivor, but upper is above lower"
        )
        + faults(file, (status == "failed") & upper.isna(), header, "is a failure with no upper")
        + faults(file, (status == "interval") & ~(upper > lower), header, f"needs {needs_two}")
        + faults(
            file,
            left & (lower > table["entry"]) & (upper > lower),
            header,
            "is left-censored, but lower says that it was seen sound",
        )
    )
    return table.assign(
        lower=lower.mask(left & ~(upper < lower), 0),
        upper=upper.mask(survived & point).mask(left & upper.isna(), lower),
    )


def _parse_weights(text: str) -> tuple[float, ...] | None:
    try:
        weights = tuple(float(part.replace(",", ".")) for part in text.split(";") if text)
    except ValueError:
        return None
    return weights if all(0 < weight <= 1 for weight in weights) else None
