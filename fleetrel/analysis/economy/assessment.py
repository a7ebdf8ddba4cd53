"""The economic life of one location, by design and after its findings, and its plan."""

from collections.abc import Sequence
from dataclasses import replace

from fleetrel.analysis.economy.inspections import PartHistory
from fleetrel.analysis.economy.life import economic_life
from fleetrel.analysis.economy.model import EconomyModel
from fleetrel.analysis.economy.plan import plan_inspections
from fleetrel.analysis.economy.results import EconomyAssessment
from fleetrel.analysis.economy.update import update_scale


def assess_economy(
    model: EconomyModel, parts: Sequence[PartHistory], confidence: float
) -> EconomyAssessment:
    """`confidence` is that of the interval on the updated initiation scale."""
    lives = [economic_life(model)]
    if any(part.inspections for part in parts):
        estimate = update_scale(model, parts, confidence)
        model = model.with_scale(estimate.scale)
        life = economic_life(model)
        lives.append(
            replace(
                life,
                evidence="updated",
                initiation_scale_lower=estimate.lower,
                initiation_scale_upper=estimate.upper,
                note=" ".join(filter(None, [life.note, *estimate.notes])) or None,
            )
        )
    plan = plan_inspections(model, model.plan) if model.plan else None
    return EconomyAssessment(tuple(lives), plan)
