import numpy as np
import pytest
from scipy import stats

from fleetrel.analysis import (
    HierarchicalPosterior,
    HierarchicalPrior,
    LifeData,
    LifeModel,
    gibbs_sample,
)
from fleetrel.errors import InputError
from tests.analysis.life_examples import (
    HE_SECOND_FLEET,
    HE_TEST,
    ITO_TABLE_11,
    NOTHING,
    assess,
    bearing_cage,
    by_method,
    mixed_lives,
    survivors,
)

TABLE_11 = [0.736, 0.777, 0.903, 0.706, 0.867, 0.733, 0.806, 0.795, 0.802, 0.702]
ITOS_PRIOR = HierarchicalPrior(reference_life=1)


def test_ito_table_11():
    posterior = HierarchicalPosterior(ITO_TABLE_11, 4, ITOS_PRIOR)
    assert posterior.characteristic_lives(ITO_TABLE_11, 0.95)[0] == pytest.approx(
        TABLE_11, abs=5e-4
    )
    sample = gibbs_sample(ITO_TABLE_11, 4, ITOS_PRIOR)
    assert sample.characteristic_lives(0.95) == pytest.approx(TABLE_11, abs=0.007)


def test_hes_second_fleet():
    assessment = assess(HE_TEST, HE_SECOND_FLEET, LifeModel("weibull", 4))
    forecast = assessment.forecasts[1].at_horizon
    assert (forecast.reliability, forecast.expected_failures) == pytest.approx(
        (0.8139, 0.2189), abs=5e-5
    )
    assert np.prod(1 - assessment.parts.failure_probability) == pytest.approx(0.8010, abs=5e-5)


def test_bearing_cage_with_shape_2():
    forecast = assess(NOTHING, bearing_cage(), LifeModel("weibull", 2), 300).forecasts[1].at_horizon
    assert forecast.expected_failures == pytest.approx(5.749, abs=5e-4)
    assert forecast.reliability == pytest.approx(0.01109, abs=5e-6)


@pytest.mark.parametrize("prior", [HierarchicalPrior(), HierarchicalPrior(6, 2, 0.5, 4000)])
def test_gibbs_agrees_under_every_kind_of_censoring(prior):
    data = mixed_lives(np.random.default_rng(21), n=14)
    model = LifeModel("weibull", 4, 0.99, 0.9, prior)
    assessment = assess(NOTHING, data, model, 1000)
    posterior = HierarchicalPosterior(data, 4, prior)
    sample = gibbs_sample(data, 4, prior, sweeps=30_000, seed=1)
    units = data[np.repeat(np.arange(len(data)), data.count.astype(int))]

    median, lower = posterior.characteristic_lives(units, 0.5, 0.9)
    assert median == pytest.approx(sample.characteristic_lives(0.5), rel=0.01)
    assert lower == pytest.approx(sample.characteristic_lives(0.9), rel=0.01)

    ages = units.lower[~units.failed] / sample.reference_life
    added = (ages + 1000 / sample.reference_life) ** 4 - ages**4
    risks = -np.expm1(-sample.rates[:, ~units.failed] * added)
    assert assessment.parts.failure_probability == pytest.approx(risks.mean(axis=0), rel=0.03)
    rng = np.random.default_rng(2)
    counts = (rng.random(risks.shape) < risks).sum(axis=1)
    forecast = assessment.forecasts[1].at_horizon
    assert forecast.reliability == pytest.approx((1 - risks).prod(axis=1).mean(), rel=0.05)
    interval = np.quantile(counts, [0.05, 0.95], method="inverted_cdf").tolist()
    assert [forecast.failures_lower, forecast.failures_upper] == interval

    new_rate = np.quantile(rng.gamma(prior.u, 1 / sample.omega), 0.9)
    new_life = sample.reference_life * (-np.log(0.99) / new_rate) ** 0.25
    assert by_method(assessment)["hierarchical"].safe_life == pytest.approx(new_life, rel=0.01)


def test_a_narrow_posterior_recovers_the_population():
    rng = np.random.default_rng(22)
    lives = (rng.exponential(size=50_000) / rng.gamma(2, 1 / 3.0, 50_000)) ** 0.25
    data = LifeData.from_ages(lives[lives < 1.2], np.full((lives >= 1.2).sum(), 1.2))
    log_omega = HierarchicalPosterior(data, 4, ITOS_PRIOR).log_omega
    low, high = np.exp([log_omega.quantile(0.001), log_omega.quantile(0.999)])
    assert 2.85 < low < 3 < high < 3.15


def test_interpolated_survivors_match_those_solved_alone():
    data = LifeData.from_ages(5000, np.geomspace(1, 9000, 400))
    posterior = HierarchicalPosterior(data, 4)
    together = posterior.characteristic_lives(data, 0.9)[0]
    for row in (1, 200, 333, 400):
        alone = posterior.characteristic_lives(data[np.array([row])], 0.9)
        assert together[row] == pytest.approx(alone.item(), rel=1e-6)


def test_units_that_have_only_just_entered_leave_the_prior():
    data = LifeData.from_intervals(3, np.inf, 50, entry=3)
    log_omega = HierarchicalPosterior(data, 4, HierarchicalPrior(2, 3, 0.5, 1)).log_omega
    assert np.exp(log_omega.quantile(0.3)) == pytest.approx(stats.gamma.ppf(0.3, 3, scale=2))


def test_with_no_failure_the_note_blames_the_prior():
    assessment = assess(NOTHING, survivors(10, 1000), LifeModel("weibull", 4))
    assert "prior drives" in by_method(assessment)["hierarchical"].note
    assert "prior drives" in assessment.forecasts[1].note


def test_gibbs_refuses_late_entry():
    with pytest.raises(InputError, match="late entry"):
        gibbs_sample(LifeData.from_intervals(3, 3, entry=1), 4)
