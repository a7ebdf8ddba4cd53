import numpy as np
import pytest
from scipy import optimize, stats

from fleetrel.analysis import LifeData, NoEstimateError, fit_life
from tests.analysis.life_examples import (
    bearing_cage,
    mixed_lives,
    public_lives,
    scipy_log_likelihood,
    survivors,
)

YOUNGER_SURVIVORS = LifeData.from_ages(13_760, [13_467, 12_011, 7_798, 7_928])


@pytest.mark.parametrize(
    ("name", "shape", "life", "life_digit"),
    [
        ("cracked_parts", 1.48477, 2182.00, 0.01),
        ("shock_absorber", 3.16047, 27_718.7, 0.1),
        ("alloy_t7987", 3.03326, 198.074, 0.001),
        ("ball_bearing", 2.10185, 81.8746, 0.0001),
    ],
)
def test_published_weibull_fits(name, shape, life, life_digit):
    fit = fit_life(public_lives(name), "weibull")
    assert fit.scatter == pytest.approx(shape, abs=5e-6)
    assert fit.central_life == pytest.approx(life, abs=life_digit / 2)


def test_alloy_lognormal():
    fit = fit_life(public_lives("alloy_t7987"), "lognormal")
    assert fit.central_life == pytest.approx(168.658, abs=5e-4)
    assert fit.scale == pytest.approx(0.327613, abs=5e-7)


def test_bearing_cage():
    fit = fit_life(bearing_cage(), "weibull")
    assert fit.scatter == pytest.approx(2.035319, abs=5e-7)
    assert fit.central_life == pytest.approx(11_792.18, abs=0.005)
    assert fit.life(0.9) == pytest.approx(3903.1, abs=0.05)
    assert fit_life(bearing_cage(), "weibull", 2).central_life == pytest.approx(
        12_320.34, abs=0.005
    )


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_heavy_censoring_in_any_unit(unit):
    data = LifeData.join(LifeData.from_ages(unit * np.arange(1, 6)), survivors(100, 6 * unit))
    fit = fit_life(data, "weibull")
    assert fit.scatter == pytest.approx(1.215545, abs=5e-7)
    assert fit.central_life / unit == pytest.approx(71.83222, abs=5e-6)


def test_intervals_alone():
    fit = fit_life(LifeData.from_intervals([1, 10, 100], [10, 100, 1000]), "weibull")
    assert fit.scatter == pytest.approx(0.653056, abs=5e-7)
    assert fit.central_life == pytest.approx(73.3931, abs=5e-5)


def test_late_entry():
    data = LifeData.from_intervals([2000, 3000], [2000, np.inf], entry=1000)
    assert fit_life(data, "weibull", 2).central_life == pytest.approx(3316.625, abs=5e-4)


def test_complete_lognormal():
    fit = fit_life(LifeData.from_ages([0.25, 0.5, 1]), "lognormal")
    assert (fit.location, fit.scale) == pytest.approx((-0.693147, 0.565952), abs=5e-7)


def test_known_shape_needs_no_spread():
    assert fit_life(YOUNGER_SURVIVORS, "weibull", 4).central_life == pytest.approx(
        17_657.01, abs=0.005
    )


@pytest.mark.parametrize("late_entry", [False, True])
@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
def test_agrees_with_a_search_of_scipys_likelihood(distribution, late_entry):
    data = mixed_lives(np.random.default_rng(3), late_entry=late_entry)

    def cost(x):
        life, scale = np.exp(x)
        if distribution == "weibull":
            return -scipy_log_likelihood(data, stats.weibull_min(1 / scale, scale=life))
        return -scipy_log_likelihood(data, stats.lognorm(scale, scale=life))

    best = optimize.minimize(cost, [8.5, -1], method="Nelder-Mead", options={"xatol": 1e-7})
    fit = fit_life(data, distribution)
    assert (fit.central_life, fit.scale) == pytest.approx(np.exp(best.x), rel=1e-6)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-8)


def test_the_weibull_shortcut_reports_the_true_likelihood():
    data = LifeData.from_ages([3, 5, 9], [0, 4, 12])
    fit = fit_life(data, "weibull")
    fitted = stats.weibull_min(fit.scatter, scale=fit.central_life)
    assert fit.log_likelihood == pytest.approx(scipy_log_likelihood(data, fitted), abs=1e-9)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
@pytest.mark.parametrize("width", [1e-14, 1e-7, 1e-5])
def test_narrow_intervals_fit_as_exact_failures(distribution, width):
    ages = np.array([3.0, 5, 9, 10])
    exact = fit_life(LifeData.from_ages(ages), distribution)
    narrow = fit_life(LifeData.from_intervals(ages * (1 - width), ages * (1 + width)), distribution)
    assert (narrow.location, narrow.scale) == pytest.approx((exact.location, exact.scale), rel=1e-7)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal"])
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (LifeData.from_ages(), "no lives"),
        (survivors(10, 1000), "nothing has failed"),
        (YOUNGER_SURVIVORS, "no finite maximum.*give the scatter"),
        (LifeData.from_ages([7, 7]), "no scatter at all"),
        (LifeData.from_intervals([1, 10], [10, 100]), "no scatter at all"),
        (LifeData.from_intervals(0, [10, 100]), "stayed sound"),
        (LifeData.from_intervals([0, 100], [10, np.inf]), "do not grow more likely"),
        (LifeData.from_ages([0, 5, 9]), "age 0"),
    ],
)
def test_data_with_no_maximum_say_why(data, cause, distribution):
    with pytest.raises(NoEstimateError, match=cause):
        fit_life(data, distribution)
