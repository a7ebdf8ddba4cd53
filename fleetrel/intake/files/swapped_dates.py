"""Dates whose day and month a spreadsheet has swapped.

A spreadsheet that expects 31/01 and opens a file of 01/31 reads 02/06 as 2 June. It cannot read
01/28, and leaves that as text. So every date that is still text has a day above 12, and no other
date has.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_TOO_MANY_FOR_CHANCE = 5  # two days in five are 12 or less, so this is one file in a hundred


def first_swapped(dates: NDArray[np.datetime64], is_text: NDArray[np.bool_]) -> int | None:
    """The place of the first date that looks swapped, or None if the column shows no such sign.

    `dates` are in the file's order. `is_text` marks those written as three bare numbers.
    """
    if is_text.all() or not is_text.any():
        return None
    known = np.flatnonzero(~np.isnat(dates))
    days, is_text = pd.DatetimeIndex(dates[known]), is_text[known]
    changing = ~is_text & (days.day != days.month)
    if not (is_text.any() and changing.any() and np.array_equal(days.day > 12, is_text)):
        return None
    parts = {
        "year": days.year,
        "month": np.where(is_text, days.month, days.day),
        "day": np.where(is_text, days.day, days.month),
    }
    as_read, restored = _wandering(days), _wandering(pd.to_datetime(pd.DataFrame(parts)))
    many = days[changing].nunique() >= _TOO_MANY_FOR_CHANCE
    # A log is more or less in date order, so the right reading wanders less.
    if restored < as_read or (many and restored < 1.5 * as_read):
        return int(known[np.argmax(changing)])
    return None


def _wandering(days: "pd.DatetimeIndex | pd.Series[pd.Timestamp]") -> float:
    return float(np.abs(np.diff(days.to_numpy().astype("datetime64[D]").astype(np.int64))).sum())
