"""What a worker remembers saves work, and changes no result."""

import dataclasses
import os

import numpy as np
import pytest

from fleetrel.analysis.memory import Memory
from fleetrel.assess.analyses import trial_life
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.crack_risk import flaw_update, part_risks
from fleetrel.assess.analyses.inspected import part_histories
from fleetrel.assess.analyses.lives import life_data
from fleetrel.assess.definitions import ANALYSES
from fleetrel.assess.evaluation import Evaluation
from tests.assess.untidy import ECONOMY, FIXED_LIMIT, POSITIONS, RISK, SLEEVE, UntidyFleet

# For a longer search: MEMORY_SEEDS=20 pytest tests/assess/test_memory.py
SEEDS = range(int(os.environ.get("MEMORY_SEEDS", 1)))
FLEETS = {
    "hours": (8, "flight_hours", SLEEVE + FIXED_LIMIT),
    "flights": (8, "flights", POSITIONS + FIXED_LIMIT),
    "damage": (7, "equivalent_hours", 'survival_evidence = "inspection"\n' + SLEEVE),
    "large": (104, "equivalent_hours", SLEEVE + FIXED_LIMIT),
    "economy": (5, "equivalent_hours", POSITIONS + SLEEVE + ECONOMY),
    "risk": (5, "equivalent_hours", SLEEVE + RISK),
}


def exactly(value):
    """In a form that is equal only if every bit is, and NaN equal to NaN."""
    if isinstance(value, np.ndarray):
        return repr(value.tolist())
    if dataclasses.is_dataclass(value) and not hasattr(value, "__slots__"):
        return {f.name: exactly(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {key: exactly(each) for key, each in value.items()}
    return [*map(exactly, value)] if isinstance(value, list | tuple) else repr(value)


def results(evaluation, *, of_everything):
    fleet = evaluation.of(aged_fleet)
    found = {name: getattr(fleet, name) for name in ("aircraft", "parts", "evidence", "missions")}
    found |= {"unclean": sorted(fleet.unclean), "warnings": fleet.lives.warnings}
    steps = [life_data, part_histories, flaw_update, part_risks]
    steps += [each.compute for each in ANALYSES if of_everything]
    found |= {step.__name__: evaluation.of(step) for step in steps}
    # The digests say what the costly steps were given.
    return exactly(found | {"order": fleet.register.doubts, "digests": [*evaluation.reusable]})


def first_difference(seed, steps, settings, everything_at=()):
    """The first step at which the running memory gives other results than none, and which.

    The fits cost the most, so they and what follows them are compared only `everything_at`.
    """
    fleet, memory, earlier = UntidyFleet(seed, *settings), Memory(), {}
    # A crack in any modified part will take the credit from these.
    for tail in [*fleet.logs][-4:]:
        fleet.change(fleet.modify, tail)
    for step in range(steps):
        running = Evaluation(fleet.inputs, earlier.get, memory)
        warm = results(running, of_everything=step in everything_at)
        earlier |= running.reusable
        # A result that goes by its digest is not computed twice. That would only take time.
        afresh = Evaluation(fleet.inputs, (earlier | {"part_risks": None}).get)
        cold = results(afresh, of_everything=step in everything_at)
        if names := [name for name in cold if warm[name] != cold[name]]:
            return step, names
        fleet.change_at_random(running.of(aged_fleet).register.doubts)
    return None


@pytest.fixture
def quick_trials(monkeypatch):
    """Trials take the oldest age for the life. It rests on single records, and costs nothing."""
    monkeypatch.setattr(trial_life, "_life", lambda _, service, __: service.lower.max(initial=0))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", FLEETS)
def test_results_are_exactly_those_of_a_cold_start(quick_trials, name, seed):
    steps = {"large": 16, "economy": 12, "risk": 16}.get(name, 30)
    # The fits are slowest where the records are wildest, so those fleets have them early.
    everything_at = (4, 5) if steps > 20 else (steps - 2, steps - 1)
    assert first_difference(seed, steps, FLEETS[name], everything_at) is None


@pytest.mark.parametrize("step", ["ageing", "aged chains"])
def test_a_key_that_leaves_something_out_is_caught(quick_trials, monkeypatch, step):
    together = Memory.together

    def careless(self, name, compute, givens, shared=None):
        return together(self, name, compute, givens, None if name == step else shared)

    monkeypatch.setattr(Memory, "together", careless)
    assert first_difference(0, 60, FLEETS["damage"])


@pytest.mark.parametrize("basis", ["flight_hours", "equivalent_hours", "flights"])
def test_a_flight_leaves_the_other_aircraft_as_they_were(quick_trials, basis):
    risk = RISK if basis == "equivalent_hours" else ""
    fleet, memory = UntidyFleet(2, 120, basis, POSITIONS + FIXED_LIMIT + risk), Memory()
    for how in fleet.fly, fleet.fly_hard, fleet.install, fleet.slip:
        fleet.change(how)

    def objects():
        evaluation = Evaluation(fleet.inputs, memory=memory)
        aged, risks = evaluation.of(aged_fleet), evaluation.of(part_risks)
        return aged.aircraft, aged.parts, evaluation.of(life_data)[2:], risks.steady if risk else ()

    before = objects()
    fleet.change(fleet.fly, "A0050")
    pairs = zip(before, objects(), strict=True)
    new = [sum(a is not b for a, b in zip(*pair, strict=True)) for pair in pairs]
    assert new == [1, 2, 2, 2 if risk else 0]
    assert basis == "flight_hours" or sum(each.gap_hours > 0 for each in before[0]) > 30


def test_a_branch_starts_from_its_trunk_and_leaves_it_alone():
    memory, asked = Memory(), []
    memory.each("step", asked.append, [1, 2])
    for name in "trial", "trial", None, None:
        memory.branch(name).each("step", asked.append, [1, 3])
    memory.each("step", asked.append, [1, 2])
    assert asked == [1, 2, 3, 3, 3]
