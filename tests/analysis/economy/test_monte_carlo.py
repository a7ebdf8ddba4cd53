"""The quadrature against seeded simulation of single details, to four standard errors."""

import numpy as np
import pytest

from fleetrel.analysis.economy.schedule import Maintenance, Schedule
from fleetrel.analysis.economy.sizes import CrackSizes, Exceedance
from tests.analysis.economy.examples import chen
from tests.analysis.economy.simulation import Details, simulate_schedule

DETAILS = 300_000
MODELS = {
    "chen": chen(),
    "limit above a0": chen(repair_limit_mm=1.24),
    "limit below a0": chen(repair_limit_mm=0.4),
    "exponent 0.5": chen(repair_limit_mm=1.24, exponent=0.5),
    "exponent 2": chen(repair_limit_mm=1.24, exponent=2.0),
    "no variation": chen(repair_limit_mm=1.24, variation=0.0),
    "short correlation": chen(repair_limit_mm=1.24, correlation_time=1.0),
    "long correlation": chen(repair_limit_mm=3.0, variation=0.8, correlation_time=1e9),
    "frequent renewal": chen(repair_limit_mm=1.0, shape=1.2, scale=4000.0, minimum=0.0),
    "fast growth, sharp detection": chen(repair_limit_mm=5.0, q=0.005, m=12.0),
}


def assert_agrees(computed, simulated, count=DETAILS):
    computed = np.asarray(computed)
    standard_error = np.sqrt(computed * (1 - computed) / count)
    assert (abs(computed - simulated) < 4 * standard_error).all(), (computed, simulated)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_one_inspection_and_the_life_it_gains(model):
    sizes, age = CrackSizes(model), 11_000.0
    repaired = sizes.inspect(age)
    gain = sizes.life_gain(repaired)
    simulated = simulate_schedule(model, [age], age + gain, DETAILS, "restart", seed=1)
    assert_agrees(repaired.found, simulated.found)
    assert_agrees(repaired.found_beyond_limit, simulated.found_beyond_limit)
    # By the definition of T₂, the exceedance is then back where it was.
    assert_agrees(sizes.beyond_limit(age), simulated.exceedance)


def test_the_size_distribution_after_repair():
    model = MODELS["chen"]
    details = Details(model, DETAILS, 20_000.0, "restart", seed=2)
    details.renew(details.inspect(13_000.0) > 0, 13_000.0)
    repaired = CrackSizes(model).inspect(13_000.0)
    for elapsed in (0.0, 2500.0):
        for size in (0.01, 0.3, 0.76, 2.0):
            computed = repaired.exceedance(Exceedance(model, size), elapsed)
            assert_agrees(computed, np.mean(details.sizes(13_000.0 + elapsed) > size))


def assert_schedule_agrees(model, law, count):
    outcome = Maintenance(model, 20_000.0).outcome(Schedule(9000.0, 2500.0, 5))
    simulated = simulate_schedule(model, 9000 + 2500 * np.arange(5), 20_000.0, count, law, seed=3)
    assert_agrees(outcome.found, simulated.found, count)
    assert_agrees(outcome.found_beyond_limit, simulated.found_beyond_limit, count)
    assert_agrees(outcome.exceedance, simulated.exceedance, count)
    cost = 0.5 + 0.1 * simulated.found.sum() + 1.1 * simulated.found_beyond_limit.sum()
    assert outcome.cost == pytest.approx(100 * cost, rel=0.01)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_several_inspections(model):
    assert_schedule_agrees(model, "quantile", DETAILS)


def test_the_lognormal_approximation_holds_for_chens_growth_process():
    assert_schedule_agrees(MODELS["limit above a0"], "process", 100_000)
