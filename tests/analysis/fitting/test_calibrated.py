import numpy as np
import pytest
from scipy import stats

from fleetrel.analysis import CalibratedBound, LifeData, fit_life, scatter_factor
from scripts.coverage import REQUIRED, fused_coverage, known_coverage
from scripts.coverage_designs import Design, Fleet, Programme
from tests.analysis.life_examples import (
    HE_FIRST_FLEET,
    HE_TEST,
    bearing_cage,
    mixed_lives,
    survivors,
)

MODELS = [("lognormal", 0.12), ("weibull", 4.0)]


def life(data, model, reliability=0.99865, confidence=0.9):
    return CalibratedBound(data, *model).life(1 - reliability, confidence)


def test_weibull_reference_values():
    no_failure = CalibratedBound(survivors(10, 1000), "weibull", 4)
    assert np.exp(no_failure.location(0.95)) == pytest.approx(1351.68, abs=0.005)
    one_failure = LifeData.from_ages(13_760, [13_467, 12_011, 7_798, 7_928])
    assert life(one_failure, ("weibull", 4), 0.95, 0.95) == pytest.approx(5893.6, abs=0.05)


def test_bearing_cage_with_shape_2():
    assert life(bearing_cage(), ("weibull", 2), 0.9, 0.9) == pytest.approx(3019.3, abs=0.05)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("n", [1, 3, 500])
def test_a_complete_sample_gives_the_classical_factor(model, n):
    data = LifeData.from_ages(5000 * np.random.default_rng(n).weibull(4, n))
    factor = scatter_factor(*model, n, 0.99865, 0.9).scatter_factor
    assert life(data, model) == pytest.approx(
        fit_life(data, *model).central_life / factor, rel=1e-8
    )


@pytest.mark.parametrize("entry", [0, 700])
def test_no_failure_gives_the_exact_bound(entry):
    data = LifeData.from_intervals([800, 1500, 2500], np.inf, [300, 20, 1], entry)
    median = np.exp(CalibratedBound(data, "lognormal", 0.12).location(0.9))
    truth = stats.lognorm(0.12 * np.log(10), scale=median)
    assert np.exp((truth.logsf(data.lower) - truth.logsf(entry)) @ data.count) == pytest.approx(0.1)


@pytest.mark.parametrize("model", MODELS)
def test_one_inspection_of_a_fleet_gives_the_clopper_pearson_bound(model):
    data = LifeData.from_intervals([0, 3000], [3000, np.inf], [4, 46])
    worst_share = stats.beta.ppf(0.9, 4 + 1, 46)
    assert CalibratedBound(data, *model).life(worst_share, 0.9) == pytest.approx(3000, rel=1e-8)


@pytest.mark.parametrize("model", MODELS)
def test_agrees_with_its_definition_on_a_fine_grid(model):
    data = mixed_lives(np.random.default_rng(5), n=12)
    bound = CalibratedBound(data, *model)
    at = bound.location(0.9)

    def frozen(location):
        if model[0] == "weibull":
            return stats.weibull_min(4, scale=np.exp(location))
        return stats.lognorm(0.12 * np.log(10), scale=np.exp(location))

    grid = at + (np.arange(-4000, 6000) + 0.5) * 1e-4
    each, sound = frozen(grid[:, np.newaxis]), data[~data.failed]
    terms = np.where(data.exact, each.pdf(data.lower), each.sf(data.lower) - each.sf(data.upper))
    hazard = sound.lower * np.exp(each.logpdf(sound.lower) - each.logsf(sound.lower)) @ sound.count
    lived = -frozen(at).logsf(data.lower) * data.count
    share = lived[~data.failed].sum() / lived[~data.failed | data.exact].sum()
    density = (terms**data.count).prod(axis=1) * hazard**share
    assert 0.1 < share < 0.9
    assert density[grid > at].sum() / density.sum() == pytest.approx(0.9, abs=1e-6)
    assert bound.confidence(bound.life(0.01, 0.9), 0.01) == pytest.approx(0.9, abs=1e-8)


@pytest.mark.parametrize("model", MODELS)
def test_new_parts_do_not_move_the_life_of_a_fleet_that_has_all_cracked(model):
    cracked = LifeData.from_intervals([3000, 4000, 4000], [4000, 5000, 6000])
    replaced = LifeData.join(cracked, survivors(3, 1))
    assert life(replaced, model) == pytest.approx(life(cracked, model), rel=1e-8)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(15))
def test_negligible_hours_do_not_move_it(model, seed):
    rng = np.random.default_rng(seed)
    data = LifeData.join(HE_TEST, mixed_lives(rng, n=rng.integers(0, 8)))
    young = LifeData.from_intervals(rng.uniform(0, 2, 50), np.inf, 20)
    assert life(LifeData.join(data, young), model) == pytest.approx(life(data, model), rel=1e-8)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(30))
def test_a_survivor_that_fails_does_not_lengthen_it(model, seed):
    rng = np.random.default_rng(seed)
    others = mixed_lives(rng, n=rng.integers(0, 8))
    if model[0] == "lognormal":  # see the next test for what a lone old unit can do
        others = LifeData.join(others, HE_TEST)
    age = rng.uniform(500, 7000)
    before = life(LifeData.join(others, survivors(1, age)), model)
    for last_sound in (age, age * rng.uniform(0.3, 1)):
        failed = LifeData.from_intervals(last_sound, age)
        assert life(LifeData.join(others, failed), model) <= before * (1 + 1e-9)


def test_the_lognormal_exception_a_lone_old_unit_among_young_ones():
    """As a run-out, He's article gives the exact zero-failure bound: less than as a failure."""
    model = ("lognormal", 0.18)
    assert life(LifeData.join(survivors(1, 5000), HE_FIRST_FLEET), model) == pytest.approx(
        849.3, abs=0.05
    )
    assert life(LifeData.join(HE_TEST, HE_FIRST_FLEET), model) == pytest.approx(855.0, abs=0.05)
    model = ("lognormal", 0.12)
    for fleet_size, most in ((10, 1.007), (1000, 1.024)):
        for age in np.geomspace(500, 4500, 12):
            fleet = survivors(fleet_size, age)
            as_failure = life(LifeData.join(HE_TEST, fleet), model)
            assert as_failure < most * life(LifeData.join(survivors(1, 5000), fleet), model)


@pytest.mark.parametrize(
    ("design", "runs"),
    [
        (Design("weibull", Programme(1), Fleet(9, 0.0001)), 2000),
        (Design("weibull", Programme(2, run_outs=True), Fleet(30, 0.1)), 2000),
        (Design("weibull", Programme(0), Fleet(300, 0.01)), 1000),
        (Design("lognormal", Programme(2, run_outs=True), Fleet(10, 0.5)), 500),
        (Design("lognormal", Programme(0), Fleet(100, 0.05, inspections=4)), 500),
    ],
    ids=str,
)
def test_coverage(design, runs):
    """The first runs of a few designs of scripts/coverage.py."""
    assert REQUIRED <= known_coverage(design, runs)["C 0.9"] < 0.99


def test_the_fused_bound_falls_short_of_its_confidence():
    design = Design("lognormal", Programme(1), Fleet(9, 0.0001))
    assert fused_coverage(design, 500) == pytest.approx(0.66, abs=0.05)
