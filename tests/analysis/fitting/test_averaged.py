import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from fleetrel.analysis import CalibratedBound, LifeData, NoEstimateError, fit_life
from fleetrel.analysis.fitting.averaged import AveragedBound
from fleetrel.analysis.fitting.families import family_of
from fleetrel.analysis.fitting.slices import SCORES, slices
from scripts.coverage import REQUIRED_ESTIMATED, estimated_coverage
from scripts.coverage_designs import Design, Fleet, Programme
from tests.analysis.life_examples import bearing_cage, mixed_lives, survivors

DISTRIBUTIONS = ["lognormal", "weibull"]
TESTS = LifeData.from_ages([4100, 5200, 5900])


def test_bearing_cage():
    bound = AveragedBound(bearing_cage().merged(), "weibull")
    life = bound.life(0.1, 0.9)
    assert life == pytest.approx(2454, abs=0.5)
    assert bound.confidence(life, 0.1) == pytest.approx(0.9, abs=1e-8)
    assert not bound.rests_on_limit(life, 0.1)


@pytest.mark.parametrize("n", [4, 10, 300])
@pytest.mark.parametrize("probability", [0.5, 0.1, 0.00135])
def test_a_complete_weibull_sample_gives_lawlesss_exact_conditional_bound(n, probability):
    logs = np.log(5000 * np.random.default_rng(n).weibull(4, n))
    life = AveragedBound(LifeData.from_ages(np.exp(logs)), "weibull").life(probability, 0.9)
    shapes = np.geomspace(0.01, 60, 4000)
    log_total = special.logsumexp(np.outer(shapes, logs - np.log(life)), axis=1)
    density = (n - 2) * np.log(shapes) + shapes * (logs - np.log(life)).sum() - n * log_total
    density = np.exp(density - density.max())
    held = special.gammainc(n, -np.log1p(-probability) * np.exp(np.minimum(log_total, 600)))
    confidence = integrate.simpson(density * held, x=shapes) / integrate.simpson(density, x=shapes)
    assert confidence == pytest.approx(0.9, abs=3e-4)


@pytest.mark.parametrize("n", [2, 3, 10])
def test_a_complete_lognormal_sample_gives_the_non_central_t_with_or_without_new_aircraft(n):
    logs = np.random.default_rng(n).normal(3.7, 0.12, n)
    k = stats.nct.ppf(0.9, n - 1, np.sqrt(n) * stats.norm.isf(0.00135)) / np.sqrt(n)
    for fleet in (survivors(9, 0), survivors(9, 1)):
        bound = AveragedBound(LifeData.join(LifeData.from_ages(10**logs), fleet), "lognormal")
        exact = 10 ** (logs.mean() - k * logs.std(ddof=1))
        assert bound.life(0.00135, 0.9) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize(
    "data",
    [
        mixed_lives(np.random.default_rng(1), 12),
        mixed_lives(np.random.default_rng(2), 200, late_entry=True),
        LifeData.from_ages([1500], np.linspace(500, 2000, 300)),
        LifeData.from_intervals([800, 1500], np.inf, [300, 2], [0, 700]),
    ],
    ids=["mixed", "late entry", "one failure", "no failure"],
)
def test_each_slice_is_the_bound_with_that_scatter_known(distribution, data):
    family, scales = family_of(distribution), np.array([0.1, 0.3, 2.0])
    for scale, bounds in zip(scales, slices(data, family, scales).bounds, strict=True):
        known = CalibratedBound(data, distribution, family.scatter(scale))
        found = [known.confidence(np.exp(b + scale * family.quantile(0.5)), 0.5) for b in bounds]
        assert found == pytest.approx(special.ndtr(SCORES), abs=1e-3)


def test_agrees_with_its_definition_on_a_fine_grid():
    """Exact Weibull failures and survivors, for which each slice is in closed form."""
    failures, ages = np.array([900.0, 1700, 4100, 5200]), np.linspace(300, 2000, 200)
    shapes, hazard = np.geomspace(0.1, 30, 3000), -np.log1p(-0.01)
    fitted = fit_life(LifeData.from_ages(failures, ages), "weibull").scatter

    def share(shape, ages):
        return 1 / (1 + (failures**shape).sum(-1) / (ages**shape).sum(-1))

    def confidence(life, ages, tilt):
        total = ((np.append(failures, ages) / life) ** shapes[:, None]).sum(axis=1)
        density = shapes ** (3 + tilt) * np.prod(failures / life) ** shapes / total**4
        held = special.gammainc(4 + share(shapes[:, None], ages), hazard * total)
        return held @ density / density.sum()

    def excess(life):
        three = ((ages, 0), (ages, share(fitted, ages)), (ages[ages >= 900], 0))
        return min(confidence(life, *each) for each in three) - 0.9

    bound = AveragedBound(LifeData.from_ages(failures, ages), "weibull")
    assert bound.life(0.01, 0.9) == pytest.approx(optimize.brentq(excess, 100, 5000), rel=1e-3)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_a_young_fleet_with_no_failure_adds_nothing_to_the_tests(distribution):
    alone = AveragedBound(TESTS, distribution).life(0.00135, 0.9)
    fused = AveragedBound(LifeData.join(TESTS, survivors(300, 1500)), distribution)
    assert fused.life(0.00135, 0.9) == pytest.approx(alone, rel=1e-3)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_others_lend_their_scatter_and_not_their_life(distribution):
    service = LifeData.from_ages([1500], np.linspace(500, 2000, 30))
    many = np.exp(np.random.default_rng(1).normal(0, 0.3, 3000))
    lives = [
        AveragedBound(service, distribution, LifeData.from_ages(central * many)).life(0.01, 0.9)
        for central in (5000, 50_000)
    ]
    scatter = fit_life(LifeData.from_ages(many), distribution).scatter
    older = service[service.lower >= 1500]
    assert lives[0] == pytest.approx(lives[1], rel=1e-6)
    assert lives[0] == pytest.approx(
        CalibratedBound(older, distribution, scatter).life(0.01, 0.9), rel=0.01
    )


def test_cracks_all_found_at_a_first_inspection_rest_on_the_limit_of_scatter():
    data = LifeData.from_intervals([0, 100, 0, 120], [100, np.inf, 120, np.inf], [1, 3, 2, 3])
    bound = AveragedBound(data, "weibull")
    assert bound.rests_on_limit(bound.life(0.001, 0.9), 0.001)
    assert bound.widest_scatter == 0.1


def test_no_finite_maximum_is_refused():
    with pytest.raises(NoEstimateError, match="no finite maximum"):
        AveragedBound(LifeData.from_ages(13_760, [13_467, 7_798]), "weibull")


@pytest.mark.parametrize(
    ("design", "runs"),
    [
        (Design("weibull", Programme(4), Fleet(0)), 400),
        (Design("weibull", Programme(3), Fleet(300, 0.001)), 200),
        (Design("weibull", Programme(0), Fleet(1700, 0.0035)), 300),
    ],
    ids=str,
)
def test_coverage(design, runs):
    """The first runs of the designs that each of the three confidences is there for."""
    figures = estimated_coverage(design, runs)
    assert REQUIRED_ESTIMATED <= figures["R 0.9 C 0.9"] < 0.97
    assert figures["R 0.99865 C 0.9"] >= REQUIRED_ESTIMATED
