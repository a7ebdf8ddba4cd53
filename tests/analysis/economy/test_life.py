import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ndtr

from fleetrel.analysis.economy.life import economic_life, economy_at, paying_windows
from fleetrel.analysis.economy.outputs import exceedance_at
from fleetrel.analysis.economy.sizes import CrackSizes, Exceedance
from tests.analysis.economy.examples import CHEN, chen


def initiated(t):
    return -np.expm1(-((max(t - 1312, 0) / 14960) ** 4.86))


def density(t):
    reduced = max(t - 1312, 0) / 14960
    return 4.86 / 14960 * reduced**3.86 * np.exp(-(reduced**4.86))


def beyond(w, elapsed, variation=0.3, correlation_time=8000.0):
    """1 − Chen 16, with σ from Chen 13."""
    x = elapsed / correlation_time
    sigma = np.sqrt(np.log1p(2 * variation**2 * (np.expm1(-x) + x) / x**2))
    return ndtr(np.log(np.hypot(1, variation) * elapsed / w) / sigma - sigma / 2)


def exceedance(w, t, **growth):
    """1 − Chen 27."""
    return quad(lambda s: density(s) * beyond(w, t - s, **growth), 1312, t, epsabs=1e-13)[0]


def pod(w):
    return 1 / (1 + 1 / (1.9 * (0.76 * np.exp(0.0005 * w)) ** 2.3))


@pytest.mark.parametrize(
    ("changes", "computed", "printed", "exceedance_at_printed"),
    [
        ({}, 9423, 9400, 0.0491),
        ({"repair_limit_mm": 1.0}, 10475, 10500, 0.0664),
        ({"repair_limit_mm": 1.24}, 11188, 11250, 0.0786),
        ({"nu": 1.5}, 8998, None, None),
        ({"nu": 4.0}, 10272, None, None),
        ({"minimum": 0.0}, 8903, None, None),
        ({"minimum": 2500.0}, 9630, None, None),
    ],
)
def test_chens_example_and_its_variations(changes, computed, printed, exceedance_at_printed):
    life = economic_life(chen(**changes))
    assert life.economic_life == pytest.approx(computed, rel=0.003)
    assert life.life_gain_ratio == pytest.approx(life.cost_ratio, rel=1e-4)
    assert life.note is None
    if printed:
        assert life.economic_life == pytest.approx(printed, rel=0.01)
        assert exceedance_at(life, printed) == pytest.approx(exceedance_at_printed, rel=0.003)


def test_the_late_window_is_on_the_curve_but_is_not_the_life():
    life = economic_life(CHEN)
    assert life.window_start == pytest.approx(3364, rel=0.003)
    late = [p.age for p in life.curve if p.age > 10_000 and p.life_gain_ratio > p.cost_ratio]
    assert late
    assert 15_313 < min(late) < max(late) < 17_647


def test_the_late_window_governs_only_if_its_exceedance_is_allowed():
    life = economic_life(chen(max_exceedance=0.9))
    assert life.window_start == pytest.approx(15_313, rel=0.003)
    assert life.economic_life == pytest.approx(17_647, rel=0.003)
    assert "also pays from 3,364 to 9,42" in life.note


def test_repair_that_never_pays_gives_no_life():
    life = economic_life(chen(nu=1.0))
    assert (life.economic_life, life.window_start, life.cost_ratio) == (None, None, None)
    assert "never pays" in life.note
    assert len(life.curve) > 40


def test_the_exceedance_cap_ends_a_life_that_still_pays():
    life = economic_life(chen(max_exceedance=0.01))
    assert life.economic_life == pytest.approx(1312 + 14960 * (-np.log(0.99)) ** (1 / 4.86))
    assert life.life_gain_ratio > life.cost_ratio
    assert "still pays" in life.note


def test_a_window_or_a_gap_between_two_scanned_ages_is_found():
    ages = [1.0, 2.0, 3.0, 4.0]
    (window,) = paying_windows(lambda age: 0.01 - (age - 2.4) ** 2, ages)
    assert (window.start, window.end) == pytest.approx((2.3, 2.5))
    before, after = paying_windows(lambda age: (age - 2.4) ** 2 - 0.01, ages)
    assert (before.start, before.end, after.start, after.end) == pytest.approx((0, 2.3, 2.5, 4))


def test_the_window_closes_as_inspection_gets_dearer():
    sizes = CrackSizes(CHEN)
    points = [economy_at(sizes, age) for age in np.arange(6000.0, 8000.0, 20)]
    best = max(points, key=lambda p: p.life_gain_ratio - p.cost_ratio)
    dearest = 0.1 + best.life_gain_ratio - best.cost_ratio
    life = economic_life(chen(inspect=dearest - 3e-5))
    assert life.window_start < best.age < life.economic_life
    assert life.economic_life - life.window_start < (9423 - 3364) / 10
    assert economic_life(chen(inspect=dearest + 3e-5)).economic_life is None


def test_only_the_ratios_of_costs_matter():
    dear = chen(inspect=25.0, repair=25.0, repair_beyond_limit=300.0, replace=250.0, details=7)
    assert economic_life(dear).economic_life == pytest.approx(economic_life(CHEN).economic_life)


@pytest.mark.parametrize("unit", [1e-4, 1e5])
def test_the_life_follows_the_unit_of_time(unit):
    times = {"scale": 14960 * unit, "minimum": 1312 * unit, "correlation_time": 8000 * unit}
    life = economic_life(chen(repair_limit_mm=1.0, q=0.0005 / unit, **times))
    assert life.economic_life == pytest.approx(10475 * unit, rel=1e-4)


