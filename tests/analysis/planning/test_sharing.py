"""Even sharing and the optimum, against worked cases and searches that use no solver."""

import itertools

import numpy as np
import pytest
from pytest import approx

from fleetrel.analysis.planning import optimise as search
from fleetrel.analysis.planning.flying import DEADLINE, fly
from fleetrel.analysis.planning.model import Allowances, Programme
from fleetrel.analysis.planning.optimise import optimise


def fleet_of(left, severities, deadline=None, **more):
    count = len(left)
    deadline = np.array(deadline or [np.inf] * count, float)
    wear = np.tile(np.array(severities, float), (count, 1))
    return Allowances(deadline, np.arange(count), np.array(left, float), wear, **more)


def best(programme, fleet):
    optimum = optimise(programme, fleet)
    assert optimum.is_proven
    return fly(programme, fleet, optimum.stages)


def in_use(programme, hours_a_year):
    """How many aircraft count, for each row of hours by aircraft."""
    if not programme.min_hours:
        return np.full(len(hours_a_year), np.inf)
    return np.minimum(hours_a_year / programme.min_hours, 1).sum(axis=1)


def assert_flyable(programme, fleet, flying):
    times = np.linspace(0, programme.years, 12 * programme.years + 1)
    hours = np.array([flying.hours_by(time) for time in times])
    monthly = np.diff(hours, axis=0)
    assert monthly.min() >= -1e-9
    assert (fleet.used(hours[-1]) <= fleet.left * (1 + 1e-12)).all()
    assert monthly.sum(axis=2).max() <= programme.max_hours / 12 * (1 + 1e-9)
    assert monthly.sum(axis=2)[times[:-1, None] >= fleet.deadline].max(initial=0) < 1e-9
    sustained = times[1:] <= flying.years_sustained
    assert np.allclose(monthly.sum(axis=1)[sustained], programme.demand / 12, rtol=1e-5)
    assert (
        in_use(programme, 12 * monthly.sum(axis=2))[sustained] > programme.min_aircraft - 1e-4
    ).all()
    if flying.years_sustained:
        assert (flying.out_at >= flying.years_sustained - 1e-6).sum() >= programme.min_aircraft


def test_two_aircraft_last_twice_as_long_when_the_older_flies_gently():
    programme, fleet = Programme(15, np.array([200.0, 200]), 2, 400), fleet_of([1000, 3000], [1, 3])
    assert fly(programme, fleet).years_sustained == approx(2.5)
    assert best(programme, fleet).years_sustained == approx(5.0)


def test_the_rest_take_up_the_hours_as_far_as_they_may():
    fleet = fleet_of([100, 400, 5000], [1], [np.inf, np.inf, 6])
    flying = fly(Programme(10, np.array([300.0]), 1, 200), fleet)
    # 100 h a year each for a year, then 150 h each for two, and then the last flies its 200 h.
    assert flying.out_at == approx([1, 3, 6])
    assert (flying.years_sustained, flying.ended_by) == (approx(3), 1)
    assert flying.out_row.tolist() == [0, 1, DEADLINE]
    assert flying.hours_by(10)[:, 0] == approx([100, 400, 1000])


def test_an_aircraft_that_retires_early_cannot_fly_the_later_years_hard_missions():
    programme = Programme(20, np.array([100.0, 100]), 1, 1000)
    flying = best(programme, fleet_of([1e6, 1200], [1, 5], [1, np.inf]))
    assert flying.years_sustained == approx(3)


def test_a_held_aircraft_flies_no_harder_than_the_programmes_mix():
    programme = Programme(15, np.array([200.0, 200]), 2, 250)
    held = {"held_aircraft": np.array([1]), "held_wear": np.array([[1.0, 3]])}
    # The first must fly 150 h a year: all gently, or else half of them hard.
    assert best(programme, fleet_of([600, 9000], [1, 3])).years_sustained == approx(4)
    assert best(programme, fleet_of([600, 9000], [1, 3], **held)).years_sustained == approx(2)


def test_an_aircraft_counts_only_as_far_as_it_is_flown():
    def years(left, needed, min_hours):
        programme = Programme(30, np.array([400.0]), needed, min_hours=min_hours)
        return best(programme, fleet_of(left, [1])).years_sustained

    assert years([10, 3990], 2, 0) == approx(10)
    assert years([10, 3990], 2, 50) == approx(10 / 50)
    assert years([10, 3990], 1, 50) == approx(10)
    assert years([10, 30, 3990], 2, 50) == approx(40 / 50)  # one after the other


