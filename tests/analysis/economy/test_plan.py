import numpy as np
import pytest

from fleetrel.analysis.economy.model import PlanGoal
from fleetrel.analysis.economy.plan import plan_inspections
from fleetrel.analysis.economy.schedule import Maintenance, Schedule
from tests.analysis.economy.examples import CHEN, chen
from tests.analysis.economy.simulation import simulate_schedule


@pytest.mark.parametrize(
    ("model", "goal"),
    [
        (CHEN, PlanGoal(12_000.0, 0.1)),
        (CHEN, PlanGoal(16_000.0, 0.08)),
        (chen(repair_limit_mm=1.24), PlanGoal(20_000.0, 0.05)),
        (chen(inspect=0.02), PlanGoal(15_000.0, 0.2)),
    ],
    ids=["one look", "cap binds", "limit above a0", "cost binds"],
)
def test_no_schedule_on_a_grid_is_cheaper(model, goal):
    plan = plan_inspections(model, goal)
    maintenance, life = Maintenance(model, goal.service_life, refinement=0.5), goal.service_life
    costs = []
    for first in np.arange(4000.0, min(life, 12_600.0), 300):
        for intervals in np.arange(1, 14, 0.5):
            schedule = Schedule(first, (life - first) / intervals, int(np.ceil(intervals)))
            outcome = maintenance.outcome(schedule)
            if outcome.exceedance.max() <= goal.max_exceedance:
                costs.append(outcome.cost)
    assert 0.85 * min(costs) < plan.expected_cost < 1.001 * min(costs)
    assert plan.peak_exceedance <= goal.max_exceedance
    last = plan.first_inspection + (plan.inspections - 1) * plan.repeat_interval
    assert last < life <= last + plan.repeat_interval + 1e-6


def test_a_simulated_fleet_that_follows_the_plan_has_its_peak_and_cost():
    model = chen(repair_limit_mm=1.0)
    plan = plan_inspections(model, PlanGoal(20_000.0, 0.05))
    ages = plan.first_inspection + plan.repeat_interval * np.arange(plan.inspections)
    fleet = simulate_schedule(model, ages, 20_000.0, 100_000, "process", seed=1)
    assert fleet.exceedance.max() == pytest.approx(plan.peak_exceedance, abs=0.003)
    cost = 0.1 * plan.inspections + 0.1 * fleet.found.sum() + 1.1 * fleet.found_beyond_limit.sum()
    assert plan.expected_cost == pytest.approx(100 * cost, rel=0.005)


def test_a_tighter_cap_costs_more_and_starts_earlier():
    loose, tight = (plan_inspections(CHEN, PlanGoal(20_000.0, cap)) for cap in (0.05, 0.01))
    assert tight.expected_cost > loose.expected_cost
    assert tight.first_inspection < loose.first_inspection
    assert "times as much as replacing" in tight.note


def test_a_short_service_life_needs_no_inspection():
    plan = plan_inspections(CHEN, PlanGoal(5000.0, 0.05))
    assert (plan.outcome, plan.first_inspection, plan.expected_cost) == ("not_needed", None, None)
    assert "0.111% of details" in plan.note


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (chen(nu=0.001), "No plan of up to 100 inspections meets the cap of 1%"),
        (chen(repair_limit_mm=0.001), "of new details are beyond the repair limit"),
    ],
)
def test_a_cap_that_cannot_be_met_gives_no_plan(model, reason):
    plan = plan_inspections(model, PlanGoal(30_000.0, 0.01))
    assert (plan.outcome, plan.first_inspection, plan.inspections) == ("infeasible", None, None)
    assert reason in plan.note


def test_free_inspections_run_into_the_limit_of_the_search():
    plan = plan_inspections(chen(inspect=0.0), PlanGoal(20_000.0, 0.05))
    assert plan.inspections == 100
    assert "more may cost less" in plan.note
