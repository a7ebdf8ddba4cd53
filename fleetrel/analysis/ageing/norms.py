"""What is usual in a fleet, against which each aircraft's records are judged."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.rates import LARGE_FLEET
from fleetrel.analysis.ageing.screening import HOURS_A_DAY
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.memory import Memory

_FEWEST_FOR_A_NORM = 3


class Norms(NamedTuple):
    """The median `pace` in hours a day, and rates per hour. One that cannot be had is NaN.

    `low_rate` and `high_rate` are the lesser and the greater of the fleet's `median_rate` and the
    reference spectrum's.
    """

    pace: float
    reference_rate: float
    median_rate: float
    low_rate: float
    high_rate: float


def norms_of(fleet: Sequence[Totals], reference_rate: float, memory: Memory) -> Norms:
    """The norms of `fleet`. `reference_rate` is the amount in a reference hour, or NaN."""
    pace, rate = map(_median, memory.columns("paces and rates", _pace_and_rate, fleet, 2))
    known = [each for each in (rate, reference_rate) if each > 0] or [math.nan]
    return Norms(pace, reference_rate, rate, min(known), max(known))


def _pace_and_rate(totals: Totals) -> tuple[float, float]:
    now = totals.now
    rate = now.measured / now.measured_hours if now.measured_hours >= HOURS_A_DAY else math.nan
    return totals.hours_per_day or math.nan, rate


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    median = float(np.median(known)) if known.size >= _FEWEST_FOR_A_NORM else math.nan
    # Each aircraft is judged again when a norm moves, so a large fleet's have three figures.
    return float(f"{median:.3g}") if known.size >= LARGE_FLEET else median