def random_case(rng, count, missions, deadlines):
    aircraft = np.repeat(np.arange(count), 2)
    deadline = np.full(count, np.inf)
    deadline[:deadlines] = rng.uniform(0.5, 5, deadlines)
    left, wear = rng.uniform(300, 3000, 2 * count), rng.uniform(0.5, 4, (2 * count, missions))
    demand = rng.uniform(20, 100, missions) * count / missions
    most = demand.sum() / rng.uniform(0.5, 0.8 * count)
    needed, least = (
        int(rng.integers(1, count + 1)),
        rng.choice([0, 0.25, 0.7]) * demand.sum() / count,
    )
    programme = Programme(30, demand, needed, most, least)
    return programme, Allowances(deadline, aircraft, left, wear)


def brute_force(programme, fleet, steps):
    """The longest of all ways to split each mission in `steps`, before and after the deadline."""
    count, deadline = fleet.deadline.size, fleet.deadline[0]
    splits = [s for s in itertools.product(range(steps + 1), repeat=count) if sum(s) == steps]
    paces = np.array(list(itertools.product(splits, repeat=2))).transpose(0, 2, 1)
    paces = paces * programme.demand / steps
    paces = paces[paces.sum(axis=2).max(axis=1) <= programme.max_hours]
    paces = paces[in_use(programme, paces.sum(axis=2)) >= programme.min_aircraft]
    wear = np.maximum((paces[:, fleet.aircraft] * fleet.wear).sum(axis=2), 1e-12)
    lasts = (fleet.left / wear).min(axis=1)
    longest = min(lasts.max(initial=0), deadline)
    if longest == deadline and programme.min_aircraft < count:
        left = fleet.left - deadline * wear[lasts >= deadline]
        for later in wear[paces[:, 0].sum(axis=1) == 0]:
            longest = max(longest, deadline + (left / later).min(axis=1).max())
    return min(longest, programme.years)


@pytest.mark.parametrize(("count", "steps", "within"), [(2, 200, 0.01), (3, 16, 0.06)])
@pytest.mark.parametrize("deadlines", [0, 1])
def test_the_optimum_matches_brute_force(count, steps, within, deadlines):
    rng = np.random.default_rng([count, deadlines])
    for _ in range(8):
        programme, fleet = random_case(rng, count, 2, deadlines)
        found, tried = best(programme, fleet).years_sustained, brute_force(programme, fleet, steps)
        assert tried * (1 - 1e-6) <= found <= tried * (1 + within)


def test_every_plan_can_be_flown_in_the_order_of_time(monkeypatch):
    rng = np.random.default_rng(3)
    for _ in range(25):
        count = int(rng.integers(2, 20))
        programme, fleet = random_case(rng, count, 3, int(rng.integers(count)))
        even, optimised = fly(programme, fleet), best(programme, fleet)
        assert_flyable(programme, fleet, even)
        assert_flyable(programme, fleet, optimised)
        assert optimised.years_sustained >= even.years_sustained * (1 - 1e-6)
        with monkeypatch.context() as patch:
            patch.setattr(search, "_FIRST_STAGES", count)
            assert best(programme, fleet).years_sustained == approx(optimised.years_sustained, 1e-5)


def test_a_search_that_runs_out_of_time_bounds_what_it_missed():
    programme = Programme(30, np.array([300.0, 300]), 1, 300)
    fleet = fleet_of([9000] * 12 + [1000] * 2, [1, 3], [*range(1, 13), np.inf, np.inf])
    clock = iter([10, 10, 0])
    stopped = optimise(programme, fleet, lambda: next(clock))
    finished = best(programme, fleet).years_sustained
    assert stopped.stages.years <= finished + 1e-6 <= stopped.upper_bound_years + 2e-6
    assert not stopped.is_proven
    assert optimise(programme, fleet, lambda: 0).stages is None


def test_what_the_solver_overshoots_is_taken_off(monkeypatch):
    def sloppy(*arguments, solve=search.linprog, **options):
        result = solve(*arguments, **options)
        result.x *= 1 + 2e-7
        return result

    monkeypatch.setattr(search, "linprog", sloppy)
    programme, fleet = Programme(15, np.array([200.0, 200]), 2, 200), fleet_of([1000, 3000], [1, 3])
    assert_flyable(programme, fleet, best(programme, fleet))
