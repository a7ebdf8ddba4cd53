"""What `fleetrel explain` prints: prose for people, and JSON for programs."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from functools import partial

from fleetrel.analysis.economy.outputs import EconomicLife, InspectionPlan
from fleetrel.analysis.notes import note_of
from fleetrel.analysis.safe_life.outputs import FleetForecast, SafeLife
from fleetrel.assess.analyses.aircraft import AircraftStatus
from fleetrel.assess.analyses.crack_risk import RiskOfPart
from fleetrel.assess.analyses.part_status import PartStatus
from fleetrel.cli.limits_and_doubts import doubt_record, limit_records, limit_sentence, print_doubt
from fleetrel.cli.output import Format, Row, cell_text, paragraph, print_rows, show
from fleetrel.views import numbers
from fleetrel.views.assessment import Assessment
from fleetrel.views.explain import Explanation
from fleetrel.views.limits import NamedLimit
from fleetrel.views.notices import limit_notices
from fleetrel.views.risk import SEVERITY
from fleetrel.views.settings import brief_settings

Result = SafeLife | FleetForecast | EconomicLife | InspectionPlan | AircraftStatus | PartStatus

_ROWS_SHOWN = 30
_AT_HORIZON = "reliability", "expected_failures", "failures_lower", "failures_upper"
_LIFE_KEYS = (
    *("method", "safe_life", "central_life", "scatter_factor", "sigma", "shape"),
    *("achieved_confidence", "n_failures", "n_survivors", "note", "steps"),
)
# Fields that are too long to print, or that are printed in another form.
_NOT_PLAIN = {"curve", "exceedance_table", "at_horizon", "notes", "movements"}


def as_json(explanation: Explanation) -> Row:
    """The explanation as JSON. Programs read these keys, so a new one goes at the end."""
    assessment, before = explanation.assessment, explanation.lives_before
    economy = assessment.economy
    plan, brief = economy.plan if economy else None, assessment.brief
    return {
        "assessment": {
            "fleet": assessment.fleet,
            "location": assessment.location,
            "assessment_id": assessment.id,
            "assessed_at": assessment.assessed_at,
            "superseded_at": assessment.superseded_at,
            "is_stale": assessment.is_stale,
            "program_version": assessment.program_version,
            "settings": assessment.settings,
            "counts": assessment.counts,
            "changes": assessment.changes,
            "warnings": [warning.text for warning in assessment.warnings],
            "note": note_of(assessment.warnings),
            "unit": assessment.unit,
            "governing": assessment.governing_method,
            "notes": [warning._asdict() for warning in assessment.warnings],
        },
        "ageing": explanation.ageing,
        "life_data": [
            {key: value for key, value in life._asdict().items() if key != "entry" or value}
            for life in assessment.life_data
        ],
        "safe_lives": [
            {key: getattr(life, key) for key in _LIFE_KEYS}
            | {"before": before.get(life.method)}
            | _coded_notes(life)
            for life in assessment.safe_lives.values()
        ],
        "forecasts": [_forecast_fields(each) | _coded_notes(each) for each in assessment.forecasts],
        "economic_lives": [
            _plain_fields(life) | _coded_notes(life) for life in (economy.lives if economy else ())
        ],
        "inspection_plan": _plain_fields(plan) | _coded_notes(plan) if plan else None,
        "unit_before": explanation.unit_before,
        "life_without_exclusions": assessment.life_without_exclusions,
        "notices": [notice._asdict() for notice in limit_notices(brief)],
        "limits": limit_records(brief.limits, partial(_bound_by, explanation)),
        "doubts": [doubt_record(assessment.fleet, doubt) for doubt in brief.doubts],
        "decisions": [asdict(decision) for decision in assessment.decisions],
        "modifications": [asdict(modification) for modification in brief.modifications],
        "aircraft": [_plain_fields(each) | _coded_notes(each) for each in explanation.aircraft],
        "parts": [_plain_fields(each) | _coded_notes(each) for each in explanation.parts],
        "crack_risk": _risk_fields(explanation),
    }


def _risk_fields(explanation: Explanation) -> Row | None:
    risk = explanation.assessment.risk
    if risk is None:
        return None
    return {
        "location": asdict(risk.location),
        "flaws": risk.flaws and asdict(risk.flaws),
        "parts": [asdict(part) for part in explanation.part_risks],
    }


def _bound_by(explanation: Explanation, limit: NamedLimit) -> list[str] | None:
    """The tails whose nearest limit this is; None for an assessment that no longer keeps them."""
    if explanation.assessment.superseded_at:
        return None
    key = limit.source, limit.name
    return [x.tail for x in explanation.aircraft if (x.limit_source, x.limit_name) == key]


def _plain_fields(result: Result) -> dict[str, object]:
    names = (field.name for field in fields(result) if field.name not in _NOT_PLAIN)
    return {name: getattr(result, name) for name in names}


def _forecast_fields(forecast: FleetForecast) -> dict[str, object]:
    at_horizon = {name: getattr(forecast.at_horizon, name, None) for name in _AT_HORIZON}
    return {"model": forecast.model} | at_horizon | _plain_fields(forecast)


def _coded_notes(result: Result) -> dict[str, object]:
    return {"notes": [note._asdict() for note in result.notes]}


def _heading(title: str) -> None:
    show(f"\n{title}")


def _item(text: str) -> None:
    paragraph(text, indent=2)


def _pairs(row: Row) -> str:
    return ", ".join(f"{key}={cell_text(value)}" for key, value in row.items() if value is not None)


def print_explanation(explanation: Explanation) -> None:
    """Print it all as prose and short tables, starting with what a reader must know."""
    assessment = explanation.assessment
    _print_origin(assessment)
    _print_limits(explanation)
    _print_doubts_and_decisions(assessment)
    _print_inputs(assessment)
    _print_ageing(explanation)
    if assessment.brief.has_computed_life:
        _print_life_data(explanation.assessment)
        _print_lives(explanation)
    _print_economy(assessment)
    _print_risk(explanation)
    _print_aircraft_and_parts(explanation)


def _print_table(rows: Sequence[Row], the_rest: str) -> None:
    """Print the first rows, without the columns that are empty in all of them."""
    shown = rows[:_ROWS_SHOWN]
    columns = [name for name in rows[0] if any(row[name] is not None for row in shown)]
    print_rows(shown, Format.table, columns)
    if len(rows) > len(shown):
        show(f"and {len(rows) - len(shown):,} more; --format {the_rest} gives them all")


def _life_text(life: float | None) -> str:
    return numbers.life(life) if numbers.is_next_to_zero(life) else cell_text(life)


def _print_origin(assessment: Assessment) -> None:
    paragraph(
        f"{assessment.fleet}/{assessment.location}: assessment {assessment.id} of "
        f"{cell_text(assessment.assessed_at)}, by fleetrel {assessment.program_version}."
    )
    if assessment.superseded_at:
        show(f"Superseded at {cell_text(assessment.superseded_at)}.")
    elif assessment.is_stale:
        show("STALE: a change is waiting to be assessed.")
    for warning in *limit_notices(assessment.brief), *assessment.shown_warnings:
        paragraph(f"Warning: {warning.text}")


def _print_limits(explanation: Explanation) -> None:
    brief = explanation.assessment.brief
    _heading("Limits, of which the first reached binds")
    for limit in brief.limits:
        _item(
            limit_sentence(limit, _bound_by(explanation, limit) if len(brief.limits) > 1 else None)
        )
    if not brief.has_computed_life:
        _item("No computed life applies here: the limits above stand alone.")
    for modification in brief.modifications:
        _item(modification.text)


def _print_doubts_and_decisions(assessment: Assessment) -> None:
    if doubts := assessment.brief.open_doubts:
        _heading("Doubts that were open" if assessment.superseded_at else "Open doubts")
        for doubt in doubts[:_ROWS_SHOWN]:
            print_doubt(None if assessment.superseded_at else assessment.fleet, doubt)
        if len(doubts) > _ROWS_SHOWN:
            _item(f"and {len(doubts) - _ROWS_SHOWN:,} more; --format json gives them all")
    if assessment.decisions:
        _heading("Decisions in force")
    # Confirmations can be many, and must not push out an approval or an exclusion.
    decisions = sorted(assessment.decisions, key=lambda each: each.kind == "confirm")
    for each in decisions[:_ROWS_SHOWN]:
        what = " ".join(filter(None, [each.kind, each.doubt]))
        _item(
            f"Decision {each.decision_id}, {what}: {each.subject} By {each.decided_by}, "
            f"{numbers.moment(each.decided_at)}. Reason: {each.reason}"
        )
    if len(decisions) > _ROWS_SHOWN:
        _item(f"and {len(decisions) - _ROWS_SHOWN:,} more; --format json gives them all")


def _print_inputs(assessment: Assessment) -> None:
    _heading("Changed since the assessment before")
    for change in assessment.changes:
        _item(change)
    _heading("Settings")
    _item(_pairs(brief_settings(assessment.settings)))
    _heading("Records")
    _item(_pairs(assessment.counts))


def _print_ageing(explanation: Explanation) -> None:
    _heading("From records to ages")
    for step in explanation.ageing:
        _item(step)


def _print_life_data(assessment: Assessment) -> None:
    _heading(f"Life data, in {assessment.unit}")
    lives = sorted(
        assessment.life_data,
        key=lambda life: (life.source != "test", life.upper is None, -life.lower),
    )
    rows = [
        {"source": source, "name": name, "outcome": "survived" if upper is None else "failed"}
        | {"lower": lower, "upper": upper, "entry": entry or None}
        for source, name, lower, upper, entry in lives
    ]
    if rows:
        _print_table(rows, "csv")


def _print_lives(explanation: Explanation) -> None:
    # The warnings stand at the top, so lives and forecasts show only their own notes.
    assessment = explanation.assessment
    for life in assessment.safe_lives.values():
        governs = " (governs)" if life is assessment.governing else ""
        now, before = (
            text and f"{text} {numbers.words(unit or '')}"
            for text, unit in (
                (_life_text(life.safe_life), assessment.unit),
                (_life_text(explanation.lives_before.get(life.method)), explanation.unit_before),
            )
        )
        moved = f", before {before}" if before and before != now else ""
        _heading(f"{life.method}{governs}: {now or 'no life'}{moved}")
        for step in filter(None, [*life.steps, note_of(life.notes)]):
            _item(step)
    _heading("Failure forecasts")
    for forecast in assessment.forecasts:
        worded = {"rate_class": numbers.rate_verdict(forecast.rate_class)}
        _item(_pairs(_forecast_fields(forecast) | worded | {"note": note_of(forecast.notes)}))


def _print_economy(assessment: Assessment) -> None:
    if economy := assessment.economy:
        _heading("Economic lives")
        for economic_life in economy.lives:
            _item(_pairs(_plain_fields(economic_life)))
        if economy.plan:
            _heading("Inspection plan")
            _item(_pairs(_plain_fields(economy.plan)))


def _print_risk(explanation: Explanation) -> None:
    risk = explanation.assessment.risk
    if risk is None:
        return
    _heading("Crack risk")
    notes = note_of(risk.location.notes)
    said = risk.definition, *risk.limits, SEVERITY, notes, risk.findings, risk.schedule
    for sentence in filter(None, [*said, risk.intervals]):
        _item(sentence)
    definition = risk.location.definition
    for name, inspections in risk.schedules.items():
        _heading(f"The {name} inspections, with risk by {definition}")
        rows = [
            {
                "age": each.age,
                "chance of finding a crack": numbers.about(each.crack_probability),
                "cracks expected": numbers.about(each.expected_cracks),
                "risk before": numbers.chance(each.sfpof_before),
                "risk after": numbers.chance(each.sfpof_after),
            }
            for each in inspections
        ]
        _print_table(rows, "json")
    if explanation.part_risks:
        _heading(f"Each part's next flight, with risk by {definition}")
        _print_table([_risk_row(part) for part in explanation.part_risks], "json")


def _risk_row(part: RiskOfPart) -> Row:
    flight, hours = part.risk and part.risk.next_flight, part.flight_hours_to_risk_limit
    return {
        "part": part.part,
        "age": part.risk and part.risk.age,
        "risk": numbers.chance(flight.sfpof) if flight else "unknown",
        "by fracture": flight and numbers.share(flight.fracture_share),
        "by critical size": flight and numbers.share(flight.critical_size_share),
        "its limit": part.risk and part.risk.limit_age,
        "hours left": None if hours is None else round(hours, 1),
        "limit date": part.risk_limit_date,
    }


def _print_aircraft_and_parts(explanation: Explanation) -> None:
    if explanation.assessment.superseded_at:
        show("\nThe view aircraft_status_history has the aircraft of a superseded assessment.")
    fitted = [part for part in explanation.parts if part.tail]
    shelf = [part for part in explanation.parts if not part.tail]
    for title, statuses in (
        ("Aircraft, each by its worst part" if fitted else "Aircraft", explanation.aircraft),
        ("Parts fitted", fitted),
        ("Parts on the shelf", shelf),
    ):
        if statuses:
            _heading(f"{title}, the gravest first")
            _print_table([_margin_row(status) for status in statuses], "json")


def _margin_row(status: AircraftStatus | PartStatus) -> Row:
    hours, used = status.remaining_flight_hours, status.life_used
    earliest = status.limit_date_earliest if isinstance(status, AircraftStatus) else None
    return {
        "tail": status.tail,
        "position": status.position or None,
        "serial": status.serial,
        "state": status.state,
        "age": status.part_age,
        "life used": None if used is None else numbers.percent_at_least(used),
        "hours left": None if hours is None else round(hours, 1),
        "limit date": status.limit_date,
        "earliest": earliest,
        "bound by": status.limit_name,
    }
