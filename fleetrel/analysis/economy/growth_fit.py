"""Chen's growth parameters from measurements of crack length against time.

The exponent is the slope of ln(rate) on ln(size), as in Chen's figure 2. The rest is fitted to
the moments of growth over intervals of every length (Chen 9 and 10). Chen 18 on the residuals
of that regression would not do: a measured rate is already a mean over its interval, and it
says nothing of how long a rate persists.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.growth import GrowthPaths, time_between, variance_ratio
from fleetrel.analysis.economy.model import Growth
from fleetrel.analysis.economy.notes import EconomyNote, noted
from fleetrel.analysis.notes import Note
from fleetrel.errors import InputError

_MIN_SPECIMENS = 3
_MAX_EXPONENT = 10.0


@dataclass(frozen=True)
class GrowthRecord:
    """One specimen's crack sizes and the times of their measurement, in any order and time unit."""

    label: str
    time: Floats
    size_mm: Floats


@dataclass(frozen=True)
class GrowthFit:
    """The fitted `growth`, or None, and the numbers of specimens and measurements that were used.

    `notes` say why there is no fit, or what to doubt in it, and `note` is their text.
    """

    specimens: int
    measurements: int
    growth: Growth | None = None
    note: str | None = None
    notes: tuple[Note, ...] = ()


def fit_growth(records: Sequence[GrowthRecord]) -> GrowthFit:
    """Fit q, the exponent, the variation and the correlation time of Chen 5 and 6.

    The result is in mm and in the records' unit of time. A fit needs three specimens whose cracks
    grow through three or more measurements. Raises InputError for a missing value, or for two
    measurements of one specimen at one time.
    """
    curves = [curve for curve in map(_advancing, records) if curve.time.size >= 2]
    counts = len(curves), sum(curve.time.size for curve in curves)
    if sum(curve.time.size >= 3 for curve in curves) < _MIN_SPECIMENS:
        return GrowthFit(*counts, **noted(EconomyNote.TOO_FEW_SPECIMENS(least=_MIN_SPECIMENS)))
    exponent = _exponent(curves)
    if exponent is None:
        return GrowthFit(*counts, **noted(EconomyNote.NO_GROWTH_EXPONENT(most=_MAX_EXPONENT)))

    grown, elapsed = _increments(curves, exponent, 1)
    mean_rate = grown.sum() / elapsed.sum()  # q·μ_X, Chen 9
    variation, correlation_time, note = _scatter(curves, exponent, mean_rate)
    notes = [note] if note else []
    if unused := sum(record.time.size for record in records) - counts[1]:
        notes.append(EconomyNote.MEASUREMENTS_WITHOUT_GROWTH(count=unused))
    q = float(mean_rate / np.hypot(1.0, variation))
    growth = Growth(q, exponent, variation, correlation_time)
    return GrowthFit(*counts, growth, **noted(*notes))


def growth_life(growth: Growth, from_mm: float, to_mm: float) -> tuple[float, float]:
    """The mean and deviation of the time that a crack takes between two sizes (Chen 16)."""
    if not 0 < from_mm < to_mm < np.inf:
        raise InputError(f"a crack cannot grow from {from_mm:g} mm to {to_mm:g} mm")
    paths = GrowthPaths.trapezoid(growth, 0.1)
    times = paths.time_to(time_between(growth, from_mm, to_mm))
    mean = float(paths.weights @ times)
    return mean, float(np.sqrt(paths.weights @ (times - mean) ** 2))


def _advancing(record: GrowthRecord) -> GrowthRecord:
    """The measurements that exceed all before them. A pause joins the interval that follows."""
    time, size = np.asarray(record.time, np.float64), np.asarray(record.size_mm, np.float64)
    if time.shape != size.shape or not (np.isfinite(time) & np.isfinite(size) & (size > 0)).all():
        raise InputError(f"specimen {record.label}: each measurement needs a time and a size > 0")
    order = np.argsort(time, kind="stable")
    time, size = time[order], size[order]
    if (repeated := time[1:][np.diff(time) == 0]).size:
        raise InputError(f"specimen {record.label} has two measurements at time {repeated[0]:g}")
    advances = np.diff(np.maximum.accumulate(size), prepend=0.0) > 0
    return GrowthRecord(record.label, time[advances], size[advances])


def _increments(curves: list[GrowthRecord], exponent: float, lag: int) -> tuple[Floats, Floats]:
    """∫ da / a^exponent, and the time it took, between all measurements `lag` apart."""
    unit_rate = Growth(q=1.0, exponent=exponent, variation=0.0, correlation_time=1.0)
    grown = [time_between(unit_rate, c.size_mm[:-lag], c.size_mm[lag:]) for c in curves]
    return np.concatenate(grown), np.concatenate([c.time[lag:] - c.time[:-lag] for c in curves])


def _exponent(curves: list[GrowthRecord]) -> float | None:
    """The exponent that leaves ln X with no trend in size; exact however coarse the steps.

    Trends are taken within specimens: a fast one reaches larger sizes, and would steepen them.
    """
    log_sizes = [np.log(curve.size_mm[1:] * curve.size_mm[:-1]) / 2 for curve in curves]
    centred = np.concatenate([log_size - log_size.mean() for log_size in log_sizes])

    def trend(exponent: float) -> float:
        grown, elapsed = _increments(curves, exponent, 1)
        return float(centred @ np.log(grown / elapsed))

    lowest = -1e-6  # so that rounding cannot lose a constant rate
    if trend(lowest) <= 0 or trend(_MAX_EXPONENT) >= 0:
        return None
    return max(float(brentq(trend, lowest, _MAX_EXPONENT)), 0.0)


def _scatter(
    curves: list[GrowthRecord], exponent: float, mean_rate: float
) -> tuple[float, float, Note | None]:
    """V_X and 1/ξ, by least squares on the log variance at lags from one step to all of them."""
    longest = sorted(curve.time.size for curve in curves)[-_MIN_SPECIMENS] - 1
    lags = np.unique(np.geomspace(1, longest, 12).round().astype(int))
    increments = [_increments(curves, exponent, int(lag)) for lag in lags]
    squares = np.array([((grown / mean_rate - t) ** 2).sum() for grown, t in increments])
    shortest_time = float(np.median(increments[0][1]))
    longest_time = float(increments[-1][1].max())
    if (squares < 1e-12 * shortest_time**2).any():
        return 0.0, longest_time, EconomyNote.NO_GROWTH_SCATTER()

    def log_variances(log_time: float) -> Floats:
        """ln V_X² as each lag has it."""
        expected = [t**2 @ variance_ratio(t / np.exp(log_time)) for _, t in increments]
        return np.asarray(np.log(squares / expected))

    lower, upper = np.log(shortest_time / 2), np.log(100 * longest_time)
    best = minimize_scalar(lambda x: log_variances(x).var(), bounds=(lower, upper)).x
    note = None
    if best < lower + 0.01:
        note = EconomyNote.CORRELATION_TOO_SHORT()
    elif best > np.log(3 * longest_time):
        note = EconomyNote.CORRELATION_TOO_LONG()
    return float(np.exp(log_variances(best).mean() / 2)), float(np.exp(best)), note
