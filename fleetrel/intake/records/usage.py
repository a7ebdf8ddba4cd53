"""The checks of usage: increments, or readings of the airframe's totals."""

import numpy as np
import pandas as pd

from fleetrel.intake.files.advice import leave_unread, name_header, read_as
from fleetrel.intake.files.faults import quoted, refusal
from fleetrel.intake.files.table import Table
from fleetrel.intake.records.batch import Batch, State, shown
from fleetrel.intake.records.columns import (
    DATE,
    FLEET,
    FLOWN_FLIGHTS,
    FLOWN_HOURS,
    RECORD,
    TAIL,
    TOTAL_FLIGHTS,
    TOTAL_HOURS,
    count_column,
    hours_column,
    optional,
)
from fleetrel.intake.records.definition import RecordKind, Source
from fleetrel.intake.records.job import FLIGHT_KEY, HOURS_A_DAY, Job, hours_between
from fleetrel.intake.records.names import CREATE_AIRCRAFT
from fleetrel.intake.records.reconcile import reconcile
from fleetrel.intake.records.totals import (
    STORED,
    derived_increments,
    is_reading,
    refuse_backward_totals,
)
from fleetrel.store.imports import USAGE

_FIRST_FLIGHT = pd.Timestamp("1903-12-17")
_LOGBOOK_ROUNDING_HOURS = 0.11
_TOTAL_OF = {"flight_hours": "total_hours", "flights": "total_flights"}

COLUMNS = (
    FLEET,
    TAIL,
    DATE,
    RECORD,
    optional(
        hours_column(
            "flight_hours",
            f"{FLOWN_HOURS}, flight time, air time, hours flown, flugstunden, flugzeit, "
            "heures de vol, 飛行時間, 飞行小时, 飞行时间",
        )
    ),
    count_column("flights", f"{FLOWN_FLIGHTS}, landungen, 飛行回数, 着陸回数, 起落次数"),
    optional(hours_column("total_hours", TOTAL_HOURS)),
    count_column("total_flights", TOTAL_FLIGHTS),
)


def interpret_usage(source: Source) -> Table:
    """Refuse a file that has no hours, or whose headers leave open which columns are totals."""
    table, headers = source.table, source.table.headers
    if not headers.keys() & {"flight_hours", "total_hours"}:
        cause = "the file has neither flight_hours nor total_hours"
        raise refusal(table.file, cause, advice=[name_header("flight_hours")])
    # Beside "Total hours", "Cycles" is as likely a total, and summing totals would be far out.
    for name, other in (("flights", "flight_hours"), ("flight_hours", "flights")):
        if (
            {name, _TOTAL_OF[other]} <= headers.keys()
            and not {other, _TOTAL_OF[name]} & headers.keys()
            and name not in source.options.file.columns
            and headers[name].casefold() != name
        ):
            header = headers[name]
            cause = f"beside {quoted(headers[_TOTAL_OF[other]])} this may be a total too"
            advice = [
                read_as(_TOTAL_OF[name], header, "the airframe's total"),
                read_as(name, header, "each record's own"),
            ]
            raise refusal(table.file, cause, column=header, advice=advice)
    return table


def check_usage(job: Job) -> None:
    """Match stored usage, refuse what the calendar or the totals rule out, and fill increments."""
    batch, frame = job.batch, job.batch.frame
    frame["record"] = frame["record"].fillna("")
    rows = batch.sound
    empty = rows[rows["flight_hours"].isna() & rows["total_hours"].isna()]
    with_totals = batch.has_column("total_hours")[empty.index]
    batch.refuse(empty[with_totals], "total_hours", "the cell is empty")
    batch.refuse(empty[~with_totals], "flight_hours", "the cell is empty")
    job.names.find_aircraft(job.options.create_aircraft, advice=[CREATE_AIRCRAFT])

    known = frame.loc[(frame["aircraft_id"] > 0) & frame["date"].notna()]
    stored = job.store.usage_since(
        known.groupby("aircraft_id")["date"].min(),
        whole=known.loc[is_reading(known), "aircraft_id"].unique().tolist(),
    )
    del known, rows
    reconcile(
        batch,
        _as_given(batch.sound),
        _as_given(stored),
        FLIGHT_KEY,
        ["total_hours", "total_flights", "flight_hours", "flights"],
        job.options.replace,
        "tail, date and record",
        ". Several records of one day each need their own record",
    )
    batch.warn(
        frame[(batch.state == State.REPEAT) & frame["total_hours"].isna()],
        None,
        "the row repeats an earlier one and counts once; if it is another flight, give it a record",
    )
    job.refuse_future_dates()
    job.refuse_totals_beyond_calendar("total_hours")
    _check_service_dates(job)
    _warn_of_minutes_as_decimals(batch)

    # Refusing a row changes what lies between the others, so look again until all is in order.
    doubted = batch.frame[batch.faulty & (batch.state == State.NEW) & (frame["aircraft_id"] != 0)]
    doubted = doubted[is_reading(doubted) & doubted["date"].notna()]
    while True:
        faulty = batch.faulty.sum()
        line = _timeline(batch, stored, doubted)
        _refuse_beyond_calendar(batch, line)
        if batch.faulty.sum() == faulty:
            refuse_backward_totals(batch, line)
            doubted = doubted.iloc[:0]
        if batch.faulty.sum() == faulty:
            break
    _settle_increments(batch, derived_increments(line[~line["doubted"]]))
    rows = batch.accepted
    batch.warn(
        rows[(rows["flights"] > 0) & (rows["flight_hours"] > HOURS_A_DAY * rows["flights"])],
        "flights",
        lambda row: (
            f"{shown(row.flight_hours)} h in {shown(row.flights)} flights is more than "
            "a day for each"
        ),
    )


