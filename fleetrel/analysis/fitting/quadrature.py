"""Adaptive integration of a one-peaked density known by its logarithm.

scipy's integrators give one number a call and evaluate the integrand afresh for each. Here the
integrand is a sum over a whole fleet and dozens of integrals and quantiles are wanted of it, so
it is resolved once into Chebyshev panels (Clenshaw–Curtis) and the rest is read off those.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import brentq

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.guards import NoEstimateError

_DEGREE = 24
_NODES = chebyshev.chebpts2(_DEGREE + 1)  # both ends included, so no peak hides between panels
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_TO_INTEGRAL = chebyshev.chebint(_TO_SERIES, lbnd=-1, axis=1)
_WEIGHTS = _TO_INTEGRAL.sum(axis=1)

_ORDERS = np.arange(_DEGREE + 2.0)

_TOLERANCE = 1e-9
_NEGLIGIBLE = 32.0  # ln of the ratio to the peak at which a tail is cut
_TAIL = 1e-11  # the mass left out at each end of a grid
_MAX_GRID = 4000
_BLOCK = 32_768  # elements that stay in the processor's cache


@dataclass(frozen=True)
class Panels:
    """`log_values[k, p]` is density k at the nodes between `edges[p]` and `edges[p + 1]`."""

    edges: Floats
    log_values: Floats


def resolve(log_densities: Callable[[Floats], Floats], start: float, step: float) -> Panels:
    """Panels that resolve each row of `log_densities(x)`, which need not be normalised.

    `start` and `step` are guesses at the peak and its width; poor ones only cost time.
    """
    edges = _cover(log_densities, start, step)

    def evaluate(spans: Floats) -> Floats:
        nodes = spans[:, :1] + np.diff(spans) * (_NODES + 1) / 2
        return log_densities(nodes.ravel()).reshape(-1, *nodes.shape)

    spans = np.column_stack([edges[:-1], edges[1:]])
    logs = evaluate(spans)
    while len(spans) < 500:
        top = logs.max(axis=(1, 2), keepdims=True)
        values = np.exp(logs - top) * np.diff(spans)
        error = np.abs(values @ _TO_SERIES[:, -2:]).sum(axis=2)
        # A logarithm in the millions carries rounding noise that no refinement removes.
        tolerance = np.maximum(_TOLERANCE, 1e-14 * np.abs(top[:, 0]))
        rough = (error > tolerance * (values @ _WEIGHTS).sum(axis=1, keepdims=True)).any(axis=0)
        if not rough.any():
            order = spans[:, 0].argsort()
            return Panels(np.append(spans[order, 0], edges[-1]), logs[:, order])
        low, high = spans[rough].T
        middle = (low + high) / 2
        halves = np.column_stack([np.append(low, middle), np.append(middle, high)])
        spans = np.concatenate([spans[~rough], halves])
        logs = np.concatenate([logs[:, ~rough], evaluate(halves)], axis=1)
    raise NoEstimateError("the integral over the life did not converge; check the scatter")


def _cover(log_densities: Callable[[Floats], Floats], start: float, step: float) -> Floats:
    """Edges at doubling distances from `start`, out to where every density is negligible."""
    # Several distances are tried in one call, which costs little more than one.
    reach = 4 * step * 2.0 ** np.arange(4)
    tried = np.concatenate([[start], start - reach, start + reach])
    at_once = dict(zip(tried.tolist(), log_densities(tried).T[..., np.newaxis], strict=True))
    found = {start: at_once[start]}
    top = found[start]
    for sign in (-1, 1):
        for doubling in range(60):
            x = start + sign * 4 * step * 2**doubling
            found[x] = at_once[x] if x in at_once else log_densities(np.array([x]))
            top = np.maximum(top, found[x])
            if (found[x] < top - _NEGLIGIBLE).all():
                break
        else:
            raise NoEstimateError("the records leave the life unbounded; add a test article")
    edges = np.array(sorted(found))
    logs = np.hstack([found[x] for x in edges])
    alive = np.flatnonzero((logs >= logs.max(axis=1, keepdims=True) - _NEGLIGIBLE).any(axis=0))
    return edges[alive[0] - 1 : alive[-1] + 2]


class Density:
    """A normalised density from its logarithm on resolved panels."""

    def __init__(self, edges: Floats, log_values: Floats) -> None:
        half_widths = (edges[1:] - edges[:-1])[:, np.newaxis] / 2
        values = np.exp(log_values - log_values.max())
        values /= (values * half_widths @ _WEIGHTS).sum()
        self._values = values
        self._integrals = values * half_widths @ _TO_INTEGRAL
        # Lists, since root finders ask for one number at a time.
        self._edges: list[float] = edges.tolist()
        self._below: list[float] = [0.0, *self._integrals.sum(axis=1).cumsum().tolist()]

    def cdf(self, x: float) -> float:
        """The mass below `x`."""
        if not self._edges[0] < x < self._edges[-1]:
            return float(x >= self._edges[-1])
        panel = bisect_right(self._edges, x) - 1
        low, high = self._edges[panel : panel + 2]
        angle = math.acos(min(1.0, 2 * (x - low) / (high - low) - 1))
        within = float(self._integrals[panel].dot(np.cos(angle * _ORDERS)))
        return min(1.0, max(0.0, self._below[panel] + within))

    def quantile(self, probability: float) -> float:
        """The x that has this mass below it."""
        edge, last = bisect_left(self._below, probability), len(self._edges) - 1
        low, high = self._edges[max(edge - 2, 0)], self._edges[min(edge + 1, last)]
        return float(brentq(lambda x: self.cdf(x) - probability, low, high, xtol=1e-13))

    def grid(self, max_step: float) -> tuple[Floats, Floats]:
        """Even nodes and weights for the mean of a function that is smooth over `max_step`."""
        low, first, third, high = self._landmarks
        step = min(max_step, (third - first) / 4)
        nodes = np.linspace(low, high, min(math.ceil((high - low) / step) + 1, _MAX_GRID))
        edges = np.array(self._edges)
        panel = np.clip(edges.searchsorted(nodes) - 1, 0, edges.size - 2)
        local = 2 * (nodes - edges[panel]) / np.diff(edges)[panel] - 1
        series = (self._values @ _TO_SERIES)[panel]
        weights = np.maximum(np.vecdot(_polynomials(local, _DEGREE), series), 0)
        return nodes, weights / weights.sum()

    @cached_property
    def _landmarks(self) -> tuple[float, ...]:
        return tuple(map(self.quantile, (_TAIL, 0.25, 0.75, 1 - _TAIL)))


def _polynomials(x: Floats, degree: int) -> Floats:
    """Chebyshev's, up to `degree`, with a row for each x in [−1, 1]."""
    if x.size > 100:  # numpy's recurrence takes a few calls for each degree, but no cosines
        return np.asarray(chebyshev.chebvander(x, degree), dtype=np.float64)
    return np.asarray(np.cos(np.outer(np.arccos(x.clip(-1, 1)), np.arange(degree + 1))))


