"""Readings of airframe totals: finding those that cannot be right, and the others' increments.

A reading stands for whatever the records before it do not account for. So its `surplus`, the total
less the increments logged up to it, can never fall, and cannot be negative.
"""

from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetrel.intake.records.batch import Batch, shown
from fleetrel.intake.records.job import HOURS_A_DAY

STORED = -1  # in place of a row of the batch
_SLACK = 9e-7  # for sums of floats; just inside what the database allows
_INCREMENT_OF = {"total_hours": "flight_hours", "total_flights": "flights"}


def is_reading(records: pd.DataFrame) -> pd.Series:
    """Whether each usage record is a reading of the airframe's totals."""
    return records["total_hours"].notna() | records["total_flights"].notna()


def refuse_backward_totals(batch: Batch, line: pd.DataFrame) -> None:
    """Refuse as few rows of the batch as leave each aircraft's totals in order."""
    line = _with_surplus(line)
    readings = line[is_reading(line)]
    suspect = readings["doubted"].copy()
    for total in _INCREMENT_OF:
        own = readings.dropna(subset=total)
        before = own.groupby("aircraft_id")[[f"{total}_surplus", total, "day"]].shift()
        odd = own[f"{total}_surplus"] < before[f"{total}_surplus"].fillna(0) - _SLACK
        if total == "total_hours":
            odd |= own[total] - before[total] > HOURS_A_DAY * (own["day"] - before["day"] + 1)
        suspect[odd.index[odd]] = True
    troubled = line[line["aircraft_id"].isin(readings.loc[suspect, "aircraft_id"])]
    for _, usage in troubled.groupby("aircraft_id"):
        if not _refuse_overfilling(batch, usage):
            _refuse_readings(batch, usage[is_reading(usage)])


def derived_increments(line: pd.DataFrame) -> pd.DataFrame:
    """The `flight_hours` and `flights` that follow from the totals of the batch's readings.

    The arithmetic is decimal, as the database's is, which then finds nothing to correct.
    """
    incoming = line[(line["at"] != STORED) & is_reading(line)]
    line = line[line["aircraft_id"].isin(incoming["aircraft_id"])]
    derived = pd.DataFrame(index=incoming["at"].to_numpy())
    for total, increment in _INCREMENT_OF.items():
        values = np.full(len(line), np.nan)
        aircraft, accounted = None, Decimal(0)
        columns = (line[name].to_numpy() for name in ("aircraft_id", total, increment))
        for place, (id_, read, flown) in enumerate(zip(*columns, strict=True)):
            if id_ != aircraft:
                aircraft, accounted = id_, Decimal(0)
            if read == read:  # not NaN
                reading = Decimal(f"{read:.15g}")
                values[place], accounted = max(reading - accounted, 0), reading
            elif flown == flown:
                accounted += Decimal(f"{flown:.15g}")
        derived[increment] = pd.Series(values, line.index)[incoming.index].to_numpy()
    return derived


def _with_surplus(line: pd.DataFrame) -> pd.DataFrame:
    line = line[line["aircraft_id"].isin(line.loc[is_reading(line), "aircraft_id"].unique())]
    line = line.assign(day=line["date"].to_numpy().astype("datetime64[D]").astype(np.float64))
    for total, increment in _INCREMENT_OF.items():
        logged = line[increment].where(line[total].isna() & ~line["doubted"]).fillna(0)
        line[f"{total}_surplus"] = line[total] - logged.groupby(line["aircraft_id"]).cumsum()
    return line


def _refuse_overfilling(batch: Batch, usage: pd.DataFrame) -> bool:
    """Refuse late increments that add up to more than a stored reading leaves room for."""
    for total, increment in _INCREMENT_OF.items():
        stored = usage[(usage["at"] == STORED) & usage[total].notna()]
        room = np.diff(stored[f"{total}_surplus"], prepend=0.0)
        for place in np.flatnonzero(room < -_SLACK).tolist():
            span = usage.loc[stored.index[place - 1] if place else None : stored.index[place]]
            late = span[(span["at"] != STORED) & ~span["doubted"] & span[total].isna()]
            late = late[late[increment] > 0]
            if late.empty:
                continue
            reading = stored.iloc[place]
            batch.refuse(
                late.set_index("at"),
                increment,
                f"with this import, the {increment} up to {shown(reading['date'])} are "
                f"{-room[place]:.10g} more than that day's stored {total} of "
                f"{shown(reading[total])} allows",
            )
            return True
    return False


