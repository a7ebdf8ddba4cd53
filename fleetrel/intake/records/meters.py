"""Hobbs and tach sheets: a meter's reading before and after each flight."""

from typing import Any

import numpy as np
import pandas as pd

from fleetrel.intake.files.advice import leave_unread
from fleetrel.intake.files.frames import as_text
from fleetrel.intake.records.batch import Batch, State, shown
from fleetrel.intake.records.columns import hours_column, optional
from fleetrel.intake.records.draft import Draft

# The tach comes first: it is the meter that maintenance records follow.
_METERS = ("tach", "hobbs")
_SPELLINGS = {
    "tach": ("tach", "tacho", "tach time"),
    "hobbs": ("hobbs", "hobbs time", "meter", "horamètre", "zähler", "zählerstand", "bsz"),
}
_ENDS = {
    "out": (
        "out",
        "start",
        "begin",
        "beginning",
        "starting",
        "before",
        "off",
        "départ",
        "début",
        "anfang",
        "beginn",
    ),
    "in": ("in", "end", "stop", "ending", "finish", "after", "on", "arrivée", "fin", "ende"),
}
METER_COLUMNS = tuple(
    optional(
        hours_column(
            f"{meter}_{end}",
            fallbacks=", ".join(
                f"{m} {word}, {word} {m}" for m in _SPELLINGS[meter] for word in words
            ),
        )
    )
    for meter in _METERS
    for end, words in _ENDS.items()
)
_SAME_READING_HOURS = 0.005
_ROUNDING_HOURS = 0.11
_GROUND_RUN_HOURS = 0.35
_METER_PER_FLIGHT_HOUR = 1.3  # at most; a meter also runs on the ground
# The values of the column `balance`, which marks the readings that a sheet only implies.
_UNLESS_READ, _UNLESS_EARLIER_USAGE = 1.0, 2.0


def running_meter(draft: Draft) -> str | None:
    """The first meter that is read about as often as any; None if none has a pair of readings.

    One forgotten reading must not change the meter, as the two may be hundreds of hours apart.
    """
    filled = {}
    for meter in _METERS:
        pair = draft.frame.reindex(columns=[f"{meter}_out", f"{meter}_in"]).dropna()
        filled[meter] = int((pair[f"{meter}_in"] > 0).sum())
    return next((m for m in _METERS if filled[m] >= max(1, max(filled.values()) / 2)), None)


def read_meter(draft: Draft, meter: str) -> None:
    """Make each row a reading of `total_hours`, and add one for any hours that precede a flight.

    A reading's `record` is its value, which puts those of one day in order.
    """
    draft.rename(f"{meter}_in", "total_hours")
    draft.note("total_hours", "this meter is taken as the airframe's total hours")
    rows = _in_order(draft, meter, "total_hours")
    rows["previous"] = rows.groupby("aircraft")["total_hours"].shift()
    draft.refuse(
        rows[rows["total_hours"] < rows["out"]],
        "total_hours",
        lambda row: f"the meter runs backwards, from {shown(row.out)} to {shown(row.total_hours)}",
    )
    draft.refuse(
        rows[rows["out"] < rows["previous"] - _ROUNDING_HOURS],
        f"{meter}_out",
        lambda row: (
            f"{shown(row.out)} is below the {shown(row.previous)} at the end of the flight before"
        ),
    )
    rows = rows[rows["out"] > rows["previous"].fillna(0) + _SAME_READING_HOURS]
    row: Any
    for row in rows.dropna(subset="previous").itertuples():
        cause = (
            f"the meter ran {row.out - row.previous:.6g} h since the flight before; they are "
            "stored as a record of their own"
        )
        draft.warn(row.Index, f"{meter}_out", cause)
    balances = _balances(rows, _UNLESS_READ)
    if "record" not in draft.frame:
        for readings in draft.frame, balances:
            readings["record"] = readings["total_hours"].map("{:.2f}".format, na_action="ignore")
    draft.frame = pd.concat([balances, draft.frame])


