"""Take-off and landing times: they check a duration, reveal minutes and tell flights apart."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetrel.intake.files.advice import leave_unread, read_as
from fleetrel.intake.files.frames import as_text
from fleetrel.intake.files.spec import Column
from fleetrel.intake.records.batch import Batch, shown
from fleetrel.intake.records.columns import hint, names
from fleetrel.intake.records.draft import Draft
from fleetrel.intake.records.job import HOURS_A_DAY
from fleetrel.intake.records.meters import METER_COLUMNS


def _time_column(name: str, headers: str) -> Column:
    """A time of day, whose header may end with its zone."""
    zoned = [f"{h} {zone}" for zone in ("utc", "z", "local", "lt") for h in (name, *names(headers))]
    # "T/O" comes last, because it also matches a destination headed "To".
    ordered = sorted([*names(headers), *zoned], key="t/o".__eq__)
    return hint(name, ", ".join(ordered), "time")


TIME_COLUMNS = (
    _time_column(
        "takeoff",
        "takeoff time, time takeoff, time off, wheels off, t/o time, launch, launch time, "
        "startzeit, start, abflug, décollage, heure de décollage, despegue, hora despegue, "
        "decollo, starttijd, 離陸時刻, 起飞时间, off, t/o",
    ),
    _time_column(
        "landing",
        "landing time, time landing, time on, wheels on, ldg time, land, landezeit, landung, "
        "atterrissage, heure d'atterrissage, aterrizaje, hora aterrizaje, atterraggio, "
        "landingstijd, lądowanie, 着陸時刻, 着陆时间, on",
    ),
    _time_column(
        "off_block",
        "off blocks, block off, time out, departure time, dep time, time dep, departure, atd, "
        "start time, flight start, time block start, heure de départ, out",
    ),
    _time_column(
        "on_block",
        "on blocks, block on, time in, arrival time, arr time, time arr, arrival, ata, "
        "end time, flight end, time block end, heure d'arrivée, in",
    ),
)
_DAY_SECONDS = 86_400
_ROUNDING_HOURS = 0.11  # logbooks round to a tenth
_TAXI_HOURS = 0.5
_LONGEST_USUAL_FLIGHT_HOURS = 18
_NAMES_HOURS = re.compile(r"hour|hrs?\b|fh|stunden|heures|時間|小时", re.I)
_HOURS_DOT_MINUTES = re.compile(r"h+[.,]m+(?:in)?", re.I)


@dataclass(frozen=True)
class FlightTimes:
    """For each row: when it starts, in seconds of the day, and the hours until it ends.

    `airborne` marks the rows whose times are take-off and landing, and not those of the blocks.
    """

    start: pd.Series
    hours: pd.Series
    airborne: pd.Series

    @classmethod
    def of(cls, draft: Draft) -> "FlightTimes | None":
        """The times of a file's rows; None if it has no time at all."""
        known = [column.name for column in TIME_COLUMNS]
        if not any(name in draft.hints and draft.hints[name].notna().any() for name in known):
            return None
        times = draft.hints.reindex(draft.frame.index, columns=known)
        start = times["takeoff"].fillna(times["off_block"])
        seconds = (times["landing"].fillna(times["on_block"]) - start) % _DAY_SECONDS
        airborne = times["takeoff"].notna() & times["landing"].notna()
        # Exports write 00:00 for a time that was not entered.
        unset = (start == 0) & ~(seconds > 0)
        return cls(start.mask(unset), seconds.where(seconds > 0) / 3600, airborne)

    def share_matching(self, hours: pd.Series, taxi_hours: float = _TAXI_HOURS) -> float:
        """The share of the timed rows whose times give about these `hours`; 0 if none is timed."""
        errors = (hours - self.hours).abs().dropna()
        allowed = taxi_hours + 0.1 * self.hours[errors.index]
        return float((errors <= allowed).mean()) if len(errors) else 0.0


def settle_duration_unit(draft: Draft, times: FlightTimes | None) -> None:
    """Convert `flight_hours` that the times show to be minutes. Refuse ones that only look so."""
    hours = draft.frame["flight_hours"]
    flown = hours[hours > 0]
    if flown.empty:
        return
    if times and times.hours[flown.index].notna().any():
        minutes = (flown % 1 * 100).round(6)
        as_clock = flown // 1 + minutes / 60
        # Any small number of hours is within the taxi time of a short flight, once divided by 60.
        slack = _TAXI_HOURS if flown.median() > HOURS_A_DAY else 0.02
        if times.share_matching(flown) < 0.5 < times.share_matching(flown / 60, slack):
            draft.frame["flight_hours"] = hours / 60
            draft.note("flight_hours", "the times of the flights show that these are minutes")
            return
        if (minutes < 60).all() and _exact(times, as_clock) > max(0.8, _exact(times, flown) + 0.3):
            draft.frame["flight_hours"] = as_clock.reindex(hours.index).fillna(hours)
            draft.note("flight_hours", "the times of the flights show that 1.30 means 1:30")
        if times.share_matching(flown) >= 0.5:
            return
    _refuse_minutes_without_colon(draft, flown)
    if draft.units.get("flight_hours") or draft.is_named("flight_hours"):
        return
    if "flights" in draft.frame:
        each = (flown / draft.frame["flights"].where(draft.frame["flights"] > 0)).dropna()
    else:
        each = flown if _shows_single_flights(draft) else flown[:0]
    if (flown % 1 > 0).any() or not each.median() > 5:
        return
    header = draft.headers["flight_hours"]
    too_long = each[each.between(_LONGEST_USUAL_FLIGHT_HOURS, 1000)]
    if len(too_long):
        raise draft.refusal(
            "flight_hours",
            f"these whole numbers, up to {shown(too_long.max())} for one flight, may be minutes",
            read_as("flight_minutes", header, "minutes"),
            read_as("flight_hours", header, "hours"),
        )
    if not _NAMES_HOURS.search(header):
        cause = "these whole numbers are read as hours, which is long for one flight"
        draft.warn(None, "flight_hours", cause, read_as("flight_minutes", header, "minutes"))


