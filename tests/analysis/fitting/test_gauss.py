import numpy as np
import pytest
from scipy import special, stats

from fleetrel.analysis import HierarchicalPosterior, HierarchicalPrior, LifeData, fit_life
from fleetrel.analysis.fitting.gauss import condensed, gauss_rule, smallest_rule


def test_the_rule_of_a_binomial_has_its_moments():
    points = np.arange(41.0)
    nodes, weights = gauss_rule(points, stats.binom.pmf(points, 40, 0.3), 3)
    assert nodes.size == 3
    for order in range(6):
        assert weights @ nodes**order == pytest.approx(stats.binom.moment(order, 40, 0.3))


@pytest.mark.parametrize("values", [[2.0], [1.0, 2.0, 5.0]])
def test_repeated_points_are_their_own_rule(values):
    nodes, weights = gauss_rule(np.repeat(values, 30), np.ones(30 * len(values)), 12)
    assert nodes == pytest.approx(values)
    assert weights == pytest.approx(30)


def test_a_function_too_rough_for_any_rule_keeps_every_point():
    points = np.linspace(0, 1, 200)
    nodes, _ = smallest_rule(points, np.ones(200), lambda x: np.abs(x - 0.3)[np.newaxis], 1e-9)
    assert np.array_equal(nodes, points)


@pytest.mark.parametrize("life", [300, 3000, 30_000])
def test_condensed_survivors_have_the_same_likelihood(life):
    ages = np.append(np.random.default_rng(0).uniform(20, 3000, 2000), [1e-3, 4000])
    late = LifeData.from_intervals([900, 800], [np.inf, 1000], entry=500)
    few = condensed(LifeData.join(late, LifeData.from_ages(survivors=ages)), 0.3)
    assert len(few) < 100
    assert few.upper[few.entry > 0].tolist() == [np.inf, 1000]
    few = few[few.entry == 0]
    for log_sf in stats.lognorm(0.3, scale=life).logsf, stats.weibull_min(1 / 0.3, 0, life).logsf:
        assert log_sf(few.lower) @ few.count == pytest.approx(log_sf(ages).sum(), rel=1e-10, abs=0)


@pytest.mark.parametrize("u", [0.5, 2, 20])
def test_a_small_rule_gives_each_risk_as_a_fine_grid_does(u):
    rng = np.random.default_rng(1)
    lives = LifeData.from_ages(rng.uniform(2000, 5000, 10), rng.uniform(500, 3000, 1000))
    posterior = HierarchicalPosterior(lives, 4, HierarchicalPrior(u))
    assert posterior.hazard_rule().weights.size <= 16
    known, added = 10 ** rng.uniform(-8, 4, (2, 500))
    nodes, weights = posterior.log_omega.grid(0.01)
    fine = weights @ -np.expm1(-u * np.log1p(added / (known + np.exp(nodes)[:, np.newaxis])))
    assert posterior.failure_probability(known, added) == pytest.approx(fine, rel=1e-8, abs=0)


def test_a_lognormal_fit_that_starts_from_bins_solves_the_whole_likelihood():
    rng = np.random.default_rng(2)
    lives, flown = rng.lognormal(8.5, 0.3, 20_000), rng.uniform(500, 6000, 20_000)
    failures, survivors = lives[lives < flown], flown[lives >= flown]
    fit = fit_life(LifeData.from_ages(failures, survivors), "lognormal")
    at, beyond = ((np.log(ages) - fit.location) / fit.scale for ages in (failures, survivors))
    hazard = stats.norm.pdf(beyond) / special.ndtr(-beyond)
    assert at.sum() == pytest.approx(-hazard.sum(), rel=1e-9)
    assert at @ at + hazard @ beyond == pytest.approx(failures.size, rel=1e-9)
    life = stats.lognorm(fit.scale, scale=fit.central_life)
    height = life.logpdf(failures).sum() + life.logsf(survivors).sum()
    assert fit.log_likelihood == pytest.approx(height, rel=1e-12)
