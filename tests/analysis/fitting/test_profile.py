import numpy as np
import pytest
from scipy import optimize, stats

from fleetrel.analysis import LifeData, NoEstimateError, ProfileBound, summarise_fit
from tests.analysis.life_examples import bearing_cage, mixed_lives, scipy_log_likelihood


def test_bearing_cage():
    bound = ProfileBound(bearing_cage(), "weibull")
    assert bound.life(0.1, 0.9) == pytest.approx(2445.9, abs=0.05)
    assert bound.confidence(bound.life(0.1, 0.9), 0.1) == pytest.approx(0.9, abs=1e-8)


def test_a_complete_lognormal_sample_has_exact_bounds():
    logs = np.random.default_rng(2).normal(3.7, 0.12, 10)
    data, mean, deviation = LifeData.from_ages(10**logs, [0]), logs.mean(), logs.std(ddof=1)
    summary = summarise_fit(data, "lognormal", None, reliability=0.9, confidence=0.95)
    assert summary.bounds_method == "exact"
    k = (mean - np.log10(summary.life_lower)) / deviation
    assert k == pytest.approx(2.355, abs=5e-4)  # the tabulated B-basis factor for ten specimens
    central = np.log10([summary.central_life_lower, summary.central_life_upper])
    assert central == pytest.approx(stats.t.interval(0.9, 9, mean, stats.sem(logs)))
    sigmas = deviation * np.sqrt(9 / stats.chi2.ppf([0.95, 0.05], 9))
    assert (summary.scatter_lower, summary.scatter_upper) == pytest.approx(sigmas)
    assert ProfileBound(data, "lognormal").confidence(summary.life_lower, 0.1) == pytest.approx(
        0.95
    )


@pytest.mark.parametrize("late_entry", [False, True])
def test_each_bound_is_where_scipys_likelihood_has_dropped_enough(late_entry):
    data = mixed_lives(np.random.default_rng(4), late_entry=late_entry)
    summary = summarise_fit(data, "weibull", None, reliability=0.99, confidence=0.95)

    def drop(parameters, bounds):
        def cost(x):
            shape, life = parameters(x)
            return -scipy_log_likelihood(data, stats.weibull_min(shape, scale=life))

        return summary.fit.log_likelihood + optimize.minimize_scalar(cost, bounds=bounds).fun

    drops = [
        drop(lambda shape: (shape, summary.life_lower / (-np.log(0.99)) ** (1 / shape)), (1, 5)),
        drop(lambda shape: (shape, summary.central_life_lower), (1, 8)),
        drop(lambda shape: (shape, summary.central_life_upper), (1, 8)),
        drop(lambda life: (summary.scatter_lower, life), (3000, 8000)),
        drop(lambda life: (summary.scatter_upper, life), (3000, 8000)),
    ]
    assert drops == pytest.approx([stats.norm.ppf(0.95) ** 2 / 2] * 5, abs=1e-6)
    assert summary.scatter_lower < summary.fit.scatter < summary.scatter_upper
    assert summary.central_life_lower < summary.fit.central_life < summary.central_life_upper


def test_known_scatter_bounds_the_central_life_by_chi_square():
    summary = summarise_fit(LifeData.from_ages([4000, 6000]), "weibull", 4, confidence=0.95)
    exact = summary.fit.central_life * (stats.chi2.ppf([0.95, 0.05], 4) / 4) ** -0.25
    assert (summary.central_life_lower, summary.central_life_upper) == pytest.approx(exact)
    assert summary.scatter_lower is None


def test_a_bound_that_the_data_do_not_set_is_refused():
    data = LifeData.from_intervals([0, 100, 0, 120], [100, np.inf, 120, np.inf], [1, 3, 2, 3])
    with pytest.raises(NoEstimateError, match="too little about the scatter"):
        ProfileBound(data, "weibull").life(0.001, 0.95)
    assert summarise_fit(data, "weibull", None, 0.999, 0.95).life_lower is None
