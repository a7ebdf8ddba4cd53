import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from fleetrel.analysis import fit_three_parameter, order_statistic_shape, pooled_sigma
from fleetrel.analysis.scatter.estimates import order_ratio_density, sigma_from_squares
from fleetrel.analysis.scatter.three_parameter import order_ratio_cdf
from fleetrel.errors import InputError
from tests.reference_data import reference_file


@pytest.mark.parametrize(
    ("confidence", "chi_square", "sigma"),
    [(0.5, 136.5, 0.139), (0.9, 116.1, 0.151), (0.95, 110.7, 0.154), (0.99, 100.7, 0.162)],
)
def test_ito_table_5(confidence, chi_square, sigma):
    result = sigma_from_squares(2.639, 137, confidence, approximate=True)
    assert result.chi_square == pytest.approx(chi_square, abs=0.1)  # Ito rounds the normal quantile
    assert result.sigma_upper == pytest.approx(sigma, abs=5e-4)


def test_aluminium_coupons():
    frame = pd.read_csv(reference_file("al6061_t6.csv"))
    groups = [lives.to_numpy() for _, lives in frame.groupby("max_stress_psi")["kilocycles"]]
    deviations = np.array([0.30427, 0.16086, 0.16952])
    sizes = np.array([group.size for group in groups])
    squares = np.array([pooled_sigma([group]).sum_of_squares for group in groups])
    assert np.log(10) * np.sqrt(squares / sizes) == pytest.approx(deviations, abs=5e-6)
    pooled = np.sqrt(sizes @ deviations**2 / (304 - 3)) / np.log(10)
    assert pooled_sigma(groups).sigma == pytest.approx(pooled, rel=5e-5)


def test_pooled_sigma_recovers_the_truth_and_its_bound_holds():
    rng = np.random.default_rng(11)
    results = [
        pooled_sigma([10 ** rng.normal(mean, 0.15, 3) for mean in (3, 4, 5)], 0.9)
        for _ in range(2000)
    ]
    assert np.mean([result.sigma**2 for result in results]) == pytest.approx(0.15**2, rel=0.04)
    assert np.mean([result.sigma_upper >= 0.15 for result in results]) == pytest.approx(
        0.9, abs=0.02
    )


def test_the_order_statistic_estimate_is_unbiased_with_the_stated_deviation():
    rng = np.random.default_rng(12)
    scales = 10 ** rng.uniform(3, 6, 30)
    sizes = rng.integers(2, 7, 30)
    results = [
        order_statistic_shape([s * rng.weibull(4, n) for s, n in zip(scales, sizes, strict=True)])
        for _ in range(1000)
    ]
    ratios = np.array([4 / result.shape for result in results])
    assert ratios.mean() == pytest.approx(1, abs=0.015)
    assert ratios.std() == pytest.approx(results[0].relative_deviation, rel=0.07)
    assert np.mean([result.shape_lower <= 4 for result in results]) >= 0.95


def test_chebyshevs_bound_for_pairs():
    variance = np.pi**2 / 3 / (2 * np.log(2)) ** 2 - 1  # of |logistic|, over its squared mean
    result = order_statistic_shape([(1, 2)] * 50, 0.9)
    assert result.shape == pytest.approx(2)
    assert result.shape_lower == pytest.approx(2 * (1 - np.sqrt(variance / 50 / 0.1)))
    assert order_statistic_shape([(1, 2)] * 3, 0.9).shape_lower is None


def test_the_ratio_distribution():
    plain = integrate.quad(order_ratio_density, 1, 1.3, (5, 3.6))[0]
    assert order_ratio_cdf(1.3, 5, 3.6, 0) == pytest.approx(plain, abs=1e-6)
    lives = np.sort(0.4 + np.random.default_rng(13).weibull(2, (200_000, 4)), axis=1)
    ratios = [1.05, 1.3, 2]
    simulated = [np.mean(lives[:, 1] / lives[:, 0] <= ratio) for ratio in ratios]
    assert order_ratio_cdf(ratios, 4, 2, 0.4) == pytest.approx(simulated, abs=0.003)


def test_the_three_parameter_fit_recovers_the_truth_from_many_groups():
    # Evenly spread draws: plain ones would need ten times the groups for this accuracy.
    lives = 0.3 + stats.weibull_min.ppf(stats.qmc.Sobol(3, rng=14).random(2048), 1.5)
    fit = fit_three_parameter(lives * np.geomspace(1e3, 1e6, 2048)[:, np.newaxis])
    assert (fit.shape, fit.location_ratio) == pytest.approx((1.5, 0.3), rel=0.15)
    assert fit.minimum_life_shown


def test_the_three_parameter_fit_claims_no_minimum_life_where_there_is_none():
    rng = np.random.default_rng(15)
    fit = fit_three_parameter([rng.weibull(4, rng.integers(2, 7)) for _ in range(1000)])
    assert fit.two_parameter_shape == pytest.approx(4, rel=0.08)
    assert not fit.minimum_life_shown


@pytest.mark.parametrize("estimator", [pooled_sigma, order_statistic_shape, fit_three_parameter])
@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        ([], "no groups"),
        ([[1, 2], [3]], "group 2 needs two"),
        ([[1, -2]], "positive"),
        ([[3, 3]] * 9, "equal"),
    ],
)
def test_bad_groups_are_refused(estimator, groups, cause):
    with pytest.raises(InputError, match=cause):
        estimator(groups)