def _shows_single_flights(draft: Draft) -> bool:
    # A monthly sum may name a pilot too, but then its header says hours.
    by_pilot = "pilot" in draft.hints and not _NAMES_HOURS.search(draft.headers["flight_hours"])
    return by_pilot or "origin" in draft.hints or "pilot_time" in draft.hints


def _refuse_minutes_without_colon(draft: Draft, flown: pd.Series) -> None:
    """Under the unit h.mm or hhmm, 1.30 or 130 is an hour and a half, and no decimal number."""
    unit, minutes = draft.units.get("flight_hours", ""), (flown % 1 * 100).round(6)
    dotted = _HOURS_DOT_MINUTES.fullmatch(unit) and minutes.any() and minutes.isin(range(60)).all()
    if dotted or (unit.lower() == "hhmm" and not minutes.any()):
        cause = (
            "hours and minutes with no colon would be taken for decimal hours; write an hour and "
            "a half as 1:30, and the unit as h:mm"
        )
        raise draft.refusal("flight_hours", cause)


def take_hours_from_times(draft: Draft, times: FlightTimes) -> None:
    """Give each row the `flight_hours` between its times, unless they seem the wrong way round."""
    draft.frame["flight_hours"] = times.hours
    draft.note(None, "the flight hours are taken from the times of each flight")
    overnight = times.start + times.hours * 3600 > _DAY_SECONDS
    draft.refuse(
        draft.frame[overnight & (times.hours > 12)],
        "flight_hours",
        lambda row: (
            f"the flight ends before it starts, or lasts {row.flight_hours:.3g} h; write its times "
            "on the 24-hour clock, or add a column flight_hours"
        ),
    )


def _exact(times: FlightTimes, hours: pd.Series) -> float:
    return float(((hours - times.hours).abs().dropna() < 0.01).mean())


def check_durations(draft: Draft, times: FlightTimes) -> None:
    """Refuse a single flight that is shorter than its times, and warn of other differences."""
    frame = draft.frame
    rows = pd.DataFrame({"logged": frame["flight_hours"], "timed": times.hours})
    excess = rows["logged"] - rows["timed"]
    margin = 0.1 * rows["timed"]
    # Several landings may have stops between them, and block times include taxiing.
    single = times.airborne & ~(frame.reindex(columns=["flights"])["flights"] > 1)
    short = single & (excess < -_ROUNDING_HOURS - margin)

    def cause(row: pd.Series) -> str:
        return (
            f"the flight is logged as {row.logged:.3g} h, but its times are {row.timed:.3g} h apart"
        )

    advice = leave_unread("landing", "if the times are in different zones or include stops")
    draft.refuse(rows[short], "flight_hours", cause, advice)
    for number, row in rows[~short & (excess.abs() > _TAXI_HOURS + margin)].iterrows():
        draft.warn(int(str(number)), "flight_hours", cause(row))


