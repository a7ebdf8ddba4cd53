"""A recorder's log: which flight each sample is of, and which samples are true."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fleetrel.analysis.loads.rainflow import Spectrum, count_cycles
from fleetrel.intake.files.advice import check_option, give_option, leave_unread, set_option
from fleetrel.intake.files.frames import TEXT
from fleetrel.intake.files.hints import CLOCK_FACE
from fleetrel.intake.files.spec import Column, word_key
from fleetrel.intake.records import load_factors, sessions
from fleetrel.intake.records.batch import shown
from fleetrel.intake.records.columns import KEY_NAMES, hint, names, optional
from fleetrel.intake.records.recordings import Recordings, rows_by_key
from fleetrel.text import counted, listed

_DATES = "gps date & time, gps date, utc date, date & time, date time utc, utc date time"
_STAMPS = "timestamp, time, utc, utc time, gps time"
# A recorder's own calendar. It may be blank at first and pass midnight, so it is no key.
LOG_DATE = replace(
    optional(Column("log_date", "date", names("lcl date"), fallbacks=names(_DATES))), samples=True
)
CLOCK_COLUMNS = (
    LOG_DATE,
    hint(
        "clock",
        f"session time, elapsed time, elapsed, lcl time, time s, time ms, {_STAMPS}, "
        "gps date & time, date & time, seconds, t, zeit, temps, tiempo, time sec, time secs, "
        "time seconds, time msec, time us, time min, t s, t sec, t ms, timestamp s, timestamp ms, "
        "timestamp us, elapsed s, elapsed sec, elapsed ms, elapsed seconds, elapsed time s, "
        "seconds elapsed, sec, secs, millis, milliseconds, micros, time utc, local time, "
        "system time, sample time, relative time, unix time, epoch, uptime",
        "clock",
    ),
    hint("clock_date", f"lcl date, {_DATES}, {_STAMPS}", "date"),
    hint("boot", "power on"),
    # Some recorders give the time of day in three columns.
    hint("clock_hour", "zulu hour, utc hour, gmt hour, gmt hours", "clock"),
    hint("clock_minute", "zulu min, utc minute, gmt minute, gmt minutes", "clock"),
    hint("clock_second", "zulu sec, utc second, gmt second, gmt seconds", "clock"),
)
_SECONDS_IN = {
    word: seconds
    for seconds, words in {
        1e-6: "us, μs, micros",
        1e-3: "ms, msec, millis, milliseconds",
        1.0: "s, sec, secs, seconds",
        60.0: "min, mins, minutes",
        3600.0: "h, hr, hrs, hours",
    }.items()
    for word in names(words)
}
_CLOCK_PARTS = {"clock_hour": 3600, "clock_minute": 60, "clock_second": 1}
_SORTED_SAMPLES = 20  # so many loads that never turn were sorted, not flown
_MOST_INVALID_SHARE = 0.25


class Histories(Recordings):
    """Loads in time order, which are counted by rainflow."""

    load_columns = ("load",)

    def _prepare(self) -> None:
        draft = self._draft
        self._blank_invalid_samples()
        self._as_written = draft.frame["load"].copy()
        self._words = load_factors.invalid_words(self._as_written)
        unit = load_factors.convert_to_g(draft, self.load_columns)
        self._are_load_factors = load_factors.level_history(draft, unit, self._words)
        unit_seconds = self._seconds_in_unit()
        self._has_time_unit = unit_seconds is not None
        self._seconds = None
        if "clock" in draft.hints:
            self._seconds = draft.hints["clock"] * (unit_seconds or 1)
        elif set(_CLOCK_PARTS) <= set(draft.hints) and "clock" not in draft.options.file.columns:
            self._seconds = draft.hints[list(_CLOCK_PARTS)].dot(pd.Series(_CLOCK_PARTS))
            self._has_time_unit = True
        days = draft.frame.get("log_date", draft.hints.get("clock_date"))
        self._has_dates = days is not None and bool(days.notna().any())
        self._date_sessions()

    def _seconds_in_unit(self) -> float | None:
        """Of the clock's readings; None if they are bare numbers and nothing says."""
        draft = self._draft
        last_word = re.findall(r"[^\W\d_]+", draft.headers.get("clock", "").lower())[-1:]
        stated = word_key(draft.units.get("clock") or "".join(last_word))
        if draft.units.get("clock") == CLOCK_FACE:
            return 1
        return _SECONDS_IN.get(draft.options.time_unit or stated)

    def _blank_invalid_samples(self) -> None:
        draft, loads = self._draft, self._draft.frame["load"]
        numbers = pd.to_numeric(
            pd.Series(draft.options.invalid_values, dtype=TEXT).str.replace(",", "."),
            errors="coerce",
        )
        invalid = loads.isin(numbers.dropna())
        if valid := draft.options.valid_range:
            outside = (loads < valid[0]) | (loads > valid[1])
            if (outside & ~invalid).sum() > _MOST_INVALID_SHARE * loads.count():
                cause = (
                    f"{outside.sum():,} of {loads.count():,} samples are outside the valid range"
                )
                raise draft.refusal("load", cause, check_option("valid_range"))
            invalid |= outside
        draft.frame["load"] = loads.mask(invalid)

    def _clock_steps(self, rows: pd.Index) -> tuple[np.ndarray, np.ndarray]:
        if self._seconds is None:
            return np.zeros(len(rows)), np.zeros(len(rows), bool)
        return sessions.clock_steps(
            self._seconds.to_numpy()[self._seconds.index.searchsorted(rows)]
        )

    def _date_sessions(self) -> None:
        """Date each sample by its session, where the recorder has a calendar."""
        draft, frame = self._draft, self._draft.frame
        days = frame.pop("log_date") if "log_date" in frame else draft.hints.get("clock_date")
        header = draft.headers.get("log_date", draft.headers.get("clock_date"))
        if "date" in draft.headers and draft.headers["date"] == header:
            days = frame.pop("date")  # the user has pointed to the calendar
        if days is None or frame.empty or "article" in frame:
            return
        if "date" in frame and not draft.options.date:
            return
        if days.isna().all():
            if "date" not in frame and "log_date" in draft.headers:
                cause = "the log's clock gives no day for the flight"
                raise draft.refusal("log_date", cause, give_option("date", "the day"))
            return
        dates = days.copy()
        for places in rows_by_key(frame, [n for n in KEY_NAMES if n in frame and n != "date"]):
            own = days.iloc[places]
            dates.iloc[places] = sessions.flight_dates(own, self._clock_steps(own.index)[1])
        if "date" in frame:
            if dates.nunique() > 1:
                flown = listed(list(map(shown, dates.dropna().drop_duplicates())))
                cause = (
                    f"the log holds sessions of {flown}, which would all count as one flight. "
                    "With no date given, each goes to its own day"
                )
                advice = leave_unread("clock_date", "if one usage record covers them all")
                raise draft.refusal("clock_date", cause, advice)
            return
        if dates.isna().any():
            cause = "this session has no date, and is counted with its neighbour"
            draft.warn(dates.index[dates.isna()][0], None, cause)
        frame["date"] = dates.bfill().ffill()

    def _sessions(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """As `clock_steps`, with the sessions that the recorder itself marks."""
        steps, begins = self._clock_steps(rows.index)
        if "boot" in self._draft.hints:
            begins[1:] |= (self._draft.hints["boot"].loc[rows.index] == "1").to_numpy()[1:]
        return steps, begins

    def _describe(self, rows: pd.DataFrame) -> dict[str, Any]:
        steps, begins = self._sessions(rows)
        hours = sessions.flown_seconds(rows["load"].to_numpy(), steps, begins) / 3600
        return {
            "recorded_hours": hours.sum() if hours.sum() > 0 else np.nan,
            "roughest_hours": hours[0] if hours[0] > 0 else np.nan,
            "flown_sessions": len(hours),
            "has_time_unit": self._has_time_unit,
            "has_dates": self._has_dates,
            "may_be_mm_ss": self._draft.units.get("clock") == CLOCK_FACE and not (steps % 60).any(),
        }

    def _count(self, rows: pd.DataFrame) -> Spectrum | None:
        draft, loads = self._draft, rows["load"]
        if self._refuse_impossible(loads):
            return None
        missing = loads.index[loads.isna()]
        spectrum = count_cycles(loads.to_numpy())
        if len(spectrum) and len(missing):
            cause = (
                f"{counted(len(missing), 'sample')} of {len(loads):,} missing, the first here; "
                "the loads on either side are joined, and a peak between them is lost"
            )
            draft.warn(missing[0], "load", cause)
        if len(spectrum) == 1 and loads.nunique() >= _SORTED_SAMPLES:
            cause = "the loads only rise or only fall; they must be in time order, not sorted"
            draft.refuse_row(rows.index[0], "load", cause)
            return None
        begins = self._sessions(rows)[1]
        if begins.any():
            cause = (
                f"the second of {begins.sum() + 1:,} sessions begins here, and all count as one "
                "flight; if they are several, give each its own record"
            )
            draft.warn(rows.index[begins][0], None, cause)
        return spectrum.rounded()

    def _refuse_impossible(self, loads: pd.Series) -> bool:
        """Give the first impossible sample a fault, unless the user has vouched for the range."""
        if self._draft.options.valid_range:
            return False
        wrong = self._words.loc[loads.index].to_numpy()
        if self._are_load_factors:
            wrong = wrong | load_factors.impossible_samples(loads)
        if not wrong.any():
            return False
        written = self._as_written.loc[loads.index]
        values = written[wrong].unique().tolist()
        cause = f"{counted(wrong.sum(), 'sample')} cannot have been flown, the first here: " + (
            f"{loads[wrong].iloc[0]:.4g} g is beyond any aircraft, or a spike far from both its "
            "neighbours"
            if self._are_load_factors
            else f"{values[0]:.15g} is far from all the other loads"
        )
        advice = [give_option("valid_range", "the range of the true samples")]
        # Naming a value drops it everywhere, so it must stand nowhere else in the flight.
        if len(values) <= 5 and written.isin(values).sum() == wrong.sum():
            effect = "leaves out only these samples, if they are the recorder's invalid words"
            advice.insert(0, set_option("invalid_values", [f"{v:.15g}" for v in values], effect))
        self._draft.refuse_row(loads.index[wrong][0], "load", cause, *advice)
        return True
