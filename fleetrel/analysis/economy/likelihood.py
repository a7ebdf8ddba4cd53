"""The likelihood of the initiation scale β, from the spells of single details.

Let u be the cumulative hazard of an initiation age at the design scale β₀, and λ = (β₀/β)^α.
Then u is exponential with rate λ, and neither growth nor detection depends on λ. So every
spell's likelihood is a mixture Σ weight·exp(−λu), times λ if it ended in a crack, whose terms
are worked out once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.special import logsumexp

from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.economy.detection import detected, missed
from fleetrel.analysis.economy.growth import GrowthPaths, growth_time, quantile_reached
from fleetrel.analysis.economy.initiation import cumulative_hazard
from fleetrel.analysis.economy.misses import middles, time_grid
from fleetrel.analysis.economy.model import EconomyModel
from fleetrel.analysis.economy.sizes import path_step
from fleetrel.analysis.economy.spells import Spell

_CHUNK = 256  # spells at a time, so that the arrays stay in the processor's cache
_LAG_KNOTS = 300
_IMPLAUSIBLE = 1e-9


@dataclass(frozen=True)
class _Mixtures:
    """The terms of Σ weight·exp(−λu), with a row for each spell.

    u is `least` + `excess`. Each row's least u is kept apart so that no sum underflows. `counts` is
    the number of details that share the spell.
    """

    weights: Floats
    excess: Floats
    least: Floats
    counts: Floats

    @classmethod
    def of(cls, weights: Floats, hazards: Floats, spells: Sequence[Spell]) -> "_Mixtures":
        """From a weight and a cumulative hazard u for each spell and term."""
        weights = np.where(weights > 1e-280, weights, 0.0)
        # A row with no weight at all keeps its earliest initiation, the worst case.
        empty = np.flatnonzero(~weights.any(axis=1))
        weights[empty, hazards[empty].argmin(axis=1)] = 1.0
        used = weights.any(axis=0)
        weights, hazards = weights[:, used], hazards[:, used]
        least = np.where(weights > 0, hazards, np.inf).min(axis=1)
        excess = np.maximum(hazards - least[:, None], 0.0)
        return cls(weights, excess, least, np.array([spell.count for spell in spells], float))

    def at(self, rate: float) -> tuple[float, float]:
        """Σ ln(mixture), and the sum of the expected u, which is minus its derivative in λ."""
        terms = np.exp(np.maximum(-rate * self.excess, -700.0))
        terms *= self.weights
        totals = terms.sum(axis=1)
        expected = self.least + np.einsum("ij,ij->i", terms, self.excess) / totals
        log_mixtures = np.log(totals) - rate * self.least
        return float(self.counts @ log_mixtures), float(self.counts @ expected)


class ScaleLikelihood:
    """The log-likelihood of θ = ln(β/β₀) given `spells`, up to a constant. Call it with θ.

    β is the initiation scale and β₀ its value in `model`. `earliest_cracks` is a number of further
    cracks that count as initiating at once (u = 0), which is the most that one crack can say for a
    small β.
    """

    def __init__(
        self, model: EconomyModel, spells: Sequence[Spell], earliest_cracks: int = 0
    ) -> None:
        self.shape = model.initiation.shape
        self.cracks = earliest_cracks + sum(spell.count for spell in spells if spell.crack)
        self._mixtures = [
            *_sized(model, [spell for spell in spells if _size(spell)]),
            *_unsized(model, [spell for spell in spells if not _size(spell)]),
        ]

    def __call__(self, theta: float) -> tuple[float, float]:
        """The log-likelihood and its slope."""
        rate = float(np.exp(-self.shape * theta))
        value, expected = np.sum([(0.0, 0.0), *(m.at(rate) for m in self._mixtures)], axis=0)
        return value - self.cracks * self.shape * theta, self.shape * (
            rate * expected - self.cracks
        )


def impossible(model: EconomyModel, cracked: Sequence[Spell]) -> NDArray[np.bool_]:
    """For each cracked spell, whether the model cannot have produced it, to odds of one in 10⁹.

    A crack with a size may be too large for its age, or so small that it would initiate absurdly
    late. One with no size is taken to have initiated, which it cannot before the minimum time. A
    crack with no detail left for it is impossible too.
    """
    ages = np.array([spell.age for spell in cracked])
    sizes = np.array([_size(spell) or model.initiation.size_mm for spell in cracked])
    w = growth_time(model, sizes)
    fastest = GrowthPaths.trapezoid(model.growth, 6.0).time_to(w)[-1]
    latest = cumulative_hazard(model.initiation, ages - fastest)
    too_late = latest - cumulative_hazard(model.initiation, ages) > -np.log(_IMPLAUSIBLE)
    return np.asarray((latest == 0) | too_late | np.array([s.surplus for s in cracked], bool))


def _size(spell: Spell) -> float | None:
    size = spell.crack.size_mm if spell.crack else None
    return size if size is not None and 0 < size < np.inf else None


def _sized(model: EconomyModel, spells: Sequence[Spell]) -> Iterator[_Mixtures]:
    """The terms of measured cracks: the density of the size, times the chance of earlier misses.

    There is a term for each path, since on one path the size fixes the age of initiation.
    """
    initiation = model.initiation
    paths = GrowthPaths.trapezoid(model.growth, min(path_step(model), 0.25))
    for chunk in _chunks(spells, _CHUNK):
        w = growth_time(model, np.array([_size(spell) for spell in chunk]))
        tau = paths.time_to(w).T
        # dτ/dw, but for a factor that is the same on every path.
        stretch = (paths.time_to(w * 1.01) - paths.time_to(w / 1.01)).T
        stretch[w <= 0] = 1.0
        since_minimum = np.array([[spell.age] for spell in chunk]) - tau - initiation.minimum
        possible = (since_minimum > 0) & (stretch > 0)
        log_weights = np.where(
            possible,
            np.log(paths.weights * np.where(possible, stretch, 1.0))
            + (initiation.shape - 1) * np.log(np.where(possible, since_minimum, 1.0)),
            -1e9,
        )
        # Below a₀ all paths are one, so earlier misses are a constant factor.
        rows, lags = _lags(chunk)
        rows, lags = rows[w[rows] > 0], lags[w[rows] > 0]
        earlier = quantile_reached(model.growth, tau[rows] - lags[:, None], paths.z)
        by_spell = csr_array(
            (np.ones(rows.size), (rows, np.arange(rows.size))), shape=(len(chunk), rows.size)
        )
        log_weights += by_spell @ np.log(missed(model, earlier))
        weights = np.exp(log_weights - logsumexp(log_weights, axis=1, keepdims=True))
        hazards = cumulative_hazard(initiation, since_minimum + initiation.minimum)
        yield _Mixtures.of(weights, hazards, chunk)


def _unsized(model: EconomyModel, spells: Sequence[Spell]) -> Iterator[_Mixtures]:
    """The terms of clean details and of unmeasured cracks: an integral over τ at the end."""
    if not spells:
        return
    paths = GrowthPaths.gauss(model.growth, 7)
    broken_after = paths.time_to(max(float(growth_time(model, model.repair_limit_mm)), 0.0))
    oldest = max(spell.age for spell in spells)
    edges = np.unique(np.append(time_grid(model, oldest), broken_after))
    tau = middles(edges)
    misses = _MissTable(model, paths, tau, _lags(spells)[1])

    def hazards(chunk: Sequence[Spell]) -> Floats:
        return cumulative_hazard(model.initiation, np.array([[s.age] for s in chunk]) - edges)

    # The chance that every look was clean, which for one look is Chen's 1 − G(t). Summation by
    # parts makes each term a survival probability with a positive weight, so nothing cancels.
    for chunk in _chunks([spell for spell in spells if not spell.crack], _CHUNK):
        all_missed = paths.weights @ misses.of(chunk)
        weights = -np.diff(all_missed, axis=1, prepend=1.0, append=0.0)
        yield _Mixtures.of(weights, hazards(chunk), chunk)

    found = paths.weights[:, None] * detected(model, paths.reached(tau))
    broken = paths.weights @ (tau > broken_after[:, None])
    for chunk in _chunks([spell for spell in spells if spell.crack], _CHUNK):
        chance = np.einsum("izt,zt->it", misses.of(chunk), found)
        # A broken detail is beyond both the repair limit and a₀, but the model cannot tell by how
        # much. Earlier misses would argue that it initiated late, so they are left out.
        chance[[bool(spell.crack and spell.crack.failed) for spell in chunk]] = broken
        at_edges = hazards(chunk)
        yield _Mixtures.of(chance * -np.diff(at_edges, axis=1), middles(at_edges), chunk)


class _MissTable:
    """ln P(miss) against how long ago the look was, so that spells share the work."""

    def __init__(self, model: EconomyModel, paths: GrowthPaths, tau: Floats, lags: Floats) -> None:
        self._lags = np.unique(np.append(lags, 0.0))
        if self._lags.size > _LAG_KNOTS:
            longest = self._lags[-1]
            shortest = min(longest, model.initiation.scale) / 1000
            self._lags = np.append(0.0, np.geomspace(shortest, longest, _LAG_KNOTS))
        log_missed = np.log(missed(model, paths.reached(tau - self._lags[:, None])))
        self._shape = paths.z.size, tau.size
        self._table = log_missed.swapaxes(0, 1).reshape(self._lags.size, -1)

    def of(self, spells: Sequence[Spell]) -> Floats:
        """P(missed at every clean look), by spell, path and τ."""
        rows, lags = _lags(spells)
        position = np.interp(lags, self._lags, np.arange(self._lags.size))
        below = position.astype(np.intp)
        above, share = np.minimum(below + 1, self._lags.size - 1), position - below
        looks = csr_array(
            (np.append(1 - share, share), (np.tile(rows, 2), np.append(below, above))),
            shape=(len(spells), self._lags.size),
        )
        log_missed = np.maximum(looks.toarray() @ self._table, -600.0)
        return np.asarray(np.exp(log_missed).reshape(len(spells), *self._shape))


def _lags(spells: Sequence[Spell]) -> tuple[NDArray[np.intp], Floats]:
    """For every clean look: its spell's index, and how long before the spell's end it was."""
    rows = np.repeat(np.arange(len(spells)), [len(spell.clean_at) for spell in spells])
    looks = np.fromiter(chain.from_iterable(spell.clean_at for spell in spells), np.float64)
    return rows, np.array([spell.end for spell in spells])[rows] - looks


def _chunks(spells: Sequence[Spell], size: int) -> Iterator[Sequence[Spell]]:
    return (spells[start : start + size] for start in range(0, len(spells), size))
