"""The known-scatter confidence of `CalibratedBound` at many scales of ln life at once.

A slice is the likelihood as a function of the location alone, at one scale. It is log-concave, so
an even grid between the points where it has died away integrates it well. Its confidences are good
to 1e-3, against `CalibratedBound`'s 1e-9, and take far less time for each scale.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.fitting.families import WEIBULL, Family, log_age, log_difference, log_sum
from fleetrel.analysis.fitting.gauss import condensed
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.likelihood import NARROW
from fleetrel.analysis.fitting.quadrature import in_blocks
from fleetrel.analysis.guards import NoEstimateError

# The confidences at which each slice's bounds are tabulated, as standard normal scores, falling.
SCORES = np.linspace(4.5, -4.5, 61)

_NEGLIGIBLE = 16.0  # ln of the ratio to the peak at which a tail is cut
_SEARCH = np.linspace(0, 1, 14)
_FINE = np.linspace(0, 1, 157)
# With few failures a Weibull slice is steep on one side and has a long tail on the other.
_NODES, _NODES_IF_FEW, _FEW_FAILURES = 40, 60, 3


@dataclass(frozen=True)
class Slices:
    """A row for each scale.

    `log_mass` is ln of the likelihood integrated over the location, up to a constant; it is 0 if
    nothing has failed. `bounds[j, k]` is the lower bound on the location, with the confidence whose
    normal score is `SCORES[k]`. `survivor_share` is w where the slice peaks.
    """

    log_mass: Floats
    bounds: Floats
    survivor_share: Floats


def slices(data: LifeData, family: Family, scales: Floats) -> Slices:
    """The slices of `data`, which must have some exposure, at each of `scales`."""
    lives = _Hazards(condensed(data, scales.min()), family)
    low, high = _support(lives, scales)
    size = _NODES if data.n_failures >= _FEW_FAILURES else _NODES_IF_FEW
    above, to_fine = _matrices(size)
    locations = np.linspace(low, high, size, axis=1)
    log_likelihood, log_hazard, share = in_blocks(
        lambda pairs: lives.terms(pairs[:, 0], pairs[:, 1]),
        np.column_stack([locations.ravel(), scales.repeat(size)]),
        len(lives.data),
    ).reshape(3, *locations.shape)

    # Axes: the scale, the node whose confidence is wanted (which sets w), the node summed over.
    logs = log_likelihood[:, np.newaxis] + share[..., np.newaxis] * log_hazard[:, np.newaxis]
    density = np.exp(logs - logs.max(axis=2, keepdims=True))
    confidence = np.vecdot(density, above) / density.sum(axis=2) @ to_fine
    scores = special.ndtri(np.minimum.accumulate(confidence.clip(1e-9, 1 - 1e-9), axis=1))
    places = np.array([np.interp(-SCORES, -row, _FINE) for row in scores])

    log_mass = log_sum(log_likelihood, np.ones(size)) + np.log(high - low)
    return Slices(
        log_mass if lives.any_failed else np.zeros_like(scales),
        low[:, np.newaxis] + (high - low)[:, np.newaxis] * places,
        share[np.arange(scales.size), log_likelihood.argmax(axis=1)],
    )


@cache
def _matrices(size: int) -> tuple[Floats, Floats]:
    """For even nodes: the weights that integrate upwards from each, and a spline to `_FINE`."""
    steps = np.arange(size)
    above = 0.5 + special.sici(math.pi * (steps - steps[:, np.newaxis]))[0] / math.pi  # sinc rule
    return above, CubicSpline(np.linspace(0, 1, size), np.eye(size))(_FINE).T


class _Hazards:
    """The likelihood written in hazards, whose sums also give w. Late entry costs it no digits."""

    def __init__(self, data: LifeData, family: Family) -> None:
        self.data, self.family = data, family
        self.any_failed = bool(data.failed.any())
        point = data.upper <= data.lower * (1 + NARROW)
        self._points, self._cracks = data[point], data[data.failed & ~point]
        self._groups = [
            data[data.exposed & rows]
            for rows in (~data.failed, data.exact, data.failed & ~data.exact)
        ]

    def start(self, scales: Floats) -> Floats:
        """A location near the peak of each slice, as `rough_location` gives for one."""
        data = self.data.informative()
        middle = np.where(data.failed, (data.lower + data.upper) / 2, data.lower)
        shapes = 1 / scales if self.family is WEIBULL else 1 / (2 * scales)
        exposure = log_sum(np.outer(shapes, np.log(middle)), data.count)
        return (exposure - math.log(data.n_failures or 1)) / shapes

    def terms(self, locations: Floats, scales: Floats, *, only_peaked: bool = False) -> Floats:
        """Rows of ln L, ln h and w, with a column for each pair of a location and a scale.

        With `only_peaked` there is one row: ln L, or ln L·h if nothing has failed.
        """
        family, (survivors, exact, cracked) = self.family, self._groups

        def z(ages: Floats) -> Floats:
            return (log_age(ages) - locations[:, np.newaxis]) / scales[:, np.newaxis]

        def lived(group: LifeData, *, with_hazard: bool = False) -> tuple[Floats, Floats]:
            """The group's cumulative hazard, and ln of its summed hazard if asked for."""
            if not len(group):
                return np.zeros_like(locations), np.zeros_like(locations)
            late = group.entry > 0
            now, then = z(group.lower), z(group.entry[late])
            log_sf, entry_sf = family.log_sf(now), family.log_sf(then)
            total = np.maximum(entry_sf @ group.count[late] - log_sf @ group.count, 0)
            if not with_hazard:
                return total, np.zeros_like(locations)
            hazard = family.log_hazard(now, log_sf)
            hazard[:, late] = log_difference(hazard[:, late], family.log_hazard(then, entry_sf))
            return total, log_sum(hazard, group.count)

        by_survivors, log_hazard = lived(
            survivors, with_hazard=not (only_peaked and self.any_failed)
        )
        by_exact, by_cracked = lived(exact)[0], lived(cracked)[0]
        total = -(by_survivors + by_exact + by_cracked)
        if len(points := self._points):
            at = z(points.upper)
            total += family.log_hazard(at, family.log_sf(at)) @ points.count
            total -= points.n_failures * np.log(scales)
        if len(cracks := self._cracks):
            ends = (family.log_cumulative_hazard(z(ages)) for ages in (cracks.upper, cracks.lower))
            # A part fails under a cumulative hazard H with probability 1 − e^−H: a Weibull's F.
            total += WEIBULL.log_cdf(log_difference(*ends)) @ cracks.count
        if only_peaked:
            return total + log_hazard
        whole = np.maximum(by_survivors + by_exact, by_cracked)
        share = np.divide(by_survivors, whole, out=np.zeros_like(whole), where=whole > 0)
        return np.stack([total, log_hazard, share if self.any_failed else np.ones_like(share)])


