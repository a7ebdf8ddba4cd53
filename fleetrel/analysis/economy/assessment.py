"""The economic life of one location, by design and after its findings, and its plan."""

from collections.abc import Sequence
from dataclasses import replace

from fleetrel.analysis.economy.inspections import PartHistory
from fleetrel.analysis.economy.life import economic_life
from fleetrel.analysis.economy.model import EconomyModel
from fleetrel.analysis.economy.notes import EconomyNote, noted
from fleetrel.analysis.economy.outputs import EconomicLife, EconomyAssessment
from fleetrel.analysis.economy.plan import plan_inspections
from fleetrel.analysis.economy.update import ScaleEstimate, update_scale


def assess_economy(
    model: EconomyModel, parts: Sequence[PartHistory], confidence: float
) -> EconomyAssessment:
    """The economic life by design and after the findings, and the plan if the model asks for one.

    `parts` has the inspections of each part; with none there is only the design life. `confidence`,
    between 0 and 1, is that of the interval on the updated initiation scale. Findings of early
    cracks never lengthen the design life.
    """
    lives = [economic_life(model)]
    if any(part.inspections for part in parts):
        estimate = update_scale(model, parts, confidence)
        model = model.with_scale(estimate.scale)
        lives.append(_updated_life(model, estimate, design=lives[0]))
    plan = plan_inspections(model, model.plan) if model.plan else None
    return EconomyAssessment(tuple(lives), plan)


def _updated_life(
    model: EconomyModel, estimate: ScaleEstimate, design: EconomicLife
) -> EconomicLife:
    life, remarks = economic_life(model), []
    if estimate.scale < design.initiation_scale and design.economic_life is not None:
        # Repair can pay again late in life, and earlier cracking can bring that window into the
        # search. Bad news must not lengthen a life, and a life of None must not read as no limit.
        if life.economic_life is not None and life.economic_life > design.economic_life:
            remarks.append(EconomyNote.HELD_TO_DESIGN_LIFE(age=life.economic_life))
            life = economic_life(model, no_later_than=design.economic_life)
        elif life.economic_life is None:
            remarks.append(EconomyNote.REPLACEMENT_ALWAYS_CHEAPER(design_life=design.economic_life))
    return replace(
        life,
        evidence="updated",
        initiation_scale_lower=estimate.lower,
        initiation_scale_upper=estimate.upper,
        **noted(*life.notes, *remarks, *estimate.notes),
    )
