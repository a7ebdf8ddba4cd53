from dataclasses import astuple, replace
from typing import get_args

import numpy as np
import pytest
from scipy import stats

from fleetrel.analysis import Evidence, LifeData, LifeModel, assess_lives
from fleetrel.analysis.safe_life.evidence import METHODS, Method
from fleetrel.analysis.safe_life.wording import LifeNote
from tests.analysis.life_examples import (
    HE_FIRST_FLEET,
    HE_SECOND_FLEET,
    HE_TEST,
    ITO_TABLE_9,
    ITO_TABLE_9_WEIGHTS,
    NOTHING,
    assess,
    bearing_cage,
    by_method,
    mixed_lives,
    survivors,
)

MODELS = [
    LifeModel("lognormal", 0.12),
    LifeModel("weibull", 4),
    LifeModel("lognormal", None),
    LifeModel("weibull", None),
]
CRACK = LifeData.from_intervals(2000, 2500)


@pytest.mark.parametrize(
    ("sigma", "fleet", "test_only", "fused", "achieved", "calibrated"),
    [
        (0.18, [HE_FIRST_FLEET], 847.8, 1219, 0.661, 855.0),
        (0.12, [HE_SECOND_FLEET], 1531.7, 1951, 0.657, 1531.9),
        (0.12, [HE_SECOND_FLEET, survivors(1000, 1)], 1531.7, 2158, None, 1531.9),
        (0.12, [survivors(300, 1800)], 1531.7, None, None, 1698.0),
        (0.12, [survivors(20, 2500)], 1531.7, None, None, 1727.8),
        (0.12, [survivors(20, 2500), CRACK], 1531.7, None, None, 1530.2),
    ],
)
def test_hes_examples(sigma, fleet, test_only, fused, achieved, calibrated):
    rows = by_method(assess(HE_TEST, LifeData.join(*fleet), LifeModel("lognormal", sigma)))
    assert rows["test_only"].safe_life == pytest.approx(test_only, abs=0.05)
    assert rows["calibrated"].safe_life == pytest.approx(calibrated, abs=0.05)
    assert rows["calibrated"].achieved_confidence == 0.9
    assert fused is None or rows["fused"].safe_life == pytest.approx(fused, abs=0.5)
    assert achieved is None or rows["fused"].achieved_confidence == pytest.approx(
        achieved, abs=5e-4
    )
    assert "not 0.9" in rows["fused"].note
    assert f"{calibrated:,.1f}" in rows["calibrated"].steps[-1]


def test_bearing_cage():
    rows = by_method(assess(NOTHING, bearing_cage(), LifeModel("weibull", None, 0.9, 0.9), 300))
    row = rows["calibrated"]
    assert (row.shape, row.central_life, row.safe_life) == pytest.approx(
        (2.0353, 11_792, 2453.9), 3e-5
    )
    assert (row.n_failures, row.n_survivors) == (6, 1697)
    assert "approximate" in row.note
    assert "no test article" in rows["test_only"].note.lower()


def test_the_methods_are_described_in_their_order():
    assert tuple(METHODS) == get_args(Method)


def test_every_note_is_also_given_by_code():
    service = LifeData.join(HE_SECOND_FLEET, LifeData.from_intervals([0, 500], [600, 700]))
    assessment = assess(HE_TEST, service, MODELS[0])
    for row in (*assessment.safe_lives, *assessment.forecasts):
        assert (row.note or "") == " ".join(note.text for note in row.notes)
    assert LifeNote.SURVIVORS_COUNTED_WHOLE.is_among(by_method(assessment)["fused"].notes)
    assert by_method(assessment)["fuzzy"].notes[0].code == "no_estimate"
    assert assessment.warnings == tuple(note.text for note in assessment.notes)
    assert LifeNote.EARLY_SERVICE_FAILURES.is_among(assessment.notes)