def _refuse_readings(batch: Batch, readings: pd.DataFrame) -> None:
    trusted = readings[~readings["doubted"]]
    stored, counted = trusted["at"] == STORED, trusted["total_flights"].notna()
    if counted.any() and not counted.all():
        # Flights first: a reading without them would let a chain inherit a wrong count.
        first = trusted[counted | stored]
        trusted = trusted.drop(index=first.index[~_longest_chain(first)])
    kept = trusted[_longest_chain(trusted)]
    others = list(kept.itertuples())
    reading: Any
    for reading in readings.drop(index=kept.index).itertuples():
        split = int(kept.index.searchsorted(reading.Index))
        objection = _objection(batch, reading, others[:split][::-1], others[split:])
        if objection is None and not reading.doubted:
            objection = "total_hours", "the totals do not fit this aircraft's other readings"
        if objection:
            batch.refuse(pd.DataFrame(index=[reading.at]), *objection)


def _longest_chain(readings: pd.DataFrame) -> NDArray[np.bool_]:
    """The most readings that agree, with every stored one among them.

    Between equally many, those that end on more hours are kept: that never lengthens a life.
    """
    count = len(readings)
    stored = (readings["at"] == STORED).to_numpy()
    # Step 0 stands for the new airframe. A step inherits from its chain what it does not give.
    own = readings[["total_hours_surplus", "total_flights_surplus", "total_hours", "day"]]
    steps = np.vstack(([0, 0, 0, -np.inf], own.to_numpy()))
    steps[1:, 3][np.isnan(steps[1:, 2])] = np.nan
    hours, flights, total, day = steps.T
    length = np.zeros(count + 1)
    previous = np.zeros(count + 1, int)
    last_stored = 0
    for step in range(1, count + 1):
        span = slice(last_stored, step)  # no chain may pass over a stored reading
        broken = (hours[span] > hours[step] + _SLACK) | (flights[span] > flights[step] + _SLACK)
        broken |= total[step] - total[span] > HOURS_A_DAY * (day[step] - day[span] + 1)
        if stored[step - 1]:
            broken[0] = False
        lengths = np.where(broken, -np.inf, length[span])
        previous[step] = last_stored + _best(lengths, hours[span])
        length[step] = lengths.max() + 1
        steps[step] = np.where(np.isnan(steps[step]), steps[previous[step]], steps[step])
        if stored[step - 1]:
            last_stored = step
    chain = np.zeros(count + 1, bool)
    step = last_stored + _best(length[last_stored:], hours[last_stored:])
    while step:
        chain[step], step = True, previous[step]
    return chain[1:]


def _best(lengths: NDArray[np.float64], hours: NDArray[np.float64]) -> int:
    return int(np.argmax(np.where(lengths == lengths.max(), hours, -np.inf)))


def _objection(
    batch: Batch, reading: Any, before: list[Any], after: list[Any]
) -> tuple[str, str] | None:
    """The column and the cause by which `reading` contradicts its nearest kept neighbours."""
    for total in _INCREMENT_OF:
        value, surplus = getattr(reading, total), getattr(reading, f"{total}_surplus")
        for sign, neighbours in ((1, before), (-1, after)):
            other = next((n for n in neighbours if not np.isnan(getattr(n, total))), None)
            if other is None:
                continue
            place = "the stored record" if other.at == STORED else batch.place(other.at, reading.at)
            theirs = f"{shown(getattr(other, total))} on {shown(other.date)} ({place})"
            ours = f"{shown(value)} on {shown(reading.date)}"
            first, second = (theirs, ours)[::sign]
            gain = sign * (value - getattr(other, total))
            if gain < -_SLACK:
                return total, f"the total runs backwards, from {first} to {second}"
            if sign * (surplus - getattr(other, f"{total}_surplus")) < -_SLACK:
                return (
                    total,
                    f"the total rises from {first} to {second}, less than is logged between",
                )
            if total == "total_hours" and gain > HOURS_A_DAY * (abs(reading.day - other.day) + 1):
                return (
                    total,
                    f"the total rises from {first} to {second}, more than the calendar allows",
                )
        if surplus < -_SLACK:
            return (
                total,
                f"{shown(value)} is less than the {shown(value - surplus)} logged before it",
            )
    return None