def refuse_unlogged_hours(draft: Draft, meter: str) -> None:
    """Beside logged flight hours, refuse a sheet whose meter shows flights that it leaves out."""
    rows = _with_aircraft(draft.frame, meter).sort_values(["date", "out"])
    is_read = (rows["out"] > 0) & (rows[f"{meter}_in"] > 0)
    unread = rows["flight_hours"].mask(is_read, 0).groupby(rows["aircraft"]).sum()
    rows = rows[is_read]
    rows["gap"] = rows["out"] - rows.groupby("aircraft")[f"{meter}_in"].shift()
    rows = rows[rows["gap"] > _GROUND_RUN_HOURS]
    gaps = rows.groupby("aircraft")["gap"].transform("sum")
    rows = rows[gaps > _METER_PER_FLIGHT_HOUR * rows["aircraft"].map(unread) + _GROUND_RUN_HOURS]
    if len(rows):
        raise draft.refusal(
            f"{meter}_out",
            f"the meter ran {rows['gap'].sum():.6g} h between the flights of this sheet, first "
            f"before row {rows.index[0]}, and no life would count them",
            leave_unread("flight_hours", "and takes all the hours from the meter"),
            leave_unread(f"{meter}_in", "only if those hours are logged elsewhere"),
        )


def add_opening_balances(draft: Draft, meter: str) -> None:
    """Beside logged flight hours, add what the meter read on the day before each first flight."""
    rows = _in_order(draft, meter, "out").drop_duplicates("aircraft")
    balances = _balances(rows[rows["out"] > 0], _UNLESS_EARLIER_USAGE)
    balances["date"] -= np.timedelta64(1, "D")
    del draft.frame[f"{meter}_in"]
    draft.note(f"{meter}_out", "it gives the opening balance of an aircraft with no earlier usage")
    draft.frame = pd.concat([balances, draft.frame])


def pass_over_known_balances(batch: Batch, stored: pd.DataFrame) -> None:
    """Mark as unchanged the implied readings that stored or incoming records make needless."""
    frame = batch.frame
    if "balance" not in frame:
        return
    columns = ["aircraft_id", "date", "total_hours"]
    implied = frame[frame["balance"].notna()]
    others = pd.concat([stored[columns], frame.loc[frame["balance"].isna(), columns]])
    reading = ["aircraft_id", "total_hours"]
    is_read = pd.MultiIndex.from_frame(implied[reading]).isin(
        pd.MultiIndex.from_frame(others[reading])
    )
    first_dates = others.groupby("aircraft_id")["date"].min().reindex(implied["aircraft_id"])
    has_earlier = first_dates.to_numpy() <= implied["date"].to_numpy()
    needless = np.where(implied["balance"] == _UNLESS_READ, is_read, has_earlier)
    batch.state[implied.index[needless]] = State.UNCHANGED
    passed = implied.loc[needless & (implied["balance"] != _UNLESS_READ), columns[:2]]
    earlier = passed.reset_index(names="at").merge(stored, on="aircraft_id", suffixes=("", "_old"))
    earlier = earlier[earlier["date_old"] <= earlier["date"]]
    batch.rely_on(earlier["at"], earlier["import_id"])
    _warn_of_hours_since_stored(batch, implied[~is_read], stored)


def _warn_of_hours_since_stored(batch: Batch, implied: pd.DataFrame, stored: pd.DataFrame) -> None:
    """A sheet that starts above the stored hours follows a missing one, or has another meter."""
    lowest = batch.frame.groupby("aircraft_id")["total_hours"].min()
    rows = implied[implied["total_hours"] == implied["aircraft_id"].map(lowest)]
    logged = stored.groupby("aircraft_id")["flight_hours"].sum()
    rows = rows.assign(logged=rows["aircraft_id"].map(logged))

    def cause(row: pd.Series) -> str:
        fate = (
            "is stored as a record of its own"
            if row.balance == _UNLESS_READ
            else "is not counted; if it was flown, log it"
        )
        return (
            f"the meter starts at {shown(row.total_hours)}, but {shown(row.logged)} h are stored. "
            f"The difference {fate}"
        )

    batch.warn(rows[rows["total_hours"] > rows["logged"] + _GROUND_RUN_HOURS], None, cause)


def _in_order(draft: Draft, meter: str, reading: str) -> pd.DataFrame:
    """The rows by date and `reading`, with the meter's first reading moved to them as `out`."""
    rows = _with_aircraft(draft.frame, meter)
    del draft.frame[f"{meter}_out"]
    return rows.sort_values(["date", reading])


def _with_aircraft(frame: pd.DataFrame, meter: str) -> pd.DataFrame:
    frame = frame.rename(columns={f"{meter}_out": "out"})
    aircraft = as_text(frame["fleet"]) + "\n" + as_text(frame["tail"])
    return frame.assign(aircraft=aircraft.str.casefold()).dropna(subset=["aircraft", "date"])


def _balances(rows: pd.DataFrame, kind: float) -> pd.DataFrame:
    return rows[["fleet", "tail", "date"]].assign(total_hours=rows["out"], balance=kind)
