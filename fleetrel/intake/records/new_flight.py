"""Naming a flight that its user says is new, so that it is not taken for a stored one."""

import pandas as pd

from fleetrel.intake.records.batch import Batch, shown
from fleetrel.intake.records.job import HOURS_A_DAY

_SAME_HOURS = 0.05  # half of the tenth to which logbooks round


def name_new_flight(batch: Batch, stored: pd.DataFrame) -> None:
    """Give the batch's one row a record of its own, if it has none and its day has others.

    A stored flight with the same take-off or the same total is the same flight, whatever the user
    says, so the row takes its record.
    """
    row = batch.frame.iloc[0]
    day = stored[(stored["aircraft_id"] == row["aircraft_id"]) & (stored["date"] == row["date"])]
    if day.empty or row["record"]:
        return
    time = row["flight"] if pd.notna(row["start_minute"]) else None
    hours = HOURS_A_DAY if pd.isna(row["flight_hours"]) else row["flight_hours"]
    minutes_apart = (day["start_minute"] - row["start_minute"]).abs()
    same = day[
        (minutes_apart <= 30 * day["flight_hours"].clip(upper=hours))
        | (day["record"] == time)
        | (day["total_hours"] == row["total_hours"])
    ]
    if len(same):
        batch.frame["record"] = same["record"].iloc[0]
        return
    # A reading of totals swallows the hours of the records before it, so the flight goes last
    # unless times show otherwise.
    before = day[day["total_hours"].notna() & day["start_minute"].isna()] if time else day
    last = max(before["record"], key=_in_order, default="")
    number, taken = len(day) + 1, set(day["record"])
    names = time or str(number), f"flight {number}", f"{max(taken, key=_in_order)}+"
    batch.frame["record"] = next(
        name for name in names if name not in taken and _in_order(name) > _in_order(last)
    )
    if (((day["flight_hours"] - hours).abs() < _SAME_HOURS) & minutes_apart.isna()).any():
        cause = (
            f"that day already has a flight of {shown(hours)} h, and this counts as another. "
            "If they are one flight, undo this"
        )
        batch.warn(batch.frame, None, cause)


def _in_order(record: str) -> tuple[int, str]:
    return len(record), record
