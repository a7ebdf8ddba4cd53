"""The limits of a location, wherever they come from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from fleetrel.analysis.notes import Note, note_of
from fleetrel.assess.analyses.articles import reference_damage_per_hour, uses_computed_life
from fleetrel.assess.analyses.crack_risk import location_risk
from fleetrel.assess.analyses.lives import applicable_lives
from fleetrel.assess.analyses.wording import LimitNote
from fleetrel.assess.evaluation import Evaluation

Source = Literal["computed", "approved", "fixed", "risk"]


@dataclass(frozen=True)
class Limit:
    """A row of `latest_limits`. A `value` of None is a limit that applies and is not known.

    `reference` is the document or the decision that sets it. A computed limit in equivalent hours
    has the `damage_per_hour` that they stand for.
    """

    source: Source
    name: str
    value: float | None
    unit: str
    reference: str | None = None
    note: str | None = None
    notes: tuple[Note, ...] = ()
    damage_per_hour: float | None = None


def limits(evaluation: Evaluation) -> tuple[Limit, ...]:
    """Every limit that the location's parts must obey."""
    location = evaluation.inputs.location
    others = [
        Limit("fixed", limit.name, value, unit, limit.source)
        for limit in location.limit
        for unit in ("flight_hours", "flights", "years")
        if (value := getattr(limit, unit))
    ]
    if risk := evaluation.of(location_risk):
        notes = (LimitNote.RISK_BY_PART(),)
        name, age = f"{risk.definition} risk of {risk.max_risk:g}", risk.uninspected_limit_age
        others.append(Limit("risk", name, age, location.basis, None, note_of(notes), notes))
    if not uses_computed_life(evaluation.inputs):
        return tuple(others)
    computed = list(_computed(evaluation))
    return (*computed, *_approved(evaluation, computed[0].value), *others)


def _computed(evaluation: Evaluation) -> Iterator[Limit]:
    """The governing life. If it is missing, an aircraft may still be past the next that applies."""
    unit = evaluation.inputs.location.basis
    rate = reference_damage_per_hour(evaluation.inputs) if unit == "equivalent_hours" else None
    for life in evaluation.of(applicable_lives):
        if life.safe_life:
            yield Limit("computed", life.method, life.safe_life, unit, damage_per_hour=rate)
            return
        notes = (LimitNote.NO_LIFE(method=life.method),)
        yield Limit("computed", life.method, None, unit, None, note_of(notes), notes)


def _approved(evaluation: Evaluation, computed: float | None) -> list[Limit]:
    inputs = evaluation.inputs
    approval, basis = inputs.decisions.approval, inputs.location.basis
    if approval is None:
        return []
    reference = f"decision {approval.decision_id}"
    if approval.unit != basis:
        note = LimitNote.OTHER_UNIT(**approval._asdict(), basis=basis)
        return [Limit("approved", "approved", None, basis, reference, note.text, (note,))]
    life, notes = approval.life, []
    # A harder reference makes every age smaller. The damage that was approved must not grow.
    rate = reference_damage_per_hour(inputs)
    if approval.damage_per_hour and rate and is_below(approval.damage_per_hour, rate):
        life *= approval.damage_per_hour / rate
        notes.append(LimitNote.RESCALED(life=approval.life))
    if computed is None or is_below(computed, life):
        notes.append(LimitNote.BELOW_APPROVED())
    elif is_below(life, computed):
        notes.append(LimitNote.MAY_RISE(life=computed))
    return [Limit("approved", "approved", life, basis, reference, note_of(notes), tuple(notes))]


def is_below(life: float, other: float) -> bool:
    """Whether `life` is the lesser by more than the rounding of a computation."""
    return life < other * (1 - 1e-6)
