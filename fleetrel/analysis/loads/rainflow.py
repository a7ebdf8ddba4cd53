"""Load spectra: rainflow cycles of a time series, and their compact form."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetrel.analysis.arrays import Floats
from fleetrel.errors import InputError

_SIGNIFICANT_DIGITS = 13


@dataclass(frozen=True)
class Spectrum:
    """Entry i is `counts[i]` cycles of `ranges[i]` about `means[i]`, in the unit of the loads."""

    ranges: Floats
    means: Floats
    counts: Floats

    def __len__(self) -> int:
        return len(self.ranges)

    def merged(self) -> "Spectrum":
        """The same cycles in order, equal ones as one entry, without those of no range or count."""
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
    """Four-point rainflow counting by pyLife, with each step of the residue as a half cycle.

    The result is that of the three-point algorithm too. A NaN is a missing sample,
    and its neighbours are joined. A series that is empty or flat gives an empty spectrum, which
    the caller must treat as no measurement, not as no damage.
    """
    # pyLife is slow to import.
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    turns = turning_points(loads)
    if len(turns) < 2:
        return Spectrum(np.empty(0), np.empty(0), np.empty(0))
    loops = LoopValueRecorder()
    residue = FourPointDetector(recorder=loops).process(turns).residuals
    starts = np.concatenate((loops.values_from, residue[:-1]))
    ends = np.concatenate((loops.values_to, residue[1:]))
    counts = np.ones(len(starts))
    counts[len(loops.values_from) :] = 0.5
    return Spectrum(np.abs(ends - starts), (starts + ends) / 2, counts)


def turning_points(loads: ArrayLike) -> Floats:
    """The first load, each peak and valley, and the last load. NaNs and plateaus are taken out."""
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