@pytest.mark.parametrize("model", MODELS)
def test_service_only_is_calibrated_without_the_tests(model):
    service = mixed_lives(np.random.default_rng(1))
    row = by_method(assess(LifeData.from_ages([20_000, 24_000]), service, model))["service_only"]
    alone = by_method(assess(NOTHING, service, model))["calibrated"]
    assert (row.safe_life, row.n_failures) == (pytest.approx(alone.safe_life), alone.n_failures)


@pytest.mark.parametrize("model", MODELS[2:])
def test_service_only_borrows_the_scatter_that_one_crack_cannot_give(model):
    tests = LifeData.from_ages([19_000, 20_000, 22_000, 24_000])
    assessment = assess(tests, LifeData.join(survivors(9, 800), CRACK), model)
    rows = by_method(assessment)
    assert LifeNote.EARLY_SERVICE_FAILURES.is_among(assessment.notes)
    assert LifeNote.SCATTER_BORROWED.is_among(rows["service_only"].notes)
    assert 0 < rows["service_only"].safe_life < 2000
    longer = LifeData.from_ages(10 * tests.lower)
    same = by_method(assess(longer, LifeData.join(survivors(9, 800), CRACK), model))
    assert same["service_only"].safe_life == pytest.approx(rows["service_only"].safe_life)


@pytest.mark.parametrize(
    ("failures", "run_outs", "mean"),
    [
        ([8000, 18_000], [], 12_000),
        ([8000, 18_000], [50_000, 0], 12_000),
        ([16_000], [50_000, 9000], 12_000),
        ([16_000], [9000, 13_000], 12_000),
        ([], [8000, 18_000], 12_000),
    ],
)
def test_factored_divides_the_mean_test_life_and_no_run_out_lengthens_it(failures, run_outs, mean):
    tests = LifeData.from_ages(failures, run_outs)
    rows = by_method(assess(tests, HE_FIRST_FLEET, replace(MODELS[0], required_factor=4)))
    row = rows["factored"]
    assert (row.safe_life, row.scatter_factor) == pytest.approx((mean / 4, 4))
    assert LifeNote.RUN_OUTS_COUNTED.is_among(row.notes) == (len(failures) < 2)
    assert "factored" not in by_method(assess(tests, HE_FIRST_FLEET, MODELS[0]))


def test_first_failure():
    rows = by_method(assess(HE_TEST, survivors(16, 2000), MODELS[1]))
    assert rows["first_failure"].safe_life == pytest.approx(rows["calibrated"].safe_life / 2)
    row = by_method(assess(HE_TEST, survivors(16, 2000), MODELS[0]))["first_failure"]
    each = LifeModel("lognormal", 0.12, reliability=0.99865 ** (1 / 16))
    same = by_method(assess(HE_TEST, survivors(16, 2000), each))["calibrated"]
    assert row.safe_life == pytest.approx(same.safe_life)


def test_fuzzy_takes_only_the_weighted_articles():
    evidence = Evidence.from_lives(LifeData.join(ITO_TABLE_9, LifeData.from_ages(2)), NOTHING)
    evidence = replace(evidence, test_weights=(*ITO_TABLE_9_WEIGHTS, ()))
    row = by_method(assess_lives(evidence, LifeModel("weibull", 4, 0.95, 0.95), 1))["fuzzy"]
    assert (row.safe_life, row.n_failures) == (pytest.approx(0.288, abs=5e-4), 10)
    assert "Weibull" in by_method(assess_lives(evidence, MODELS[0], 1))["fuzzy"].note


def test_test_only_estimates_the_scatter_from_the_tests_alone():
    logs = np.array([3.6, 3.7, 3.75, 3.8])
    row = by_method(assess(LifeData.from_ages(10**logs, 9000), CRACK, MODELS[2]))["test_only"]
    k = stats.nct.ppf(0.9, 3, 2 * stats.norm.ppf(0.99865)) / 2
    assert row.safe_life == pytest.approx(10 ** (logs.mean() - k * logs.std(ddof=1)))


