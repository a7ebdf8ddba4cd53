import numpy as np
import pandas as pd
import pytest

from fleetrel.analysis.economy.detection_fit import fit_detection
from fleetrel.analysis.economy.growth_fit import GrowthRecord, fit_growth, growth_life
from fleetrel.errors import InputError
from tests.analysis.economy.examples import chen
from tests.analysis.economy.simulation import rate_process, size_mm
from tests.reference_data import reference_file


def synthetic_specimens(model, count, every=4):
    step = 5.0
    rates = rate_process(model.growth, step, (count, 200), np.random.default_rng(1))
    grown = np.column_stack([np.zeros(count), np.cumsum(rates, axis=1) * step])[:, ::every]
    time = step * every * np.arange(grown.shape[1])
    return [GrowthRecord(str(i), time, size_mm(model, row)) for i, row in enumerate(grown)]


def test_half_of_virklers_specimens_predict_the_other_half():
    specimens = dict(list(pd.read_csv(reference_file("virkler.csv")).groupby("specimen")))
    odd = [
        GrowthRecord(str(number), rows.cycles.to_numpy(), rows.crack_mm.to_numpy())
        for number, rows in specimens.items()
        if number % 2
    ]
    even_lives = [rows.cycles.max() for number, rows in specimens.items() if number % 2 == 0]
    mean, deviation = growth_life(fit_growth(odd).growth, 9.0, 49.8)
    assert mean == pytest.approx(np.mean(even_lives), rel=0.05)
    assert deviation == pytest.approx(np.std(even_lives, ddof=1), rel=0.35)


@pytest.mark.parametrize("exponent", [0.6, 1.0, 1.5])
def test_the_growth_fit_recovers_a_synthetic_process(exponent):
    model = chen(q=0.001, exponent=exponent, correlation_time=150.0)
    growth = fit_growth(synthetic_specimens(model, 400)).growth
    assert growth.q == pytest.approx(0.001, rel=0.03)
    assert growth.exponent == pytest.approx(exponent, abs=0.1)
    assert growth.variation == pytest.approx(0.3, rel=0.07)
    assert growth.correlation_time == pytest.approx(150, rel=0.25)


@pytest.mark.parametrize("exponent", [0.0, 2.0])
def test_growth_without_scatter_is_fitted_exactly_from_coarse_steps(exponent):
    fit = fit_growth(synthetic_specimens(chen(variation=0.0, exponent=exponent), 3, every=100))
    assert (fit.growth.q, fit.growth.exponent) == pytest.approx((0.0005, exponent), abs=1e-9)
    assert fit.growth.variation == 0
    assert "no scatter" in fit.note


@pytest.mark.parametrize(("correlation_time", "note"), [(0.01, "upper bound"), (1e9, "only rough")])
def test_a_correlation_time_that_the_tests_cannot_show_is_noted(correlation_time, note):
    assert note in fit_growth(synthetic_specimens(chen(correlation_time=correlation_time), 50)).note


def test_measurements_that_show_no_growth_are_counted_and_left_out():
    records = synthetic_specimens(chen(correlation_time=150.0), 5)
    records[0].size_mm[7] = records[0].size_mm[5]
    fit = fit_growth(records)
    assert fit.measurements == 5 * 51 - 1
    assert "show no growth" in fit.note


def test_two_specimens_are_too_few():
    fit = fit_growth(synthetic_specimens(chen(), 2))
    assert fit.growth is None
    assert "at least 3 specimens" in fit.note


def test_growth_that_slows_with_size_has_no_fit():
    time = np.arange(1.0, 20.0)
    fit = fit_growth([GrowthRecord(name, time, np.sqrt(time)) for name in "abc"])
    assert fit.growth is None
    assert "no power of size" in fit.note


@pytest.mark.parametrize(
    ("time", "size", "cause"),
    [([0, 5, 5], [1, 2, 3], "two measurements at time 5"), ([0, 1, 2], [0, 1, 2], "size > 0")],
)
def test_bad_measurements_are_refused_by_specimen(time, size, cause):
    with pytest.raises(InputError, match=f"specimen B7.*{cause}"):
        fit_growth([GrowthRecord("B7", np.array(time), np.array(size))])


def test_the_detection_fit_matches_the_reference():
    trials = pd.read_csv(reference_file("pod_hit_miss.csv"))
    fit = fit_detection(trials.length_in * 25.4, trials.hit)
    assert fit.m == pytest.approx(4.688038, abs=1e-6)
    assert np.log(fit.nu * 25.4**fit.m) == pytest.approx(10.41239, abs=1e-5)
    assert fit.a90_mm / 25.4 == pytest.approx(0.17336, abs=5e-6)
    assert fit.a90_wald_mm / 25.4 == pytest.approx(0.1997, abs=5e-5)
    assert fit.a90_profile_mm / 25.4 == pytest.approx(0.2032, abs=5e-5)


def test_two_sizes_are_fitted_through_their_hit_rates():
    fit = fit_detection([1.0] * 10 + [2.0] * 10, [1] * 5 + [0] * 5 + [1] * 9 + [0])
    assert (fit.nu, fit.a50_mm, fit.a90_mm) == pytest.approx((1.0, 1.0, 2.0))
    assert "extrapolation" in fit.note


@pytest.mark.parametrize(
    ("sizes", "hits", "reason"),
    [
        ([1, 2, 3], [1, 1, 1], "both hits and misses"),
        ([], [], "both hits and misses"),
        ([2, 2, 2], [1, 0, 1], "more than one size"),
        ([1, 2, 2, 3], [0, 0, 1, 1], "no finite estimate"),
        ([1, 2, 3, 4], [1, 0, 1, 0], "does not improve"),
    ],
)
def test_trials_with_no_estimate_say_why(sizes, hits, reason):
    fit = fit_detection(sizes, hits)
    assert (fit.nu, fit.a90_mm) == (None, None)
    assert reason in fit.note


def test_a_slope_that_could_be_zero_gives_no_bound():
    fit = fit_detection([1, 2, 3, 4], [0, 1, 0, 1])
    assert fit.a90_mm > 4
    assert (fit.a90_wald_mm, fit.a90_profile_mm) == (None, None)
    assert "no upper bound" in fit.note


@pytest.mark.parametrize(
    ("sizes", "hits", "cause"),
    [([0, 1], [0, 1], "above 0"), ([1, 2], [0, 2], "outcome must be"), ([1], [0, 1], "one size")],
)
def test_bad_trials_are_refused(sizes, hits, cause):
    with pytest.raises(InputError, match=cause):
        fit_detection(sizes, hits)
