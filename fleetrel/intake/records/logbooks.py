"""Deciding what the columns of a usage file mean, from their headers and their values."""

from dataclasses import replace
from enum import Enum, auto

import pandas as pd

from fleetrel.intake.files.advice import leave_unread, name_header, read_as
from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.spec import word_key
from fleetrel.intake.files.table import Table
from fleetrel.intake.files.units import name_and_unit
from fleetrel.intake.records import flight_times, meters
from fleetrel.intake.records.columns import count_column, hint, names
from fleetrel.intake.records.definition import Source
from fleetrel.intake.records.draft import Draft
from fleetrel.intake.records.flight_times import FlightTimes
from fleetrel.intake.records.job import HOURS_A_DAY

LOGBOOK_COLUMNS = (
    replace(
        count_column("flight_minutes", fallbacks="minutes, mins, min, flugminuten, minuten"),
        whole=False,
        units=names("minutes, min, mins"),
    ),
    count_column(
        "day_landings", fallbacks="day ldg, ldg day, ldgs day, landings day, flight day landings"
    ),
    count_column(
        "night_landings",
        fallbacks="night ldg, ldg night, ldgs night, landings night, flight night landings",
    ),
    *flight_times.TIME_COLUMNS,
    *meters.METER_COLUMNS,
    # These show that each row is one flight.
    hint(
        "origin",
        "from, route, dep place, departure airport, dep airport, af dep, flight from, startort",
    ),
    hint("pilot", "pilot name, pic name, pilote, piloto, pilota"),
    # These are found only in a pilot's own logbook.
    hint(
        "pilot_time",
        "pic time, sic, dual received, dual rcvd, cross country, all landings, flight pic",
    ),
)
TOTAL_OF = {"flight_hours": "total_hours", "flights": "total_flights"}
"""For each column of increments, the column of the airframe's totals."""

# A pilot uses these headers for one flight, and a mechanic for the airframe.
_EITHER = frozenset(
    map(
        word_key,
        names(
            "total time, total hours, total hrs, total fh, total flight hours, "
            "総飛行時間, 总飞行小时, total landings, total flights, total cycles"
        ),
    )
)
_RISES_BEYOND_CHANCE = 6  # seven flights are in order of length once in 5,040 times


class _Meaning(Enum):
    FLIGHT = auto()
    TOTAL = auto()
    UNKNOWN = auto()


def interpret_usage(source: Source) -> Table:
    """Turn a logbook's columns into hours and flights, or refuse it if that cannot be done surely.

    The rows may gain `flight`, which tells apart those of a day, and implied readings of a meter.
    """
    draft = Draft(source)
    if draft.frame.empty:
        return source.table
    times = FlightTimes.of(draft)
    _add_up_landings(draft)
    had_hours = "flight_hours" in draft.frame and "flight_hours" not in draft.by_fallback
    _settle_total_hours(draft, times)
    meter = _settle_meter(draft, had_hours)
    if "flight_hours" in draft.frame and "flight_minutes" not in draft.frame:
        flight_times.settle_duration_unit(draft, times)
    _add_minutes(draft)
    if not {"flight_hours", "total_hours"}.intersection(draft.frame) and not meter:
        if not times or times.hours.isna().all():
            cause = "the file has neither flight_hours nor total_hours"
            raise draft.refusal(None, cause, name_header("flight_hours"))
        flight_times.take_hours_from_times(draft, times)
    _settle_total_flights(draft)
    _refuse_lone_increments(draft)
    if "flight_hours" in draft.frame:
        _pass_over_ground_entries(draft)
        times = FlightTimes.of(draft)
        if times:
            flight_times.check_durations(draft, times)
    if meter and "flight_hours" not in draft.frame:
        meters.read_meter(draft, meter)
        return draft.as_table()
    flight_times.label_flights(draft, times)
    if meter:
        meters.refuse_unlogged_hours(draft, meter)
        meters.add_opening_balances(draft, meter)
    return draft.as_table()


