"""Holding how long a recording lasts, and its sessions, against its usage record."""

import numpy as np
import pandas as pd

from fleetrel.analysis.loads.coverage import covered_hours
from fleetrel.intake.files.advice import give_option, leave_unread, set_option
from fleetrel.intake.records.batch import Batch, shown
from fleetrel.intake.records.job import HOURS_A_DAY

_GROUND_HOURS = 1.0  # a recorder may run for so long before and after a flight
_JOIN = set_option("join_sessions", True, "counts them all, if they are all of this record")
_NOT_TIMES = leave_unread("clock", "if it only numbers the samples of the whole flight")


def check_durations(batch: Batch, join_sessions: bool) -> None:
    """Refuse recordings that cannot be their record's, and say how much each of the others covers.

    Too long a duration would hide unrecorded hours. Other flights' loads would count as survived.
    With `join_sessions`, the user vouches that every session is of the record.
    """
    _settle_time_unit(batch)
    if not join_sessions:
        _doubt_further_flights(batch)
    rows = _of_flights(batch)
    batch.warn(
        rows[(rows["flight_hours"] > HOURS_A_DAY) & rows["recorded_hours"].isna()],
        None,
        lambda row: (
            f"this recording will stand for all {shown(row.flight_hours)} h of its usage "
            "record; if it covers less, log the recorded flight as a record of its own"
        ),
    )
    hours = rows["flight_hours"].to_numpy()
    brief = rows[covered_hours(hours, rows["recorded_hours"].to_numpy()) < hours]
    share = brief["recorded_hours"] / brief["flight_hours"]
    whole_in_another_unit = (share * 60).between(0.7, 1.5) | (share * 3600).between(0.7, 1.5)
    doubtful = ~brief["has_time_unit"] & whole_in_another_unit

    def lasts(row: pd.Series) -> str:
        assumed = "" if row.has_time_unit else " if its times are seconds"
        return (
            f"the recording lasts {row.recorded_hours:.3g} h{assumed}, and the rest of its usage "
            f"record's {shown(row.flight_hours)} h counts as not measured"
        )

    batch.warn(brief[doubtful], "clock", lasts, give_option("time_unit", "another unit"))
    batch.note(brief[~doubtful], lasts)


def _of_flights(batch: Batch) -> pd.DataFrame:
    rows = batch.accepted.dropna(subset="flight_hours")
    return rows.astype({"has_time_unit": bool, "has_dates": bool})


def _longest(rows: pd.DataFrame) -> pd.Series:
    return 1.5 * rows["flight_hours"] + _GROUND_HOURS


def _settle_time_unit(batch: Batch) -> None:
    """Read times that last too long in a smaller unit, or refuse bare numbers that fit none."""
    rows = _of_flights(batch)
    rows = rows[rows["recorded_hours"] > _longest(rows)]
    minutes = rows[rows["may_be_mm_ss"].astype(bool) & (rows["flown_sessions"] == 1)]
    batch.frame.loc[minutes.index, ["recorded_hours", "roughest_hours"]] /= 60
    batch.note(minutes, "its times fit its usage record only as minutes:seconds, and are read so")
    rows = rows[~rows["has_time_unit"]]
    shorter = rows["recorded_hours"] / 1000
    fits = shorter.between(0.5 * rows["flight_hours"], _longest(rows))
    batch.frame.loc[rows.index[fits], ["recorded_hours", "roughest_hours"]] /= 1000
    batch.frame.loc[rows.index[fits], "has_time_unit"] = True
    batch.note(rows[fits], "its times fit its usage record only as milliseconds, and are read so")
    batch.refuse(
        rows[~fits],
        "clock",
        lambda row: (
            f"as seconds, these times last {row.recorded_hours:.3g} h, but the usage record has "
            f"{shown(row.flight_hours)} h"
        ),
        give_option("time_unit", "their unit"),
        _NOT_TIMES,
    )


def _doubt_further_flights(batch: Batch) -> None:
    rows = _of_flights(batch)
    unknown = np.where(rows["flight_hours"] > HOURS_A_DAY, np.inf, 1)
    flights = rows["flights"].where(rows["flights"] > 0, unknown)
    too_many = ~rows["has_dates"] & (rows["flown_sessions"] > flights)
    untimed = too_many & rows["roughest_hours"].isna()
    too_long = (rows["flown_sessions"] > 1) & (rows["recorded_hours"] > _longest(rows))
    batch.refuse(
        rows[untimed | too_long],
        None,
        lambda row: (
            f"{row.flown_sessions:.0f} of the log's power-on sessions show flying, more than its "
            f"usage record of {shown(row.flight_hours)} h accounts for. Split the file, or give "
            "it columns for each flight's date and record"
        ),
        _JOIN,
    )
    # Another flight's calm hours must not pass for unrecorded hours of this one.
    rows = rows[too_many & ~untimed & ~too_long]
    batch.frame.loc[rows.index, "recorded_hours"] = rows["roughest_hours"]
    batch.warn(
        rows,
        None,
        lambda row: (
            f"{row.flown_sessions:.0f} undated sessions show flying. All their loads count, but "
            "only the time of the one with the widest loads counts as measured"
        ),
        _JOIN,
    )