def _as_given(records: pd.DataFrame) -> pd.DataFrame:
    """Without the increments that follow from totals: those change when a reading comes late."""
    return records.assign(
        **{name: records[name].where(records[total].isna()) for name, total in _TOTAL_OF.items()}
    )


def _check_service_dates(job: Job) -> None:
    batch, rows = job.batch, job.batch.incoming
    late = rows[rows["date"] > rows["retired"]]
    flown = late["total_hours"].isna() & (late["flight_hours"] > 0)

    def retired(row: pd.Series) -> str:
        return f"the aircraft was retired before this date, on {shown(row.retired)}"

    batch.refuse(late[flown], "date", retired)
    batch.warn(late[~flown], "date", retired)
    job.warn_of_dates_before_service(rows)


def _warn_of_minutes_as_decimals(batch: Batch) -> None:
    """Some logbooks write 1:30 as 1.30. Over many values, the fractions give that away."""
    for name in ("flight_hours", "total_hours"):
        for _, hours in batch.frame[name].dropna().groupby(batch.frame["file"]):
            hundredths = np.round(hours.unique() % 1 * 100, 6)
            hundredths = hundredths[hundredths > 0]
            like_minutes = (hundredths < 60) & (hundredths % 1 == 0)
            if len(hundredths) >= 20 and like_minutes.all() and (hundredths % 25 > 0).any():
                cause = "no fraction is above .59; if these are minutes, write 1.30 as 1:30"
                batch.warn(batch.frame.loc[hours.index[:1]], name, cause)


def _timeline(batch: Batch, stored: pd.DataFrame, doubted: pd.DataFrame) -> pd.DataFrame:
    """The usage as it would be after the import, in the database's order.

    `at` is a row's place in the batch. `doubted` readings are only there to be compared.
    """
    columns = list(USAGE.columns)
    accepted = batch.accepted
    kept = stored.drop(index=accepted.loc[accepted["stored_at"] >= 0, "stored_at"].tolist())
    line = pd.concat(
        [
            kept.assign(at=STORED, doubted=False),
            accepted[columns].assign(at=accepted.index, doubted=False),
            doubted[columns].assign(at=doubted.index, doubted=True),
        ],
        ignore_index=True,
    )
    codes, records = pd.factorize(line["record"])
    names = records.tolist()
    rank = np.argsort(sorted(range(len(names)), key=lambda code: (len(names[code]), names[code])))
    order = np.lexsort((rank[codes], line["date"], line["aircraft_id"]))
    return line.take(order).reset_index(drop=True)


def _refuse_beyond_calendar(batch: Batch, line: pd.DataFrame) -> None:
    """A day's records hold at most the hours since the day of the record before them."""
    flown = line.loc[
        line["total_hours"].isna() & ~line["doubted"], ["aircraft_id", "date", "flight_hours", "at"]
    ]
    first_of_aircraft = flown["aircraft_id"].diff() != 0
    first_of_day = first_of_aircraft | (flown["date"] != flown["date"].shift())
    day = first_of_day.cumsum()
    day_hours = flown["flight_hours"].groupby(day).transform("sum")
    before = flown["date"].shift().where(~first_of_aircraft)[first_of_day]
    flown = flown.assign(day=day, day_hours=day_hours, since=before.to_numpy()[day - 1])
    flown = flown[(flown["day_hours"] > HOURS_A_DAY) & (flown["at"] != STORED)].set_index("at")

    entered = batch.frame["in_service_from"][flown.index]
    opening = entered.where(entered <= flown["date"]).fillna(_FIRST_FLIGHT)
    flown["since"] = flown["since"].fillna(opening)
    flown["allowed"] = hours_between(flown["since"], flown["date"])
    over = flown[flown["day_hours"] > flown["allowed"] + 1e-6]
    alone = over["flight_hours"] > over["allowed"]
    batch.refuse(
        over[alone | ~alone.groupby(over["day"]).transform("any")],
        "flight_hours",
        lambda row: (
            f"{shown(row.day_hours)} h on {shown(row.date)} is more than the calendar "
            f"allows: {shown(row.allowed)} h since {shown(row.since)}. If these are airframe "
            "totals, head the column total_hours"
        ),
    )


def _settle_increments(batch: Batch, derived: pd.DataFrame) -> None:
    """Give readings their increments. One that the file also gives must agree."""
    frame = batch.frame
    rows = frame.loc[derived.index].assign(hours=derived["flight_hours"], count=derived["flights"])
    at_odds = rows[(rows["flight_hours"] - rows["hours"]).abs() > _LOGBOOK_ROUNDING_HOURS]
    # Stored as it is, one flight would carry the missing hours and its damage would cover them.
    # Skipping the row would only pass them to the next.
    batch.skippable &= at_odds.empty
    batch.refuse(
        at_odds,
        "total_hours",
        lambda row: (
            f"the total leaves {shown(row.hours)} h for this record, but its flight_hours "
            f"are {shown(row.flight_hours)}. Add a record for any hours before it"
        ),
        leave_unread("total_hours", "if the totals are wrong"),
        leave_unread("flight_hours", "if the totals are right"),
    )
    batch.warn(
        rows[(rows["flights"] - rows["count"]).abs() > 0],
        "total_flights",
        lambda row: (
            f"the total leaves {shown(row.count)} flights for this record, which are "
            f"stored in place of its {shown(row.flights)}"
        ),
    )
    for name in _TOTAL_OF:
        known = derived[name].dropna()
        frame.loc[known.index, name] = known


KIND = RecordKind(COLUMNS, check_usage, (USAGE,), interpret_usage)
