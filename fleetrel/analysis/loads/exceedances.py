"""Cycles from a fatigue meter's counts, which say how often each level was passed but not when."""

import numpy as np
from numpy.typing import ArrayLike

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.loads.rainflow import Spectrum
from fleetrel.errors import InputError


def pair_exceedances(levels: ArrayLike, counts: ArrayLike, steady_load: float = 1.0) -> Spectrum:
    """The cycles implied by the `counts` of times that each of the load `levels` was passed.

    The highest peak is paired with the lowest valley, the next with the next, and so on, which of
    all pairings gives the largest ranges. Peaks or valleys that are left over return to
    `steady_load`. It and the result are in the unit of the levels, usually g.

    Counts are cumulative: a peak counts at every level between `steady_load` and itself. It is
    placed midway between the last level that it passed and the next, or beyond the outermost level
    by half of the last step. Raises InputError if the counts cannot be cumulative.
    """
    levels, counts = np.asarray(levels, dtype=np.float64), np.asarray(counts, dtype=np.float64)
    if levels.ndim != 1 or levels.shape != counts.shape:
        raise InputError("levels and counts must be lists of the same length")
    if not np.isfinite([levels, counts]).all() or (counts < 0).any():
        raise InputError("levels and counts must be finite, and counts cannot be negative")
    if (levels == steady_load).any() or len(np.unique(levels)) < len(levels):
        raise InputError("levels must differ from each other and from the steady load")
    excursions = levels - steady_load
    above, below = excursions > 0, excursions < 0
    rises, rises_passed = _outermost_first(excursions[above], counts[above])
    falls, falls_passed = _outermost_first(-excursions[below], counts[below])
    # Rank the cycles from the largest: between two of these ranks, peak and valley stay the same.
    ranks = np.unique(np.concatenate(([0.0], rises_passed, falls_passed)))
    rise = rises[np.searchsorted(rises_passed, ranks[1:])]
    fall = falls[np.searchsorted(falls_passed, ranks[1:])]
    return Spectrum(rise + fall, steady_load + (rise - fall) / 2, np.diff(ranks))


def _outermost_first(distances: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """How far each band's excursions go, then a 0 for none; and how many go at least so far."""
    order = np.argsort(distances)
    distances, counts = distances[order], counts[order]
    if (np.diff(counts) > 0).any():
        raise InputError("a level is passed more often than one nearer to the steady load")
    steps = np.diff(distances, prepend=0.0)
    reach = distances + np.concatenate((steps[1:], steps[-1:])) / 2
    return np.append(reach[::-1], 0.0), counts[::-1]
