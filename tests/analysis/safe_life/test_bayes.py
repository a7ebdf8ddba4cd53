import numpy as np
import pytest
from scipy import integrate, stats

from fleetrel.analysis import (
    CalibratedBound,
    LifeData,
    NoEstimateError,
    bayes_life,
    fit_life,
    lognormal_bayes_factor,
    simulate_true_reliability,
    weibull_bayes_factor,
    weibull_bayes_reliability,
)
from fleetrel.analysis.safe_life.bayes import lognormal_bayes_reliability
from fleetrel.errors import InputError
from tests.analysis.life_examples import survivors

LIVES = np.array([4100.0, 5200, 6100])


@pytest.mark.parametrize(("prior", "power"), [("uniform", 0), ("jeffreys", -1)])
def test_the_closed_forms_are_the_integrals_over_beta(prior, power):
    lives = LIVES / (LIVES**4).mean() ** 0.25

    def moment(k):
        def integrand(beta):
            truth = stats.weibull_min(4, scale=beta)
            return truth.sf(1 / 2.1) ** k * truth.pdf(lives).prod() * beta**power

        return integrate.fixed_quad(np.vectorize(integrand), 0.3, 8, n=100)[0]

    total, mean, square = map(moment, range(3))
    mean, deviation = mean / total, np.sqrt(square / total - (mean / total) ** 2)
    spread = weibull_bayes_reliability(2.1, 4, 3, prior, k=2)
    assert (spread.mean, spread.deviation) == pytest.approx((mean, deviation), rel=1e-6)
    assert spread.lower_limit == pytest.approx(mean - 2 * deviation, rel=1e-6)
    assert weibull_bayes_factor(4, 3, spread.mean, prior) == pytest.approx(2.1)
    assert weibull_bayes_factor(4, 3, spread.lower_limit, prior, k=2) == pytest.approx(2.1)


def test_itos_simulation():
    result = simulate_true_reliability(2.1, 4, 3, runs=100_000)
    assert (result.spread.deviation, result.spread.lower_limit) == pytest.approx(
        (0.028, 0.922), abs=1e-3
    )
    exact_share = stats.gamma.cdf(-3 * 2.1**4 * np.log(result.spread.lower_limit), 3)
    assert result.share_above_limit == pytest.approx(exact_share, abs=0.003)


@pytest.mark.parametrize("reliability", [0.5, 0.95, 0.99999])
def test_a_complete_sample_gives_itos_factors(reliability):
    data = LifeData.from_ages(LIVES)
    for model, factor in (
        (("weibull", 4), weibull_bayes_factor(4, 3, reliability)),
        (("lognormal", 0.15), lognormal_bayes_factor(0.15, 3, reliability)),
    ):
        expected = fit_life(data, *model).central_life / factor
        assert bayes_life(CalibratedBound(data, *model), reliability) == pytest.approx(
            expected, rel=1e-6
        )


def test_the_lognormal_factor_predicts_a_new_part():
    logs = np.random.default_rng(8).normal(0, 0.15, (200_000, 3))
    survived = logs[:, 0] > logs[:, 1:].mean(axis=1) - np.log10(1.8)
    assert lognormal_bayes_reliability(1.8, 0.15, 2) == pytest.approx(survived.mean(), abs=0.002)


def test_survivors_add_to_the_weibulls_exposure():
    data = LifeData.join(LifeData.from_ages(LIVES), survivors(40, 3000))
    exposure = (LIVES**4).sum() + 40 * 3000.0**4
    life = bayes_life(CalibratedBound(data, "weibull", 4), 0.99)
    assert (exposure / (exposure + life**4)) ** 3 == pytest.approx(0.99, abs=1e-9)


def test_improper_posteriors_are_refused():
    with pytest.raises(NoEstimateError, match="improper"):
        bayes_life(CalibratedBound(survivors(5, 100), "weibull", 4), 0.9)
    with pytest.raises(InputError, match="uniform prior needs"):
        weibull_bayes_factor(0.8, 1, 0.9, "uniform")