def _add_up_landings(draft: Draft) -> None:
    parts = [name for name in ("day_landings", "night_landings") if name in draft.frame]
    if "flights" in draft.frame or len(parts) < 2 or "flights" in draft.options.file.columns:
        draft.drop(*parts)
        return
    night = draft.frame.pop("night_landings")
    draft.rename("day_landings", "flights")
    draft.frame["flights"] = draft.frame["flights"].add(night, fill_value=0)
    draft.by_fallback.add("flights")


def _may_be_either(draft: Draft, total: str) -> bool:
    if total not in draft.frame or draft.is_named(total):
        return False
    return total in draft.by_fallback or word_key(name_and_unit(draft.headers[total])[0]) in _EITHER


def _steps(draft: Draft, column: str) -> pd.Series:
    """How the column changes from each of an aircraft's rows to its next."""
    rows = draft.frame[draft.frame[column] > 0].sort_values(["date", column])
    return rows.groupby(["fleet", "tail"], observed=True)[column].diff().dropna()


def _meaning_of_total_hours(draft: Draft, times: FlightTimes | None) -> _Meaning:
    values = draft.frame["total_hours"]
    values = values[values > 0]
    if values.empty:
        return _Meaning.TOTAL
    steps = _steps(draft, "total_hours")
    falls = int((steps < 0).sum())
    if times and max(times.share_matching(values), times.share_matching(values / 60, 0.02)) > 0.7:
        return _Meaning.FLIGHT
    if values.median() > HOURS_A_DAY:
        # Minutes and monthly sums are this large too, but they fall as often as they rise.
        fewest = 1 if "origin" in draft.hints and values.max() < 1000 else 2
        unsteady = falls >= fewest and falls >= 0.3 * len(steps)
        # From one flight to the next, a total rises by less than minutes differ.
        unsteady |= fewest == 1 and bool((values % 1 == 0).all() and steps.median() > 5)
        return _Meaning.UNKNOWN if unsteady or "pilot_time" in draft.hints else _Meaning.TOTAL
    if "pilot_time" in draft.hints or (falls and falls >= 0.2 * len(steps)):
        return _Meaning.FLIGHT
    counted = "total_flights" in draft.frame and not _may_be_either(draft, "total_flights")
    rising = (steps > 0).sum() >= _RISES_BEYOND_CHANCE and "origin" not in draft.hints
    if not falls and (counted or rising or values.max() > HOURS_A_DAY):
        return _Meaning.TOTAL
    return _Meaning.UNKNOWN


def _settle_total_hours(draft: Draft, times: FlightTimes | None) -> None:
    """Decide whether a header such as "Total time" is one flight's or the airframe's."""
    frame, weak = draft.frame, draft.by_fallback
    if (
        "total_hours" in frame
        and "flight_hours" in weak
        and word_key(draft.headers["total_hours"]) != "total"
    ):
        draft.drop("flight_hours")
    if not _may_be_either(draft, "total_hours"):
        return
    meaning, header = _meaning_of_total_hours(draft, times), draft.headers["total_hours"]
    # On a meter's sheet or beside the hours, "Total" is as likely to be money.
    has_better = "flight_hours" in frame or meters.running_meter(draft)
    if "total_hours" in weak and has_better and "pilot_time" not in draft.hints:
        if (
            meaning is not _Meaning.TOTAL
            or word_key(header) == "total"
            or "flight_hours" not in frame
        ):
            draft.drop("total_hours")
    elif "flight_hours" in frame:
        if meaning is _Meaning.FLIGHT:
            frame["flight_hours"] = frame["flight_hours"].where(
                frame["flight_hours"] > 0, frame["total_hours"]
            )
            draft.drop("total_hours")
    elif meaning is _Meaning.FLIGHT or (meaning is _Meaning.UNKNOWN and has_better):
        draft.rename("total_hours", "flight_hours")
        draft.note("flight_hours", "it is read as each flight's own time, not the airframe's total")
    elif meaning is _Meaning.UNKNOWN:
        raise draft.refusal(
            "total_hours",
            "this may be one record's time or the airframe's total, and the values do not tell",
            read_as("flight_hours", header, "each record's own hours"),
            read_as("total_hours", header, "the airframe's total"),
        )