def test_with_no_failure_only_the_bounds_and_the_prior_give_a_life():
    rows = by_method(assess(survivors(1, 9000), survivors(10, 1000), MODELS[1]))
    given = [method for method, row in rows.items() if row.safe_life]
    assert given == ["calibrated", "first_failure", "hierarchical", "service_only"]
    assert rows["calibrated"].central_life is None


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("service", "cause"),
    [
        (NOTHING, "no lives"),
        (survivors(3, 0), "stayed sound"),
        (LifeData.from_intervals(0, 900), "stayed sound"),
        (LifeData.from_ages([0, 4000], [500, 6000]), "age 0"),
    ],
)
def test_too_little_data_gives_every_row_with_the_reason(model, service, cause):
    assessment = assess(NOTHING, service, replace(model, required_factor=4))
    assert tuple(by_method(assessment)) == get_args(Method)
    assert all(row.safe_life is None and row.note for row in assessment.safe_lives)
    assert cause in by_method(assessment)["calibrated"].note
    assert all(f.at_horizon is None and f.note for f in assessment.forecasts)
    assert np.isnan(assessment.parts.failure_probability).all()
    assert assessment.plot.bound == ()


def test_the_plot_passes_through_the_safe_life():
    lives = LifeData.from_ages(5000 * np.random.default_rng(1).weibull(4, 2000))
    assessment = assess(NOTHING, lives, MODELS[1])
    plot, row = assessment.plot, by_method(assessment)["calibrated"]
    assert plot.bound[plot.probabilities.index(1 - 0.99865)] == pytest.approx(row.safe_life)
    assert plot.fitted == pytest.approx(
        stats.weibull_min.ppf(plot.probabilities, 4, 0, row.central_life)
    )
    assert 100 < len(plot.failure_ages) <= 300
    assert plot.failure_ages[:10] == pytest.approx(np.sort(lives.upper)[:10])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(2))
def test_a_part_that_has_not_aged_since_its_entry_adds_nothing(model, seed):
    tests = LifeData.from_ages([4100, 5200, 5900])
    service = mixed_lives(np.random.default_rng(seed), 15 * seed, late_entry=True)
    spares = LifeData.from_intervals([900, 4500, 30_000], np.inf, 1, [900, 4500, 30_000])
    plain = Evidence.from_lives(tests, service)
    one = assess_lives(plain, model, 300)
    other = assess_lives(replace(plain, service=LifeData.join(service, spares)), model, 300)
    np.testing.assert_allclose(lives_of(other), lives_of(one), rtol=1e-7)
    for mine, theirs in zip(astuple(one.plot), astuple(other.plot), strict=True):
        assert theirs == pytest.approx(mine, rel=1e-7)
    assert other.parts.failure_probability == pytest.approx(one.parts.failure_probability, 1e-6)
    assert other.warnings == one.warnings


def test_a_part_that_has_not_aged_since_its_entry_shows_no_scatter():
    spare = LifeData.from_intervals(9000, np.inf, 1, 9000)
    row = by_method(assess(HE_TEST, spare, MODELS[3]))["calibrated"]
    assert "no unit is known to have outlived the first failure" in row.note


@pytest.mark.parametrize("model", MODELS)
def test_a_life_split_at_an_entry_is_the_same_life(model):
    """Seen from new to 1,500 h and then from there on, each part gives the same likelihood."""
    lower = np.array([2000, 3000, 3500, 4200, 5000.0])
    upper = np.array([2600, 3000, np.inf, 4200, np.inf])
    whole = assess(HE_TEST, LifeData.from_intervals(lower, upper), model)
    halves = LifeData.join(survivors(5, 1500), LifeData.from_intervals(lower, upper, 1, 1500))
    split = by_method(assess(HE_TEST, halves, model))
    for method in ("bayes", "hierarchical"):
        assert split[method].safe_life == pytest.approx(by_method(whole)[method].safe_life, 1e-6)


