import json
from dataclasses import asdict

import numpy as np
import pytest
from pydantic import TypeAdapter

from fleetrel.analysis.economy.assessment import assess_economy
from fleetrel.analysis.economy.inspections import Crack, Inspection, PartHistory
from fleetrel.analysis.economy.life import economic_life
from fleetrel.analysis.economy.model import PlanGoal
from fleetrel.analysis.economy.outputs import EconomyAssessment
from tests.analysis.economy.examples import CHEN, chen

CLEAN = [PartHistory(f"N{i}", (Inspection(8000.0, None, ()),)) for i in range(3)]
CRACKED = [
    PartHistory(
        "N1", (Inspection(5000.0, None, tuple(Crack(name, 1.0, True, False) for name in "abcd")),)
    )
]


def test_with_no_findings_there_is_only_the_design_life():
    result = assess_economy(CHEN, [PartHistory("N1", ())], 0.9)
    assert [life.evidence for life in result.lives] == ["design"]
    assert result.plan is None


def test_clean_inspections_lengthen_the_life():
    design, updated = assess_economy(CHEN, CLEAN, 0.9).lives
    assert updated.evidence == "updated"
    assert updated.economic_life > 1.1 * design.economic_life
    assert (
        updated.initiation_scale_lower < updated.initiation_scale < updated.initiation_scale_upper
    )


def test_early_cracks_shorten_the_life_and_bring_the_plan_forward():
    model = chen(plan=PlanGoal(14_000.0, 0.05))
    before, after = assess_economy(model, [], 0.9), assess_economy(model, CRACKED, 0.9)
    assert after.lives[0] == before.lives[0]
    assert after.lives[1].economic_life < 0.9 * before.lives[0].economic_life
    assert after.plan.first_inspection < 0.9 * before.plan.first_inspection


def test_an_impossible_finding_is_named_in_the_note_and_shortens_the_life():
    early = PartHistory("N9", (Inspection(500.0, None, (Crack("", 2.0, False, False),)),))
    design, updated = assess_economy(CHEN, [early], 0.9).lives
    assert "minimum initiation time of 1,312: N9 2 mm at age 500" in updated.note
    assert updated.economic_life < design.economic_life


def test_earlier_cracking_never_lengthens_the_life():
    # Here the late window is just out of reach by design, and a smaller scale opens it.
    model = chen(nu=2.5, max_exceedance=0.5, prior_spread=0.1)
    design, updated = assess_economy(model, CRACKED, 0.9).lives
    unheld = economic_life(model.with_scale(updated.initiation_scale))
    assert updated.economic_life <= design.economic_life < unheld.economic_life
    assert "ends at the design life" in updated.note


def test_cracking_so_early_that_repair_never_pays_is_called_worse():
    early = (Inspection(500.0, None, (Crack("", 2.0, False, False),)),)
    _, updated = assess_economy(CHEN, [PartHistory(name, early) for name in "ABC"], 0.9).lives
    assert updated.economic_life is None
    assert "worse than the design life of 9,425" in updated.note
    assert "replacement_always_cheaper" in [note.code for note in updated.notes]
    assert updated.note == " ".join(note.text for note in updated.notes)


def test_a_result_stored_without_coded_notes_still_loads():
    adapter = TypeAdapter(EconomyAssessment)
    result = assess_economy(chen(plan=PlanGoal(100.0, 0.05)), [], 0.9)
    assert [note.code for note in result.plan.notes] == ["no_inspection_needed"]
    stored = json.loads(adapter.dump_json(result))
    for part in *stored["lives"], stored["plan"]:
        del part["notes"]
    assert adapter.validate_python(stored).plan.note == result.plan.note


def test_the_result_survives_storage_as_json():
    result = assess_economy(chen(plan=PlanGoal(14_000.0, 0.05)), CRACKED, 0.9)
    adapter = TypeAdapter(EconomyAssessment)
    assert adapter.validate_json(adapter.dump_json(result, warnings="error")) == result


@pytest.mark.parametrize("seed", range(8))
def test_extreme_settings_and_senseless_findings_give_finite_results(seed):
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    model = chen(
        details=pick(1, 3, 10**6),
        shape=pick(0.5, 3.0, 50.0),
        minimum=pick(0.0, 1e5),
        q=pick(1e-8, 1e-3, 1.0),
        exponent=pick(0.0, 1.0, 10.0),
        variation=pick(0.0, 0.3, 3.0),
        correlation_time=pick(1e-6, 1e12),
        nu=pick(1e-6, 1e6),
        m=pick(0.05, 50.0),
        repair_limit_mm=pick(0.01, 50.0),
        prior_spread=pick(0.001, 3.0),
    )
    inspections = tuple(
        Inspection(
            age,
            pick(None, 0, 2, 10**7),
            tuple(
                Crack(
                    pick("", "a"), pick(None, 0.0, 1e-6, 1e4), pick(True, False), pick(True, False)
                )
                for _ in range(pick(0, 1, 4))
            ),
        )
        for age in (0.0, 0.0, 10.0, 9000.0, 1e9)
    )
    result = assess_economy(model, [PartHistory("N1", inspections)], 0.9)
    json.dumps(asdict(result), allow_nan=False)
    updated = result.lives[1]
    assert updated.initiation_scale_lower <= updated.initiation_scale_upper
    assert all(life.economic_life or life.note for life in result.lives)
