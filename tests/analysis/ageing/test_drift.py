"""The Kalman filter against the same model written as one dense Gaussian process."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from fleetrel.analysis.ageing.drift import Drift, Periods, ahead, filtered, fit_drift

DRIFT = Drift(level=-9.0, variance=0.2, per_year=0.1, noise_hours=2.0)


def covariance(a, b, drift):
    distance = abs(np.subtract.outer(a, b))
    return drift.variance * np.exp(-distance * drift.per_year / (2 * drift.variance))


def simulated(aircraft, seed=0):
    rng = np.random.default_rng(seed)
    years = 2020 + rng.uniform(0.1, 0.6, (12, aircraft)).cumsum(axis=0)
    hours = rng.uniform(5, 120, years.shape) * (rng.random(years.shape) > 0.2)
    roots = [np.linalg.cholesky(covariance(t, t, DRIFT)) for t in years.T]
    state = np.array([root @ rng.normal(size=12) for root in roots]).T
    noise = np.log1p(DRIFT.noise_hours / np.maximum(hours, 1))
    return Periods(years, hours, np.exp(DRIFT.level + state + rng.normal(-noise / 2, noise**0.5)))


def dense(periods, place, drift):
    """One aircraft's times, unbiased logs, and their covariance."""
    years, hours, rate = (x[periods.hours[:, place] > 0, place] for x in periods)
    noise = np.log1p(drift.noise_hours / hours)
    return years, np.log(rate) + noise / 2, covariance(years, years, drift) + np.diag(noise)


@pytest.mark.parametrize("place", range(3))
def test_state_and_forecast_are_those_of_the_gaussian_process(place):
    periods = simulated(3)
    years, logs, seen = dense(periods, place, DRIFT)
    start = periods.years[-1] + 0.3
    future = start[place] + (np.arange(400) + 0.5) / 400 * 2
    times = np.append(years[-1], future)
    weights = np.linalg.solve(seen, covariance(years, times, DRIFT)).T
    mean = weights @ (logs - DRIFT.level)
    posterior = covariance(times, times, DRIFT) - weights @ covariance(years, times, DRIFT)

    state = filtered(periods, DRIFT)
    assert (state.mean[place], state.variance[place]) == approx((mean[0], posterior[0, 0]))
    got = ahead(state, DRIFT, start, np.full(3, 2.0), np.full(3, 400.0))
    expected = posterior[1:, 1:].mean() + np.log1p(2 / 400)
    assert got.log_variance[place] == approx(expected, rel=1e-4)
    mean_rate = np.exp(DRIFT.level + mean + posterior.diagonal() / 2)[1:].mean()
    assert np.exp(got.log_mean[place]) == approx(mean_rate, rel=0.005)


def test_fit_is_within_a_lattice_step_of_the_dense_maximum_likelihood():
    periods = simulated(60)

    def cost(x):
        drift = Drift(x[0], *np.exp(x[1:]))
        each = (dense(periods, place, drift) for place in range(60))
        return -sum(stats.multivariate_normal.logpdf(y - x[0], cov=c) for _, y, c in each)

    best = optimize.minimize(cost, [-9, *np.log(DRIFT[1:4])], tol=1e-2).x
    fit = fit_drift(periods)
    assert fit.level == approx(best[0], abs=0.01)
    assert np.log(fit[1:4]) == approx(best[1:], abs=np.log(2) / 4)


def test_fit_recovers_the_variances():
    assert fit_drift(simulated(1000))[:4] == approx(DRIFT[:4], rel=0.15)


def test_an_aircraft_is_filtered_alone_bit_for_bit():
    periods = simulated(37)
    some = Periods(*(np.ascontiguousarray(x[:, 20:25]) for x in periods))
    assert np.array_equal(np.array(filtered(periods, DRIFT))[:, 20:25], filtered(some, DRIFT))


def test_too_few_periods_give_no_fit():
    periods = simulated(50)
    assert fit_drift(periods._replace(hours=periods.hours * (np.arange(12) == 3)[:, None])) is None