def test_the_life_agrees_with_adaptive_quadrature_of_the_papers_equations():
    def margin(t):
        # Chen 30 by parts, over the cracks above a₀.
        found_beyond = (
            pod(0) * initiated(t)
            + quad(lambda w: 2.3 * 0.0005 * pod(w) * (1 - pod(w)) * exceedance(w, t), 0, 20_000)[0]
        )
        found_within = quad(lambda s: density(s) * pod(t - s), t, 60_000, points=[t + 5000])[0]
        found = found_beyond + found_within

        def regained(t2):
            crossed = quad(lambda s: density(s) * (1 - pod(t - s)), t, t + t2)[0]
            return crossed + found * initiated(t2) - found_beyond

        return brentq(regained, 1, 10_000) / t - (0.1 + 0.1 * found_within + 1.2 * found_beyond)

    expected = brentq(margin, 9300, 9500, xtol=0.05)
    assert economic_life(CHEN).economic_life == pytest.approx(expected, rel=5e-5)


@pytest.mark.parametrize("size", [0.8, 2.0, 20.0])
@pytest.mark.parametrize("growth", [{}, {"variation": 1.0, "correlation_time": 500.0}])
def test_the_size_distribution_is_chen_27(size, growth):
    w, ages = np.log(size / 0.76) / 0.0005, [8000.0, 12_000.0, 25_000.0]
    expected = [exceedance(w, age, **growth) for age in ages]
    assert Exceedance(chen(**growth), size)(ages) == pytest.approx(expected, rel=1e-4, abs=1e-9)


def test_zero_variation_is_deterministic_growth():
    model = chen(variation=0.0, repair_limit_mm=2.0)
    delay = np.log(2.0 / 0.76) / 0.0005
    assert Exceedance(model, 2.0)(9000.0) == pytest.approx(initiated(9000 - delay))
    nearly = economic_life(chen(variation=1e-4, repair_limit_mm=2.0))
    assert economic_life(model).economic_life == pytest.approx(nearly.economic_life, rel=1e-5)


def test_a_very_short_correlation_time_is_growth_at_the_mean_rate():
    delay = np.log(2.0 / 0.76) / 0.0005 / np.sqrt(1.09)
    exceeds = Exceedance(chen(correlation_time=1e-9), 2.0)
    assert exceeds(9000.0) == pytest.approx(initiated(9000 - delay), rel=1e-6)


def test_a_very_long_correlation_time_is_one_rate_for_life():
    w, sigma = np.log(2.0 / 0.76) / 0.0005, np.sqrt(np.log(1.09))
    expected = quad(lambda s: density(s) * ndtr(np.log((9000 - s) / w) / sigma), 1312, 9000)[0]
    assert Exceedance(chen(correlation_time=1e15), 2.0)(9000.0) == pytest.approx(expected, rel=1e-6)


def test_a_repair_limit_below_the_initiation_size():
    life = economic_life(chen(repair_limit_mm=0.6, nu=6.0))
    lead = np.log(0.76 / 0.6) / 0.0005
    assert life.exceedance_probability == pytest.approx(initiated(life.economic_life + lead))
    at_a0 = economic_life(chen(nu=6.0)).economic_life
    assert 0.8 * at_a0 < life.economic_life < at_a0


def test_a_window_on_nearly_new_details_is_called_what_it_is():
    life = economic_life(chen(repair_limit_mm=0.3))
    assert life.window_start == 0
    assert "nearly new" in life.note


@pytest.mark.parametrize("limit", [1e-3, 1e-30])
def test_details_that_are_beyond_the_limit_when_new(limit):
    life = economic_life(chen(repair_limit_mm=limit))
    assert life.economic_life is None
    assert "when new" in life.note
    assert exceedance_at(life, 0.0) > 0.25


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"repair_limit_mm": 1.24, "exponent": 2.0},
        {"repair_limit_mm": 1.24, "exponent": 0.5, "variation": 1.0},
        {"repair_limit_mm": 1.0, "shape": 1.0, "minimum": 0.0},
        {"repair_limit_mm": 1.0, "shape": 20.0, "m": 8.0},
    ],
)
def test_finer_steps_move_neither_ratio_by_a_thousandth(changes):
    model = chen(**changes)
    coarse, fine = CrackSizes(model), CrackSizes(model, refinement=4)
    for share in (0.001, 0.05, 0.25):
        age = coarse.beyond_limit.age_at(share)
        a, b = economy_at(coarse, age), economy_at(fine, age)
        assert a.life_gain_ratio == pytest.approx(b.life_gain_ratio, rel=1e-3)
        assert a.cost_ratio == pytest.approx(b.cost_ratio, rel=1e-3)


@pytest.mark.parametrize(
    "changes",
    [{}, {"repair_limit_mm": 3.0}, {"repair_limit_mm": 0.1}, {"shape": 0.5}, {"shape": 50.0}],
)
def test_the_stored_exceedance_has_its_stated_error(changes):
    model = chen(**changes)
    ages = np.append(0.0, np.exp(np.random.default_rng(1).uniform(5, 17, 4000)))
    exact = Exceedance(model, model.repair_limit_mm)(ages)
    error = abs(exceedance_at(economic_life(model), ages) - exact)
    assert (error < 1e-3 * exact + 1e-7).all()


def test_an_unknown_age_has_no_exceedance():
    assert np.isnan(exceedance_at(economic_life(CHEN), [np.nan])).all()
