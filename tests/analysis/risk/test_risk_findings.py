"""Findings as a test of the flaw distribution."""

import math

import pytest
from pydantic import TypeAdapter
from pytest import approx
from scipy.stats import norm

from fleetrel.analysis.risk.findings import update_flaws
from fleetrel.analysis.risk.history import Crack, Inspection
from fleetrel.analysis.risk.model import risk_model
from fleetrel.analysis.risk.outputs import FlawUpdate
from scripts.risk_coverage import Design, measure, simulate_fleet
from tests.analysis.risk.examples import CLOSED, MEDIAN, RATE, SIGMA, SYNTHETIC

MODEL = risk_model(SYNTHETIC)
FLEET = Design("", 30, (4000, 5500, 7000))
LARGE = FLEET._replace(parts=400)


def look(age, *sizes, details=None, detail=""):
    return Inspection(age, details, tuple(Crack(detail, size, False, False) for size in sizes))


def test_one_inspection_with_no_sizes_has_a_closed_form():
    update = update_flaws(risk_model(CLOSED), [[look(3000, None)]] * 40 + [[look(3000)]] * 60)
    centre, spread = math.log(MEDIAN) + RATE * 3000, math.hypot(SIGMA, 0.6)
    assert update.cracks_found == 40
    assert update.cracks_expected == approx(100 * norm.cdf(centre / spread), rel=1e-3)
    assert update.factor == approx(math.exp(spread * norm.ppf(0.4) - centre), rel=1e-3)

    def log_likelihood(factor):
        found = norm.cdf((centre + math.log(factor)) / spread)
        return 40 * math.log(found) + 60 * math.log(1 - found)

    # The upper end falls as far as the exact Poisson bound does: χ²(82) is 104.139 at 0.95.
    poisson_drop = 104.139 / 2 - 40 + 40 * math.log(80 / 104.139)
    for end, drop in (update.factor_lower, 2.7055 / 2), (update.factor_upper, poisson_drop):
        assert log_likelihood(update.factor) - log_likelihood(end) == approx(drop, rel=2e-3)
    assert update.doubt.code == "more_cracks_than_predicted"
    assert update.governing_factor == update.factor_upper


def test_the_interval_covers_a_known_scale():
    measured = measure(FLEET, 3, runs=100)
    assert measured["estimate"] == approx(3, rel=0.1)
    assert measured["covered"] >= 0.85
    assert measured["doubted"] > 0.8


def test_the_upper_end_holds_when_there_is_often_no_crack_at_all():
    assert measure(Design("", 10, (2500, 3500)), 3, runs=60)["above"] >= 0.95


def test_a_true_model_is_seldom_doubted():
    assert measure(FLEET, 1, runs=100)["doubted"] <= 0.02


def test_smaller_flaws_are_estimated_but_never_govern():
    update = update_flaws(MODEL, simulate_fleet(LARGE, 0.3, seed=1))
    assert update.factor == approx(0.3, rel=0.2)
    assert (update.doubt, update.governing_factor) == (None, 1)


def test_large_cracks_raise_a_doubt_although_there_are_no_more_than_expected():
    update = update_flaws(MODEL, [[look(5000, 6.0)]] * 10 + [[look(5000)]] * 90)
    assert update.cracks_found <= update.cracks_expected
    assert update.doubt
    assert update.governing_factor > 1.5


@pytest.mark.parametrize("crack", [Crack("", 5.0, True, False), Crack("", None, False, True)])
def test_one_rogue_crack_is_not_lost_in_a_large_fleet(crack):
    rogue = [Inspection(3500 if crack.failed else 2600, None, (crack,))]
    update = update_flaws(MODEL, [*simulate_fleet(LARGE._replace(parts=2000), 0.8, 1), rogue])
    assert update.doubt.code == "crack_too_large"
    assert update.governing_factor > 2


def test_a_crack_too_small_for_its_age_does_not_hide_the_others():
    fleet = simulate_fleet(FLEET, 4, seed=1)
    update = update_flaws(MODEL, [*fleet, [look(7000, 0.001)]])
    assert update.governing_factor == approx(update_flaws(MODEL, fleet).governing_factor, rel=0.1)


def test_a_crack_that_is_logged_again_counts_once():
    model = risk_model(SYNTHETIC | {"details": 5})
    first = look(4000, 1.0, detail="hole 1")
    again = update_flaws(model, [[first, look(5000, 2.0, detail="hole 1")]])
    assert again == update_flaws(model, [[first, look(5000)]])


def test_a_partial_inspection_speaks_only_for_what_it_covered():
    partial = update_flaws(risk_model(SYNTHETIC | {"details": 50}), [[look(5000, 1.0, details=8)]])
    whole = update_flaws(risk_model(SYNTHETIC | {"details": 8}), [[look(5000, 1.0)]])
    assert partial == whole


def test_sizes_are_converted_from_millimetres():
    in_inches = update_flaws(risk_model(SYNTHETIC | {"length_unit": "in"}), [[look(5000, 50.8)]])
    assert in_inches.factor == approx(update_flaws(MODEL, [[look(5000, 2.0)]]).factor)


@pytest.mark.parametrize(
    ("histories", "code", "governing"),
    [
        ([[], []], "no_inspections", 1),
        ([[look(3000)]] * 5, "flaw_scale_unbounded", 1),
        ([[look(1000, None)]] * 5, "flaw_scale_unbounded", approx(math.exp(7))),
    ],
)
def test_findings_that_give_no_estimate_say_why(histories, code, governing):
    update, adapter = update_flaws(MODEL, histories), TypeAdapter(FlawUpdate)
    assert (update.factor, update.governing_factor) == (None, governing)
    assert list(dict(update.notes)) == [code]
    assert adapter.validate_json(adapter.dump_json(update)) == update
