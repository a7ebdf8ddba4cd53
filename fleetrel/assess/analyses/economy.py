"""The economic life and the inspection plan."""

import math
from dataclasses import replace
from typing import NamedTuple

from fleetrel.analysis.economy.assessment import assess_economy
from fleetrel.analysis.economy.inspections import PartHistory
from fleetrel.analysis.economy.model import EconomyModel
from fleetrel.analysis.economy.outputs import EconomyAssessment
from fleetrel.analysis.notes import note_of
from fleetrel.assess.analyses.articles import why_no_age
from fleetrel.assess.analyses.inspected import part_histories
from fleetrel.assess.analyses.wording import RecordNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.text import listed


class _Given(NamedTuple):
    model: EconomyModel
    parts: tuple[PartHistory, ...]
    confidence: float
    why_no_age: str


def economy(evaluation: Evaluation) -> EconomyAssessment | None:
    """None for a location with no economy settings. A new flight does not compute it again."""
    inputs = evaluation.inputs
    location = inputs.location
    if location.economy is None:
        return None
    confidence = location.life_model().confidence
    given = _Given(
        location.economy.model(), part_histories(evaluation), confidence, why_no_age(inputs)
    )
    return evaluation.reused(_assess, given)


def _assess(given: _Given) -> EconomyAssessment:
    model, parts, confidence, cause = given
    ageless = [part.label for part in parts if any(math.isnan(i.age) for i in part.inspections)]
    if not ageless:
        return assess_economy(model, parts, confidence)
    # Updating from the other findings alone could hide a crack.
    result = assess_economy(model, (), confidence)
    warning = RecordNote.ECONOMY_NOT_UPDATED(names=listed(ageless), cause=cause)
    notes = (warning, *result.lives[0].notes)
    design = replace(result.lives[0], note=note_of(notes), notes=notes)
    return replace(result, lives=(design,))
