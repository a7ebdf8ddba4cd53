"""The checks of usage: increments, or readings of the airframe's totals."""

import numpy as np
import pandas as pd

from fleetrel.intake.files.advice import leave_unread
from fleetrel.intake.records import unsupported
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
from fleetrel.intake.records.definition import RecordKind
from fleetrel.intake.records.flight_times import name_flights_of_a_day, note_start_minutes
from fleetrel.intake.records.job import FLIGHT_KEY, HOURS_A_DAY, Job, hours_between
from fleetrel.intake.records.logbooks import LOGBOOK_COLUMNS, TOTAL_OF, interpret_usage
from fleetrel.intake.records.meters import pass_over_known_balances
from fleetrel.intake.records.missions import MISSION, settle_missions
from fleetrel.intake.records.names import NEW_TAIL
from fleetrel.intake.records.new_flight import name_new_flight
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
            "flying time, airborne, airborne time, duration airborne, flight duration, duration, "
            "flugdauer, dauer, temps de vol, durée, tiempo de vuelo, duración, tempo di volo, "
            "durata, vliegtijd, vluchtduur, duur, flygtid, czas lotu, block time, block hours, "
            "blockzeit, duration block",
        )
    ),
    count_column(
        "flights",
        f"{FLOWN_FLIGHTS}, landungen, 飛行回数, 着陸回数, 起落次数",
        "all landings, ldg, no of landings, number of landings, starts, launches, "
        "atterrissages, aterrizajes, atterraggi, landingen",
    ),
    optional(
        hours_column(
            "total_hours",
            TOTAL_HOURS,
            "total flight time, flight total time, time total, total duration, gesamtzeit, "
            "gesamtflugzeit, total, tach, tach time, hobbs, hobbs time",
        )
    ),
    count_column("total_flights", TOTAL_FLIGHTS),
    MISSION,
)


def check_usage(job: Job) -> None:
    """Match stored usage, refuse what the calendar or the totals rule out, and fill increments."""
    batch, frame = job.batch, job.batch.frame
    frame["record"] = frame["record"].fillna("")
    rows = batch.sound
    empty = rows[rows["flight_hours"].isna() & rows["total_hours"].isna()]
    with_totals = batch.has_column("total_hours")[empty.index]
    batch.refuse(empty[with_totals], "total_hours", "the cell is empty")
    batch.refuse(empty[~with_totals], "flight_hours", "the cell is empty")
    job.names.find_aircraft(job.options.create_aircraft, advice=NEW_TAIL)

    known = frame.loc[(frame["aircraft_id"] > 0) & frame["date"].notna()]
    stored = job.store.usage_since(
        known.groupby("aircraft_id")["date"].min(),
        whole=known.loc[is_reading(known), "aircraft_id"].unique().tolist(),
    )
    del known, rows
    note_start_minutes(frame)
    (name_new_flight if job.options.new_flight else name_flights_of_a_day)(batch, stored)
    pass_over_known_balances(batch, stored)
    settle_missions(batch, stored)
    reconcile(
        batch,
        _as_given(batch.accepted),
        _as_given(stored),
        FLIGHT_KEY,
        ["total_hours", "total_flights", "flight_hours", "flights", "mission"],
        job.options.replace,
        "tail, date and record",
        part="record",
        fillable="mission",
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
    if job.options.skip_invalid:
        _warn_of_skipped_hours(batch)


def _warn_of_skipped_hours(batch: Batch) -> None:
    lost = batch.frame[batch.faulty & batch.frame["total_hours"].isna()]
    if (hours := lost["flight_hours"].sum()) > 0:
        cause = f"the skipped rows hold at least {hours:,.1f} h, which no life counts"
        batch.warn(lost.iloc[:1], None, cause)


def _as_given(records: pd.DataFrame) -> pd.DataFrame:
    """Without the increments that follow from totals: those change when a reading comes late."""
    return records.assign(
        **{name: records[name].where(records[total].isna()) for name, total in TOTAL_OF.items()}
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
    columns = [*FLIGHT_KEY, *TOTAL_OF, *TOTAL_OF.values()]
    accepted = batch.accepted
    kept = stored.drop(index=accepted.loc[accepted["stored_at"] >= 0, "stored_at"].tolist())
    line = pd.concat(
        [
            kept[columns].assign(at=STORED, doubted=False),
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

    def cause(row: pd.Series) -> str:
        return (
            f"the total leaves {shown(row.hours)} h for this record, but its flight_hours are "
            f"{shown(row.flight_hours)}. Correct the row, or add a record for any hours before it"
        )

    # The totals alone may only be advised where they lose none of the logged hours.
    only_totals = leave_unread("flight_hours", "and takes all the hours from the totals")
    advice = [only_totals] if (at_odds["hours"] > at_odds["flight_hours"]).all() else []
    batch.refuse(at_odds, "total_hours", cause, *advice)
    batch.warn(
        rows[(rows["flights"] - rows["count"]).abs() > 0],
        "total_flights",
        lambda row: (
            f"the total leaves {shown(row.count)} flights for this record, which are "
            f"stored in place of its {shown(row.flights)}"
        ),
    )
    for name in TOTAL_OF:
        known = derived[name].dropna()
        frame.loc[known.index, name] = known


# A report may also name the part that failed, which has no bearing on the airframe's hours.
_UNSUPPORTED = (
    unsupported.PRIOR_AIRFRAME_HOURS,
    unsupported.EXCLUSION,
)
KIND = RecordKind(
    COLUMNS,
    check_usage,
    (USAGE,),
    interpret_usage,
    inputs=LOGBOOK_COLUMNS,
    unsupported=_UNSUPPORTED,
)