def _settle_total_flights(draft: Draft) -> None:
    """Beside each flight's hours, "Total landings" are that flight's unless they keep rising."""
    frame = draft.frame
    if "total_hours" in frame or "flights" in frame or not _may_be_either(draft, "total_flights"):
        return
    steps = _steps(draft, "total_flights")
    if "pilot_time" in draft.hints or (
        frame["total_flights"].median() < 50 and (steps <= 0).mean() >= 0.2
    ):
        draft.rename("total_flights", "flights")
        draft.note("flights", "it is read as each record's own count, not the airframe's total")


def _settle_meter(draft: Draft, had_hours: bool) -> str | None:
    """The meter to read, if any. It takes the place of hours that were only inferred."""
    meter = meters.running_meter(draft)
    # A pilot flies only some of an aircraft's hours, and its owner logs them all.
    if "total_hours" in draft.frame or (
        "pilot_time" in draft.hints and "flight_hours" in draft.frame
    ):
        meter = None
    draft.drop(*(c.name for c in meters.METER_COLUMNS if c.name.partition("_")[0] != meter))
    if meter and not had_hours and draft.frame[f"{meter}_in"].gt(0).all():
        draft.drop("flight_hours", "flight_minutes")
    return meter


def _add_minutes(draft: Draft) -> None:
    """Minutes may be the whole duration, or stand beside its whole hours."""
    frame = draft.frame
    if "flight_minutes" not in frame:
        return
    if "flight_hours" not in frame and "total_hours" in frame:
        draft.drop("flight_minutes")
    elif "flight_hours" not in frame:
        draft.rename("flight_minutes", "flight_hours")
        frame["flight_hours"] /= 60
    elif (
        not ((frame["flight_hours"] - frame["flight_minutes"] / 60).abs() > 0.11).any()
        and frame["flight_hours"].notna().all()
    ):
        draft.drop("flight_minutes")
    elif (frame["flight_hours"] % 1 > 0).any() or (frame["flight_minutes"] >= 60).any():
        cause = f"these minutes neither equal {quoted(draft.headers['flight_hours'])} nor add to it"
        raise draft.refusal(
            "flight_minutes", cause, leave_unread("flight_minutes", "if they are not flown")
        )
    else:
        draft.note("flight_minutes", "these minutes are added to the hours")
        frame["flight_hours"] = frame["flight_hours"].add(
            frame.pop("flight_minutes") / 60, fill_value=0
        )


def _refuse_lone_increments(draft: Draft) -> None:
    """Beside "Total hours", "Cycles" is as likely a total, and summing totals would be far out."""
    for name, other in (("flights", "flight_hours"), ("flight_hours", "flights")):
        present = set(draft.frame)
        if not {name, TOTAL_OF[other]} <= present or {other, TOTAL_OF[name]} & present:
            continue
        header = draft.headers.get(name)
        if name == "flights" and name in draft.by_fallback:
            draft.drop(name)
        elif header and not draft.is_named(name):
            raise draft.refusal(
                name,
                f"beside {quoted(draft.headers[TOTAL_OF[other]])} this may be a total too",
                read_as(TOTAL_OF[name], header, "the airframe's total"),
                read_as(name, header, "each record's own"),
            )


def _pass_over_ground_entries(draft: Draft) -> None:
    """A pilot also logs lessons and simulator sessions, which have no aircraft and no flying."""
    if "pilot_time" not in draft.hints:
        return
    frame, tail = draft.frame, draft.headers.get("tail")
    draft.warn(
        None, None, "this looks like a pilot's logbook, which lacks the hours that others flew"
    )
    unreadable = [f.row for f in draft.faults if f.column != tail or f.cause != "the cell is empty"]
    rows = frame.index[frame["tail"].isna() & ~(frame["flight_hours"] > 0)].difference(unreadable)
    if len(rows):
        draft.note(
            None, f"entries with no aircraft and no hours are passed over: {len(rows):,}", rows[0]
        )
        draft.frame = frame.drop(index=rows)
        draft.faults = [fault for fault in draft.faults if fault.row not in rows]
