"""A Kalman filter for a log rate that drifts about a fleet's level (after Ito 5.3).

Each aircraft's state is an Ornstein–Uhlenbeck process. A period of h hours shows it through
lognormal noise of mean 1 and relative variance `noise_hours` ÷ h. Arrays run over aircraft, and an
aircraft's result depends only on its own periods and the fleet's `Drift`.
"""

import math
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.lattice import least_on_lattice
from fleetrel.analysis.arrays import Floats

# The variances need at least so many periods that follow another of the same aircraft.
LEAST_STEPS = 8
# A small fleet can show no drift by chance. These values of `variance`, `per_year` and
# `noise_hours` are believed to within a factor of e², which a few dozen periods outweigh.
_USUAL, _PRIOR_DEVIATION = (0.3**2, 0.2**2, 1.0), 2.0
_MOST_FREEDOM = 50
# The log of a rate near 0 would outweigh all the others. This only ever raises a rate.
_LEAST_SHARE_OF_RATE = 0.1


class Periods(NamedTuple):
    """Arrays with a row for each period, in order, and a column for each aircraft.

    `rate` was seen at the time `years`, over `hours`. A period with no hours is passed over.
    """

    years: Floats
    hours: Floats
    rate: Floats


class Drift(NamedTuple):
    """What a fleet's aircraft have in common.

    Their log rates have the `variance` about `level`, and drift by a variance of `per_year`.
    `level_variance` and `freedom`, the degrees of Student's t, say how well all that is known.
    """

    level: float
    variance: float
    per_year: float
    noise_hours: float
    level_variance: float = 0.0
    freedom: float = math.inf


class State(NamedTuple):
    """Each aircraft's log rate above the fleet's level at the time `years`, with its `variance`.

    `trust` is the weight that its own periods have in that, from 0 to 1.
    """

    years: Floats
    mean: Floats
    variance: Floats
    trust: Floats


class Ahead(NamedTuple):
    """The rate over some flying to come: the log of its mean, and the variance of its log."""

    log_mean: Floats
    log_variance: Floats


def fit_drift(periods: Periods) -> Drift | None:
    """The drift that makes `periods` likeliest, with the level integrated out. None with too few.

    The figures are coarse on purpose, so that a few more periods seldom change them.
    """
    series = _Series(periods)
    steps = int(np.maximum(series.seen.sum(axis=0) - 1, 0).sum())
    if steps < LEAST_STEPS:
        return None

    def cost(*values: float) -> float:
        distances = (math.log(v / usual) for v, usual in zip(values, _USUAL, strict=True))
        return series.likelihood(*values)[0] + sum((d / _PRIOR_DEVIATION) ** 2 for d in distances)

    variance, per_year, noise_hours = least_on_lattice(cost, _USUAL)
    _, level, information = series.likelihood(variance, per_year, noise_hours)
    level_variance = 2.0 ** round(-math.log2(information))
    # Three variances share the steps, and the drift is the hardest of them to see.
    freedom = min(3 + steps // 6, _MOST_FREEDOM)
    return Drift(round(level, 2), variance, per_year, noise_hours, level_variance, freedom)


def filtered(periods: Periods, drift: Drift) -> State:
    """Each aircraft's state after its last period. One with none is at the fleet's level."""
    series = _Series(periods)
    run = series.run(drift.variance, drift.per_year, drift.noise_hours)
    (mean, trust), variance = run.state, run.variance
    return State(series.last_years, mean - drift.level * trust, variance, trust)


def ahead(state: State, drift: Drift, start: Floats, years: Floats, hours: Floats) -> Ahead:
    """The rate over the `hours` that each aircraft flies evenly in the `years` after `start`.

    The mean of a lognormal path is taken as lognormal, with the variance of the mean log.
    """
    reversion = drift.per_year / (2 * drift.variance)
    kept = np.exp(-reversion * np.maximum(start - state.years, 0))
    known = kept**2 * (drift.variance - state.variance)
    span = np.maximum(reversion * years, 1e-6)
    lasting, lasting_square = -np.expm1(-span) / span, -np.expm1(-2 * span) / (2 * span)
    of_level = drift.level_variance * (1 - kept * lasting * state.trust) ** 2
    at_a_time = drift.variance - known * lasting_square + of_level
    of_mean = drift.variance * 2 * (1 - lasting) / span - known * lasting**2 + of_level
    return Ahead(
        drift.level + kept * lasting * state.mean + at_a_time / 2,
        np.maximum(of_mean, 0) + np.log1p(drift.noise_hours / hours),
    )


class _Run(NamedTuple):
    state: Floats
    variance: Floats
    surprises: Floats
    spreads: Floats


class _Series:
    """Periods made ready for many runs of the filter."""

    def __init__(self, periods: Periods) -> None:
        amount = (periods.rate * periods.hours).sum(axis=0)
        self.seen = (periods.hours > 0) & (amount > 0)
        self._hours = np.where(self.seen, periods.hours, 1)
        mean = amount / np.where(amount > 0, periods.hours.sum(axis=0), 1)
        rate = np.maximum(periods.rate, _LEAST_SHARE_OF_RATE * mean)
        self._logs = np.log(np.where(self.seen, rate, 1))
        years = np.maximum.accumulate(np.where(self.seen, periods.years, 0))
        self._waits, self.last_years = np.diff(years, axis=0, prepend=0), years[-1]
        self._waits[self._waits == years] = 0  # the first state is the stationary one already
        self._weight = self.seen.astype(float)

    def run(self, variance: float, per_year: float, noise_hours: float) -> _Run:
        """Filter the logs about a level of 0, and beside them a series of ones.

        The filter is linear, so the two together give the result for any level.
        """
        noise = np.log1p(noise_hours / self._hours)
        # Noise of mean 1 has a log whose mean is below 0, by half its variance.
        surprises = np.stack([self._logs + noise / 2, self._weight], axis=1)
        kept = np.exp(self._waits * (-per_year / (2 * variance)))
        state, spreads = np.zeros(surprises.shape[1:]), noise
        own = np.full(state.shape[1], variance)
        for decay, surprise, spread, weight in zip(
            kept, surprises, spreads, self._weight, strict=True
        ):
            state *= decay
            own = np.where(decay < 1, variance + decay * decay * (own - variance), own)
            surprise -= state
            spread += own
            gain = weight * own / spread
            state += gain * surprise
            own -= gain * own
        return _Run(state, own, surprises, spreads)

    def likelihood(self, *variances: float) -> tuple[float, float, float]:
        """−2 log of the restricted likelihood, the best level, and the information on it."""
        run = self.run(*variances)
        logs, ones = run.surprises[:, 0], run.surprises[:, 1]
        precision = self._weight / run.spreads
        weighed = precision * ones
        information, score = float((weighed * ones).sum()), float((weighed * logs).sum())
        deviance = float((precision * logs * logs + self._weight * np.log(run.spreads)).sum())
        deviance += math.log(information) - score**2 / information
        return deviance, score / information, information