def interpolation(points: Floats, *, always: bool = False) -> tuple[Floats, Floats]:
    """A few knots, and the matrix that carries a function's values there to `points`.

    For functions of a logarithm such as ln(c + e^x), which are analytic within π/2 of the real
    axis: that fixes the Chebyshev degree for an error near 1e-8. Points that are fewer than the
    knots stand for themselves, unless `always`: then the knots depend on the range alone.
    """
    low, width = float(points.min()), float(np.ptp(points))
    if width == 0:
        return points[:1], np.ones((points.size, 1))
    degree = math.ceil(math.log(1e8) / math.asinh(math.pi / width))
    if degree + 1 >= points.size and not always:
        return points, np.eye(points.size)
    knots = chebyshev.chebpts1(degree + 1)
    to_series = _polynomials(knots, degree).T * (2 / knots.size)
    to_series[0] /= 2
    matrix = _polynomials(2 * (points - low) / width - 1, degree) @ to_series
    return low + width * (knots + 1) / 2, matrix


def in_blocks(function: Callable[[Floats], Floats], x: Floats, rows: int) -> Floats:
    """`function(x)`, joined along the last axis, for one that builds arrays of len(x) × `rows`."""
    size = max(1, _BLOCK // max(rows, 1))
    return np.concatenate([function(x[i : i + size]) for i in range(0, len(x), size)], axis=-1)
