"""Load spectra: rainflow cycles of a time series, and their compact form."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetrel.analysis.arrays import Floats
from fleetrel.errors import InputError

_SIGNIFICANT_DIGITS = 13
_BLOCK = 65_536  # turns at a time, so that the arrays stay in the processor's cache
_FEW_TURNS = 128  # below this, a plain loop is quicker than a pass of numpy
# A slowly dying vibration closes one cycle in each pass, which would take quadratic time. So passes
# end when they find fewer cycles than this for each turn.
_LEAST_YIELD = 0.01

_Cycles = tuple[Floats, Floats]  # the loads at which closed cycles start, and at which they turn


@dataclass(frozen=True)
class Spectrum:
    """Entry i is `counts[i]` cycles of `ranges[i]` about `means[i]`, in the unit of the loads."""

    ranges: Floats
    means: Floats
    counts: Floats

    def __len__(self) -> int:
        return len(self.ranges)

    def merged(self) -> "Spectrum":
        """The same cycles, sorted, with equal ones as one entry. Those of no range or count go."""
        order = np.argsort(self.counts, kind="stable")  # so that no sum depends on the order
        order = order[(self.ranges[order] > 0) & (self.counts[order] > 0)]
        ranges, range_at = np.unique(self.ranges[order], return_inverse=True)
        means, mean_at = np.unique(self.means[order], return_inverse=True)
        width = max(len(means), 1)
        cells, cell_at = np.unique(range_at * width + mean_at, return_inverse=True)
        counts = np.bincount(cell_at, self.counts[order]).astype(np.float64)
        return Spectrum(ranges[cells // width], means[cells % width], counts)

    def rounded(self) -> "Spectrum":
        """Without the noise of subtraction, so that the range from 1.1 to 1.2 is stored as 0.1.

        Values keep 13 significant digits of the largest load; this is not binning.
        """
        largest = (np.abs(self.means) + self.ranges / 2).max(initial=0.0)
        if not 1e-9 < largest < 1e13:
            return self
        decimals = _SIGNIFICANT_DIGITS - math.ceil(math.log10(largest))
        return Spectrum(self.ranges.round(decimals), self.means.round(decimals) + 0.0, self.counts)


def count_cycles(loads: ArrayLike) -> Spectrum:
    """Count the cycles of a load history by the four-point rainflow rule.

    `loads` are samples in order of time, in any unit, which the spectrum keeps. Each closed cycle
    counts 1 and each step of the residue 0.5, in no particular order. The counts equal those of
    the three-point algorithm too.

    A NaN is a missing sample, and its neighbours are joined. A series that is empty or flat gives
    an empty spectrum, which the caller must treat as no measurement, not as no damage.
    """
    turns = turning_points(loads)
    if len(turns) < 2:
        return Spectrum(np.empty(0), np.empty(0), np.empty(0))
    # A cycle that closes within a block closes in the whole history too.
    closed: list[_Cycles] = []
    blocks = [turns[start : start + _BLOCK] for start in range(0, len(turns), _BLOCK)]
    left = np.concatenate([_close_in_passes(block, closed) for block in blocks])
    residue = _close_one_by_one(_close_in_passes(left, closed), closed)

    starts = np.concatenate([*(start for start, _ in closed), residue[:-1]])
    ends = np.concatenate([*(end for _, end in closed), residue[1:]])
    counts = np.ones(len(starts))
    counts[len(starts) - (len(residue) - 1) :] = 0.5
    return Spectrum(np.abs(ends - starts), (starts + ends) / 2, counts)


def _close_in_passes(turns: Floats, closed: list[_Cycles]) -> Floats:
    """Move cycles from `turns` to `closed`, many at a time, and return the turns that are left.

    A range that is no larger than either neighbour is a closed cycle. Taking it out only enlarges
    its neighbours, so all such ranges can go at once, provided that no two share a turn.
    """
    while len(turns) > _FEW_TURNS:
        ranges = np.abs(np.diff(turns))
        closes = np.zeros(len(turns), dtype=bool)  # true at the first turn of each cycle
        closes[1:-2] = (ranges[1:-1] <= ranges[:-2]) & (ranges[1:-1] <= ranges[2:])
        # Equal ranges side by side share a turn. The one at an odd place waits for the next pass.
        closes[1:-1:2] &= ~(closes[:-2:2] | closes[2::2])
        first = np.flatnonzero(closes)
        if len(first) < _LEAST_YIELD * len(turns):
            break
        closed.append((turns[first], turns[first + 1]))
        closes[first + 1] = True
        turns = turns.compress(~closes)
    return turns


def _close_one_by_one(turns: Floats, closed: list[_Cycles]) -> Floats:
    """Move all remaining cycles from `turns` to `closed`, and return the residue."""
    stack: list[float] = []
    starts, ends = [], []
    for turn in turns.tolist():
        while len(stack) > 2:
            inner = abs(stack[-1] - stack[-2])
            if inner > abs(turn - stack[-1]) or inner > abs(stack[-2] - stack[-3]):
                break
            ends.append(stack.pop())
            starts.append(stack.pop())
        stack.append(turn)
    closed.append((np.array(starts), np.array(ends)))
    return np.array(stack)


def turning_points(loads: ArrayLike) -> Floats:
    """The first load, each peak and valley, and the last load. NaNs and plateaus are taken out.

    Raises InputError if `loads` is not one list of numbers, or has an infinite one.
    """
    samples = np.asarray(loads, dtype=np.float64)  # integers would overflow in a difference
    if samples.ndim != 1:
        raise InputError("a load history is one list of numbers")
    if not np.isfinite(samples).all():
        if np.isinf(samples).any():
            raise InputError("a load history holds an infinite value")
        samples = samples[~np.isnan(samples)]
    moves = samples[1:] != samples[:-1]
    if not moves.all():
        samples = samples.compress(np.concatenate(([True], moves)))
    if len(samples) < 3:
        return samples
    rises = samples[1:] > samples[:-1]
    return samples.compress(np.concatenate(([True], rises[1:] != rises[:-1], [True])))