def label_flights(draft: Draft, times: FlightTimes | None) -> None:
    """Add `flight`, which tells a row from the others of its day: its start, or else its number.

    Rows with no time are numbered only if the file shows that each row is a flight of its own.
    """
    frame = draft.frame
    evidence = [name for name in ("origin", "pilot_time", "pilot") if name in draft.hints]
    evidence += [column.name for column in METER_COLUMNS if column.name in frame]
    if not times and not evidence:
        return
    start = times.start if times else pd.Series(np.nan, frame.index)
    label = (start // 60).map(lambda m: f"{m // 60:02.0f}:{m % 60:02.0f}", na_action="ignore")
    untimed = frame[start.isna() & ("total_hours" not in frame)]
    dates = frame["date"].dropna()
    if len(dates) and dates.iloc[0] > dates.iloc[-1]:
        untimed = untimed[::-1]  # newest first, so that a later export numbers them alike
    day = [as_text(untimed["tail"]).str.casefold(), untimed["date"]]
    if not {"origin", "pilot_time"}.intersection(evidence):
        # With nothing else to go by, rows that are equal in pilot and meter too are repeats.
        whole = untimed.assign(pilot=draft.hints.get("pilot"))
        contents = pd.util.hash_pandas_object(whole, index=False)
        numbers = (
            (~contents.duplicated()).groupby(day).cumsum().groupby(contents).transform("first")
        )
    else:
        numbers = untimed.groupby(day).cumcount() + 1
    numbered = as_text(numbers.dropna().astype(int))
    frame["flight"] = as_text(label).fillna(numbered.reindex(frame.index))


def note_start_minutes(frame: pd.DataFrame) -> None:
    """Give every row its `start_minute`, by which a later import knows a first flight again."""
    frame["start_minute"] = np.nan
    if "flight" in frame:
        clock = frame["flight"].str.extract(r"^(\d+):(\d\d)$").astype(float)
        frame["start_minute"] = clock[0] * 60 + clock[1]


def name_flights_of_a_day(batch: Batch, stored: pd.DataFrame) -> None:
    """Give the labelled rows that have no `record` one, except for each day's first flight.

    That keeps the empty record, so it has the same key whether or not others follow it.
    """
    frame = batch.frame
    if "flight" not in frame:
        return
    day = ["aircraft_id", "date"]
    rows = frame[frame["flight"].notna() & (frame["record"] == "")]
    first = rows.sort_values("flight").groupby(day)["flight"].transform("first")
    # A file with only a day's later flights must not take the key of the stored first one.
    timed = stored[stored["record"].str.fullmatch(r"\d\d:\d\d")].groupby(day)["record"].min()
    days = pd.MultiIndex.from_frame(rows[day])
    earliest = timed.reindex(days).set_axis(rows.index)
    later = rows["start_minute"].notna() & (rows["flight"] >= earliest.fillna("~"))
    is_first = (rows["flight"] == first.reindex(rows.index)) & ~later

    firsts = stored[stored["record"] == ""].set_index(day).reindex(days).set_axis(rows.index)
    comparable = rows["start_minute"].notna() & firsts["start_minute"].notna()
    is_first = is_first.mask(comparable, _is_same_flight(rows, firsts, stored))
    _warn_if_day_may_be_cut(batch, rows[is_first & ~comparable], firsts)
    _find_first_flights(frame, stored, timed)
    frame.loc[rows.index[~is_first], "record"] = rows.loc[~is_first, "flight"]


def _is_same_flight(rows: pd.DataFrame, firsts: pd.DataFrame, stored: pd.DataFrame) -> pd.Series:
    """Whether each row is its day's stored first flight, perhaps with its time corrected.

    No other flight can start within half the length of the shorter of the two.
    """
    named = pd.MultiIndex.from_frame(rows[["aircraft_id", "date", "flight"]]).isin(
        pd.MultiIndex.from_frame(stored[["aircraft_id", "date", "record"]])
    )
    apart = (rows["start_minute"] - firsts["start_minute"]).abs().mask(named)
    nearest = apart.groupby([rows["aircraft_id"], rows["date"]]).transform("min")
    shorter = firsts["flight_hours"].clip(upper=rows["flight_hours"].fillna(HOURS_A_DAY))
    return (apart == nearest) & (apart <= 30 * shorter)


def _warn_if_day_may_be_cut(batch: Batch, rows: pd.DataFrame, firsts: pd.DataFrame) -> None:
    """An export that begins in mid-day may begin with a flight as long as the stored first one."""
    frame = batch.frame
    begins = frame.groupby("aircraft_id")["date"].transform("min")[rows.index]
    alike = np.isclose(rows["flight_hours"], firsts["flight_hours"][rows.index])
    batch.warn(
        rows[alike & (rows["date"] == begins) & rows["start_minute"].notna()],
        None,
        "this is taken for the day's stored flight of the same length, which has no time; if it "
        "is another flight, give it a record",
    )


def _find_first_flights(frame: pd.DataFrame, stored: pd.DataFrame, earliest: pd.Series) -> None:
    """Give the empty record to a row that names a stored first flight by its time.

    `earliest` is the first time among each day's stored records.
    """
    key = ["aircraft_id", "date", "flight_hours"]
    rows = frame[frame["record"] == frame["flight"]].sort_values("flight")
    rows = rows.drop_duplicates(key[:2])
    next_time = earliest.reindex(pd.MultiIndex.from_frame(rows[key[:2]])).set_axis(rows.index)
    firsts = stored[stored["record"] == ""]
    untimed = pd.MultiIndex.from_frame(firsts.loc[firsts["start_minute"].isna(), key])
    same = pd.MultiIndex.from_frame(rows[key]).isin(untimed) & (
        rows["flight"] < next_time.fillna("")
    )
    start = [*key[:2], "start_minute"]
    same |= pd.MultiIndex.from_frame(rows[start]).isin(
        pd.MultiIndex.from_frame(firsts[start].dropna())
    )
    frame.loc[rows.index[same], "record"] = ""
