"""The sessions of a recorder's log: the stretches between one power-on and the next."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_DAY_SECONDS = 86_400
_PAUSE_SECONDS = 1800
_CLOCK_CORRECTION_SECONDS = 60
_UNSET_CLOCK_SAMPLES = 120  # a receiver sets the clock within about two minutes
_DROPOUT_SECONDS = 60
_STUCK_SECONDS = 600  # a coarse sensor in smooth air may hold a value for some minutes
_STUCK_SAMPLES = 100
_IDLE_SHARE = 0.25  # of the log's range of loads; taxiing and ground runs stay below it


def clock_steps(seconds: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """For each sample, the seconds since the one before, and whether a new session begins there.

    `seconds` may be a time of day or count from power-on, and is NaN where it is unknown. A session
    begins where the clock starts again, runs back or pauses. The step there is 0.
    """
    steps, begins = np.zeros(len(seconds)), np.zeros(len(seconds), bool)
    known = np.flatnonzero(~np.isnan(seconds))
    if len(known) < 2:
        return steps, begins
    clock = seconds[known]
    step = np.diff(clock)
    past_midnight = (clock[:-1] <= _DAY_SECONDS) & (step < _PAUSE_SECONDS - _DAY_SECONDS)
    step[past_midnight] += _DAY_SECONDS
    usual = float(np.median(step[step > 0])) if (step > 0).any() else 0.0
    restarts = (step < 0) & (clock[1:] <= clock.min() + usual)
    pauses = step > max(_PAUSE_SECONDS, 100 * usual)
    begins[known[1:]] = restarts | pauses | (step < -_CLOCK_CORRECTION_SECONDS)
    steps[known[1:]] = step
    return np.where(begins, 0, steps), begins


def flown_seconds(loads: Floats, steps: Floats, begins: NDArray[np.bool_]) -> Floats:
    """The seconds recorded in each session that shows flying, the widest range of loads first.

    `steps` and `begins` are from `clock_steps`, and `loads` is NaN where a sample is missing.
    Sessions whose loads hardly vary are left out, as are long stretches with no sample, and
    those in which the sensor is stuck at one value.
    """
    known = ~np.isnan(loads)
    if not known.any():
        return np.zeros(1)
    clock, loads = np.cumsum(steps)[known], loads[known]
    starts = np.flatnonzero(np.diff(np.cumsum(begins)[known], prepend=-1))
    gaps = np.diff(clock, prepend=0.0)
    gaps[starts] = 0
    usual = float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else 0.0
    gaps[gaps > max(_DROPOUT_SECONDS, 100 * usual)] = 0
    held = np.diff(loads, prepend=np.nan) == 0
    run = np.cumsum(~held)
    stuck = (np.bincount(run, gaps * held) > _STUCK_SECONDS) & (np.bincount(run) > _STUCK_SAMPLES)
    gaps[stuck[run]] = 0
    spans = np.maximum.reduceat(loads, starts) - np.minimum.reduceat(loads, starts)
    order = np.argsort(-spans, kind="stable")
    flown = order[spans[order] >= _IDLE_SHARE * spans.max()]
    return np.asarray(np.add.reduceat(gaps, starts)[flown])


def flight_dates(days: "pd.Series[pd.Timestamp]", begins: NDArray[np.bool_]) -> pd.Series:
    """For each sample, the day on which its session began; NaT for a session with no date.

    `days` are the dates that the samples carry, and `begins` is from `clock_steps`. A session may
    pass midnight. A longer jump of the date begins another, unless it is the clock being set.
    """
    session = np.cumsum(begins)
    filled = days.groupby(session).bfill().groupby(session).ffill()
    change = filled.diff().dt.days.to_numpy()
    jumps = ~begins & ((change > 1) | (change < 0))
    starts = np.flatnonzero(np.r_[True, (begins | jumps)[1:]])
    ends = np.r_[starts[1:], len(days)]
    dated = np.add.reduceat(days.notna().to_numpy().astype(int), starts)
    dates = filled.to_numpy()[starts]
    for piece in range(len(starts) - 2, -1, -1):
        brief = dated[piece] < 2 or dated[piece] < min(_UNSET_CLOCK_SAMPLES, dated[piece + 1] / 10)
        if jumps[ends[piece]] and brief:
            dates[piece] = dates[piece + 1]
    return pd.Series(np.repeat(dates, ends - starts), days.index)
