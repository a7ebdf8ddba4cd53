from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from fleetrel.analysis import (
    ActiveParts,
    Evidence,
    HierarchicalPosterior,
    LifeData,
    LifeFit,
    LifeModel,
    assess_lives,
)
from fleetrel.analysis.safe_life.forecast import PartsAtRisk, pooled_forecast
from tests.analysis.life_examples import HE_TEST, NOTHING, assess, bearing_cage, survivors

WEIBULL = LifeModel("weibull", 4)


def pooled(shape, life, ages, hours, confidence=0.9):
    fit = LifeFit("weibull", np.log(life), 1 / shape, 0, scatter_estimated=False)
    parts = PartsAtRisk.of(Evidence.from_lives(NOTHING, LifeData.from_ages(survivors=ages)))
    return pooled_forecast(fit, parts, hours, confidence)


def test_conditional_survival():
    assert pooled(2, 1000, 1000, [100])[0].reliability == pytest.approx(0.810584, abs=5e-7)


def test_bearing_cage():
    forecast = assess(NOTHING, bearing_cage(), LifeModel("weibull", None), 300).forecasts[0]
    assert forecast.at_horizon.expected_failures == pytest.approx(5.0582, abs=5e-5)
    assert forecast.failure_rate == pytest.approx(5.0582 / (1697 * 300), rel=1e-4)
    assert forecast.rate_class == "above_major"


@pytest.mark.parametrize("seed", range(8))
def test_the_interval_is_the_exact_one_or_wider_by_one(seed):
    rng = np.random.default_rng(seed)
    ages = rng.uniform(0, 1, rng.choice([1, 5, 30, 200])) ** 2 * rng.choice([3000, 12_000])
    for point in pooled(4, 5000, ages, [1, 30, 300, 1000, 5000, 30_000]):
        mass = np.ones(1)
        for risk in -np.expm1((ages**4 - (ages + point.flight_hours) ** 4) / 5000.0**4):
            mass = np.convolve(mass, [1 - risk, risk])
        lower, upper = mass.cumsum().searchsorted([0.05, 0.95])
        assert lower - point.failures_lower in (0, 1)
        assert point.failures_upper - upper in (0, 1)


def test_the_hierarchical_interval_where_the_count_is_sharper_than_the_posterior():
    fleet = survivors(5000, 500)
    point = assess(HE_TEST, fleet, WEIBULL, 2000).forecasts[1].at_horizon
    posterior = HierarchicalPosterior(LifeData.join(HE_TEST, fleet), 4)
    omega = np.exp([posterior.log_omega.quantile(q) for q in (np.arange(2000) + 0.5) / 2000])
    now, then = (np.array([500, 2500]) / posterior.reference_life) ** 4
    risks = 1 - ((now + omega) / (then + omega)) ** 2
    for count, level in ((point.failures_lower, 0.05), (point.failures_upper, 0.95)):
        below, up_to = (stats.binom.cdf(k, 5000, risks).mean() for k in (count - 1, count))
        assert below < level <= up_to


def test_the_curve_rises_from_zero_through_the_horizon():
    for forecast in assess(HE_TEST, survivors(20, 2500), WEIBULL, 0.7).forecasts:
        start, *_, end = forecast.curve
        assert (start.flight_hours, start.expected_failures, start.failures_upper) == (0, 0, 0)
        assert start.reliability == 1
        assert forecast.at_horizon in forecast.curve
        assert (forecast.at_horizon.flight_hours, end.flight_hours) == (0.7, 2.8)
        assert np.all(np.diff([point.expected_failures for point in forecast.curve]) > 0)


def test_severity_unseen_flying_and_cracked_parts():
    service = LifeData.from_intervals([2000, 2500, 3000], [np.inf, 3000, np.inf])
    active = ActiveParts(
        row=np.array([1, 0]),  # the third part is retired
        sound_age=np.array([2500.0, 2200]),
        age=np.array([3100.0, 2600]),
        age_per_flight_hour=np.array([1.0, 1.5]),
    )
    evidence = replace(Evidence.from_lives(HE_TEST, service), active=active)
    assessment = assess_lives(evidence, WEIBULL, 200)
    forecast, parts = assessment.forecasts[0], assessment.parts
    truth = stats.weibull_min(4, scale=assessment.safe_lives[1].central_life)
    assert forecast.at_horizon.reliability == pytest.approx(truth.sf(2900) / truth.sf(2200))
    assert forecast.curve[0].reliability == pytest.approx(truth.sf(2600) / truth.sf(2200))
    assert "since parts were last known sound" in forecast.note
    expected = assessment.forecasts[1].at_horizon.expected_failures
    assert parts.failure_probability == pytest.approx([np.nan, expected], nan_ok=True)
    assert np.all(parts.characteristic_life_lower < parts.characteristic_life)
