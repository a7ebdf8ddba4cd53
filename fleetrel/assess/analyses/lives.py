"""Safe lives and failure forecasts, with the doubts and warnings that qualify them."""

from dataclasses import replace
from typing import TypeVar

from fleetrel.analysis.notes import Note, note_of
from fleetrel.analysis.safe_life.assessment import assess_lives
from fleetrel.analysis.safe_life.outputs import (
    FleetForecast,
    LifeAssessment,
    ProbabilityPlot,
    SafeLife,
)
from fleetrel.analysis.safe_life.wording import LifeNote
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.articles import uses_computed_life
from fleetrel.assess.analyses.crack_risk import risk_model
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.life_data import LifeRow
from fleetrel.assess.analyses.register import Doubt
from fleetrel.assess.analyses.wording import RecordNote
from fleetrel.assess.evaluation import Evaluation
from fleetrel.text import listed

Noted = TypeVar("Noted", SafeLife, FleetForecast)


def life_assessment(evaluation: Evaluation) -> LifeAssessment:
    """Every method and forecast, as the mathematics gives them."""
    fleet = evaluation.of(aged_fleet)
    return assess_lives(fleet.evidence, fleet.model, evaluation.inputs.fleet.forecast_hours)


def life_data(evaluation: Evaluation) -> tuple[LifeRow, ...]:
    """The lives that are fitted: the test articles, then the parts."""
    return tuple(evaluation.of(aged_fleet).lives.rows)


def governing_life(evaluation: Evaluation) -> SafeLife:
    """The least of the `applicable_lives`. If one of them gives no life, there is none."""
    return evaluation.of(applicable_lives)[0]


def applicable_lives(evaluation: Evaluation) -> list[SafeLife]:
    """The lives that limit the aircraft, the least first, after any that is missing.

    Beside the chosen method's, these are `factored` if a factor is required, and `service_only`
    while service contradicts the tests.
    """
    inputs, fleet = evaluation.inputs, evaluation.of(aged_fleet)
    assessment = evaluation.of(life_assessment)
    methods = [inputs.location.governing]
    if inputs.location.required_factor:
        methods.append("factored")
    if LifeNote.EARLY_SERVICE_FAILURES.is_among(assessment.notes):
        # A change to the cracks or the tests lapses a confirmation. A new flight does not.
        tests = [(a.name, a.hours, a.damage) for a in inputs.articles if a.outcome == "failed"]
        record = inputs.location.name, inputs.crack_records(evaluation.memory), tests
        if fleet.register.doubt(DoubtKind.EARLY_SERVICE_FAILURES, None, record):
            methods.append("service_only")
    lives = {life.method: life for life in assessment.safe_lives}
    return sorted((lives[method] for method in methods), key=lambda life: life.safe_life or 0)


def life_without_exclusions(evaluation: Evaluation) -> float | None:
    """The governing life if nothing were excluded from the fit. None if nothing is."""
    inputs = evaluation.inputs
    decisions = inputs.decisions._replace(excluded_findings=(), excluded_articles=())
    if decisions == inputs.decisions:
        return None
    memory = evaluation.memory.within("without exclusions", None)
    whole = Evaluation(replace(inputs, decisions=decisions), memory=memory)
    return whole.of(governing_life).safe_life


def doubts(evaluation: Evaluation) -> tuple[Doubt, ...] | None:
    """The open and the confirmed doubts, with the location's own first. None if there are none."""
    inputs, register = evaluation.inputs, evaluation.of(aged_fleet).register
    for step in applicable_lives, risk_model:  # each may raise one
        evaluation.of(step)
    approval, basis = inputs.decisions.approval, inputs.location.basis
    if approval and approval.unit != basis:
        kind, record = DoubtKind.APPROVAL_IN_OTHER_UNIT, (approval.decision_id, basis)
        register.doubt(kind, None, record, basis=basis, **approval._asdict())
    return tuple(sorted(register.doubts, key=lambda doubt: doubt.tail or "")) or None


def open_doubts(evaluation: Evaluation) -> list[Doubt]:
    """Those of `doubts` that no engineer has confirmed."""
    return [doubt for doubt in evaluation.of(doubts) or () if not doubt.is_confirmed]


def warnings(evaluation: Evaluation) -> tuple[Note, ...]:
    """What a reader of any life must know of the records or the model, the gravest first."""
    notes = evaluation.of(aged_fleet).lives.warnings + evaluation.of(life_assessment).notes
    if keys := [doubt.doubt for doubt in evaluation.of(open_doubts)]:
        notes += (RecordNote.OPEN_DOUBTS(keys=listed(keys)),)
    decisions = evaluation.inputs.decisions
    names = [f"the finding of {tail} on {date}" for tail, date in decisions.excluded_findings]
    names += [f"test article {name}" for name in decisions.excluded_articles]
    if not names:
        return notes
    lives = evaluation.of(governing_life).safe_life, evaluation.of(life_without_exclusions)
    without, whole = (f"{life:,.6g}" if life else "none" for life in lives)
    return (*notes, RecordNote.EXCLUSIONS(names=listed(names), without=without, whole=whole))


def safe_lives(evaluation: Evaluation) -> tuple[SafeLife, ...]:
    """A life for each method. Its `note` begins with the warnings; its `notes` are its own."""
    lives = evaluation.of(life_assessment).safe_lives
    if not uses_computed_life(evaluation.inputs):
        notes = [(RecordNote.BINDS_NOTHING(), *life.notes) for life in lives]
        lives = tuple(
            replace(x, note=note_of(n), notes=n) for x, n in zip(lives, notes, strict=True)
        )
    return tuple(_warned(life, evaluation) for life in lives)


def forecasts(evaluation: Evaluation) -> tuple[FleetForecast, ...]:
    """A forecast for each model, with notes as in `safe_lives`."""
    return tuple(_warned(each, evaluation) for each in evaluation.of(life_assessment).forecasts)


def probability_plot(evaluation: Evaluation) -> ProbabilityPlot:
    """The points of the data, the fit and the bound."""
    return evaluation.of(life_assessment).plot


def _warned(result: Noted, evaluation: Evaluation) -> Noted:
    # Someone who reads one row by SQL must see the warnings too.
    return replace(result, note=note_of([*evaluation.of(warnings), result.note]))
