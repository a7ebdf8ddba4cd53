import numpy as np
import pytest
from scipy import stats

from fleetrel.analysis import LifeData, LifeModel, fit_life
from fleetrel.analysis.safe_life.checks import (
    early_service_p_value,
    model_warnings,
    more_scatter_p_value,
)
from fleetrel.analysis.safe_life.wording import LifeNote
from scripts.coverage import alarm_rates
from scripts.coverage_designs import Design, Fleet, Programme
from tests.analysis.life_examples import HE_SECOND_FLEET, HE_TEST, NOTHING, survivors

MODELS = [LifeModel("lognormal", 0.12), LifeModel("weibull", 4)]


@pytest.mark.parametrize("model", MODELS)
def test_hes_fleet_raises_no_warning(model):
    assert model_warnings(HE_TEST, HE_SECOND_FLEET, model) == ()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("tests", [HE_TEST, survivors(1, 5000)], ids=["failed", "run-out"])
def test_early_cracks_warn_that_the_test_does_not_represent_the_fleet(model, tests):
    cracks = LifeData.from_intervals([0, 500], [600, 700])
    warnings = model_warnings(tests, LifeData.join(HE_SECOND_FLEET, cracks), model)
    assert "much earlier than the tests" in warnings[0].text
    assert LifeNote.EARLY_SERVICE_FAILURES.is_among(warnings)


def test_service_that_outlasts_the_tests_is_not_called_early():
    warnings = model_warnings(HE_TEST, LifeData.from_ages([20_000, 22_000]), MODELS[0])
    assert not LifeNote.EARLY_SERVICE_FAILURES.is_among(warnings)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("true_shape", "verdict"), [(1.5, "more scatter"), (15, "less scatter")])
def test_the_wrong_scatter_is_noticed(model, true_shape, verdict):
    lives = LifeData.from_ages(5000 * np.random.default_rng(1).weibull(true_shape, 20))
    (warning,) = model_warnings(NOTHING, lives, model)
    assert verdict in warning.text


def test_two_close_failures_are_no_proof_of_less_scatter():
    assert model_warnings(LifeData.from_ages([5000, 5000.1]), NOTHING, MODELS[0]) == ()


def test_less_scatter_in_a_complete_lognormal_sample_is_the_chi_square_test():
    logs = np.random.default_rng(3).normal(3.7, 0.05, 12)
    lives = LifeData.from_ages(10**logs)
    p_value = more_scatter_p_value(lives, fit_life(lives, "lognormal", 0.12))
    assert 1 - p_value == pytest.approx(stats.chi2.cdf(12 * logs.var() / 0.12**2, 11))


def test_complete_lognormal_samples_give_the_z_and_t_tests():
    first, second = np.array([3.70, 3.81, 3.62]), np.array([3.41, 3.58, 3.50, 3.33])
    tests, service = LifeData.from_ages(10**first), LifeData.from_ages(10**second)

    def p_value(sigma):
        fit = fit_life(LifeData.join(tests, service), "lognormal", sigma)
        return early_service_p_value(tests, service, fit)

    z = (second.mean() - first.mean()) / (0.12 * np.sqrt(1 / 3 + 1 / 4))
    assert p_value(0.12) == pytest.approx(stats.norm.cdf(z))
    assert p_value(None) == pytest.approx(
        stats.ttest_ind(second, first, alternative="less").pvalue, 1e-4
    )


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_false_alarms_are_rare_and_true_ones_common(distribution):
    design = Design(distribution, Programme(4), Fleet(30, 0.5))
    assert max(alarm_rates(design, 500)) <= 0.02
    assert alarm_rates(design, 50, service_life=0.5)[1] >= 0.9