def lives_of(assessment):
    return np.array([row.safe_life for row in assessment.safe_lives], dtype=float)


def synthetic(seed, unit=1.0):
    rng = np.random.default_rng(seed)
    tests = LifeData.from_ages(unit * 5000 * rng.weibull(4, 3))
    fleet = mixed_lives(rng, 25)
    fleet = LifeData.from_intervals(unit * fleet.lower, unit * fleet.upper, fleet.count)
    return replace(Evidence.from_lives(tests, fleet), test_weights=((0.9,), (0.8, 0.7), ()))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("seed", "unit"), [(1, 1e-9), (2, 1 / 60), (3, 1e5)])
def test_results_scale_with_the_unit_of_time(model, seed, unit):
    plain = assess_lives(synthetic(seed), model, 300)
    scaled = assess_lives(synthetic(seed, unit), model, 300 * unit)
    np.testing.assert_allclose(lives_of(scaled) / unit, lives_of(plain), rtol=1e-6)
    for one, other in zip(plain.safe_lives, scaled.safe_lives, strict=True):
        if one.safe_life:
            assert other.achieved_confidence == pytest.approx(one.achieved_confidence, abs=1e-6)
    for one, other in zip(plain.forecasts, scaled.forecasts, strict=True):
        assert astuple(other.at_horizon)[1:] == pytest.approx(astuple(one.at_horizon)[1:], rel=1e-6)
    assert scaled.parts.characteristic_life / unit == pytest.approx(
        plain.parts.characteristic_life, 1e-6
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(2))
def test_row_order_does_not_matter(model, seed):
    evidence = synthetic(seed)
    order = np.random.default_rng(seed).permutation(len(evidence.service))
    shuffled = Evidence(
        evidence.tests[np.array([2, 1, 0])],
        evidence.test_weights[::-1],
        evidence.service[order],
        replace(evidence.active, row=order.argsort()[evidence.active.row]),
    )
    one, other = assess_lives(evidence, model, 300), assess_lives(shuffled, model, 300)
    np.testing.assert_allclose(lives_of(other), lives_of(one), rtol=1e-9)
    assert (other.forecasts, other.plot, other.warnings) == (one.forecasts, one.plot, one.warnings)
    assert other.parts.failure_probability == pytest.approx(
        one.parts.failure_probability, rel=1e-12
    )


@pytest.mark.parametrize("seed", range(80))
def test_results_stay_finite_and_in_range_for_ages_from_a_microhour_to_a_gigahour(seed):
    rng = np.random.default_rng(seed)
    ages = 10 ** rng.uniform(-6, 9, rng.integers(1, 10))
    kind = np.append(0, rng.integers(0, 4, ages.size - 1))
    lower = np.where(kind == 3, 0, ages)
    wider = ages * (1 + 10 ** rng.uniform(-12, 2, ages.size))
    service = LifeData.from_intervals(lower, np.choose(kind, [np.inf, ages, wider, ages]), 3)
    tests = LifeData.from_ages(10 ** rng.uniform(-6, 9, rng.integers(0, 3)))
    model = MODELS[seed % 4]
    assessment = assess(tests, service, model, 10 ** rng.uniform(-6, 9))

    for row in assessment.safe_lives:
        assert row.note if row.safe_life is None else 0 < row.safe_life < np.inf
        assert 0 <= (row.achieved_confidence or 0) <= 1
    for forecast in assessment.forecasts:
        for point in forecast.curve:
            assert 0 <= point.reliability <= 1
            assert 0 <= point.expected_failures <= service.n_survivors
            assert 0 <= point.failures_lower <= point.failures_upper <= service.n_survivors
    if model.scatter:
        assert by_method(assessment)["calibrated"].safe_life
        risks = assessment.parts.failure_probability
        assert np.all((risks >= 0) & (risks <= 1))
        expected = assessment.forecasts[1].at_horizon.expected_failures
        assert risks.sum() == pytest.approx(expected, rel=1e-4, abs=1e-9)