def _support(lives: _Hazards, scales: Floats) -> tuple[Floats, Floats]:
    """For each scale, the locations between which the slice is not negligible."""
    failures = lives.data.n_failures or 1
    start, width = lives.start(scales), scales * 7 / math.sqrt(failures)
    low, high = start - width, start + width + scales * 12 / failures
    rows, last = np.arange(scales.size), _SEARCH.size - 1
    for _ in range(60):
        span = high[rows] - low[rows]
        grid = low[rows, np.newaxis] + np.outer(span, _SEARCH)
        logs = lives.terms(grid.ravel(), scales[rows].repeat(_SEARCH.size), only_peaked=True)
        logs = logs.reshape(grid.shape)
        alive = logs >= logs.max(axis=1, keepdims=True) - _NEGLIGIBLE
        first, final = alive.argmax(axis=1), last - alive[:, ::-1].argmax(axis=1)
        # An end that is still alive moves outwards; a dead one moves in to the last dead node.
        low[rows] += span * np.where(first == 0, -0.7, (first - 1) / last)
        high[rows] += span * np.where(final == last, 0.7, (final + 1) / last - 1)
        rows = rows[(first == 0) | (final == last) | (final - first < 4)]
        if not rows.size:
            return low, high
    raise NoEstimateError(
        "the records leave the life unbounded at some scatter; give the scatter (sigma or shape) "
        "instead of estimating it"
    )
