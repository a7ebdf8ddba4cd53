"""The economic life of one location, by design and after its findings, and its plan."""

from collections.abc import Sequence
from dataclasses import replace

from fleetrel.analysis.economy.inspections import PartHistory
from fleetrel.analysis.economy.life import economic_life
from fleetrel.analysis.economy.model import EconomyModel
from fleetrel.analysis.economy.outputs import EconomicLife, EconomyAssessment
from fleetrel.analysis.economy.plan import plan_inspections
from fleetrel.analysis.economy.update import ScaleEstimate, update_scale
from fleetrel.analysis.notes import note_of


def assess_economy(
    model: EconomyModel, parts: Sequence[PartHistory], confidence: float
) -> EconomyAssessment:
    """`confidence` is that of the interval on the updated initiation scale."""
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
    life, remark = economic_life(model), None
    if estimate.scale < design.initiation_scale and design.economic_life is not None:
        # Earlier cracking can bring the criterion's late window within reach. Bad news must
        # not lengthen a life, nor read as the lifting of a limit.
        if life.economic_life is not None and life.economic_life > design.economic_life:
            remark = (
                f"The criterion holds until {life.economic_life:,.0f}, but the search ends at "
                "the design life, because cracks come earlier than designed."
            )
            life = economic_life(model, no_later_than=design.economic_life)
        elif life.economic_life is None:
            remark = (
                f"This is worse than the design life of {design.economic_life:,.0f}: cracks come "
                "so early that replacement is always the cheaper."
            )
    return replace(
        life,
        evidence="updated",
        initiation_scale_lower=estimate.lower,
        initiation_scale_upper=estimate.upper,
        note=note_of([life.note, remark, *estimate.notes]),
    )
