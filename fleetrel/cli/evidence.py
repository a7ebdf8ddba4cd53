"""Commands that show how a result came about, and that it still does."""

from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.analysis.notes import note_of
from fleetrel.cli.context import FleetOption, database
from fleetrel.cli.output import (
    Format,
    FormatOption,
    Row,
    cell_text,
    paragraph,
    print_json,
    print_rows,
    say,
    show,
)
from fleetrel.errors import FleetrelError

if TYPE_CHECKING:
    from fleetrel.analysis.economy.outputs import EconomicLife, InspectionPlan
    from fleetrel.analysis.safe_life.outputs import FleetForecast, SafeLife
    from fleetrel.views.assessment import Assessment
    from fleetrel.views.explain import Explanation

    Result = SafeLife | FleetForecast | EconomicLife | InspectionPlan

AssessmentOption = Annotated[
    int | None,
    typer.Option("--assessment", metavar="ID", min=1, max=2**63 - 1, help="This assessment."),
]
_ROWS_SHOWN = 30
_AT_HORIZON = "reliability", "expected_failures", "failures_lower", "failures_upper"
_LIFE_KEYS = (
    *("method", "safe_life", "central_life", "scatter_factor", "sigma", "shape"),
    *("achieved_confidence", "n_failures", "n_survivors", "note", "steps"),
)
# Fields that are too long to print, or that are printed in another form.
_NOT_PLAIN = {"curve", "exceedance_table", "at_horizon", "notes"}


def explain(
    fleet: str,
    location: str,
    assessment: AssessmentOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Show how an assessment came about.

    Its settings, its life data, the steps to each number, and what changed since the one before.
    By default the latest. As CSV it is the life data alone.

    Example: fleetrel explain trainer wing-root
    """
    from fleetrel.assess.analyses.life_data import LifeRow
    from fleetrel.views import explain as stored

    explanation = stored.explain(database(), fleet, location, assessment)
    if format is Format.json:
        print_json(_document(explanation))
    elif format is Format.csv:
        rows = [life._asdict() for life in explanation.assessment.life_data]
        print_rows(rows, format, LifeRow._fields)
    else:
        _print_origin(explanation.assessment)
        _print_life_data(explanation)
        _print_results(explanation)


def _document(explanation: "Explanation") -> Row:
    """The explanation as JSON. Programs read these keys, so a new one goes at the end."""
    assessment, before = explanation.assessment, explanation.lives_before
    economy = assessment.economy
    plan = economy.plan if economy else None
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
    }


def _plain_fields(result: "Result") -> dict[str, object]:
    names = (field.name for field in fields(result) if field.name not in _NOT_PLAIN)
    return {name: getattr(result, name) for name in names}


def _forecast_fields(forecast: "FleetForecast") -> dict[str, object]:
    at_horizon = {name: getattr(forecast.at_horizon, name, None) for name in _AT_HORIZON}
    return {"model": forecast.model} | at_horizon | _plain_fields(forecast)


def _coded_notes(result: "Result") -> dict[str, object]:
    return {"notes": [note._asdict() for note in result.notes]}


def _heading(title: str) -> None:
    show(f"\n{title}")


def _item(text: str) -> None:
    paragraph(text, indent=2)


def _pairs(row: Row) -> str:
    return ", ".join(f"{key}={cell_text(value)}" for key, value in row.items() if value is not None)


def _print_origin(assessment: "Assessment") -> None:
    from fleetrel.settings.changes import flatten

    paragraph(
        f"{assessment.fleet}/{assessment.location}: assessment {assessment.id} of "
        f"{cell_text(assessment.assessed_at)}, by fleetrel {assessment.program_version}."
    )
    if assessment.superseded_at:
        show(f"Superseded at {cell_text(assessment.superseded_at)}.")
    elif assessment.is_stale:
        show("STALE: a change is waiting to be assessed.")
    for warning in assessment.warnings:
        paragraph(f"Warning: {warning.text}")
    _heading("Changed since the assessment before")
    for change in assessment.changes:
        _item(change)
    _heading("Settings")
    _item(_pairs(flatten(assessment.settings)))
    _heading("Records")
    _item(_pairs(assessment.counts))


def _print_life_data(explanation: "Explanation") -> None:
    _heading(f"Life data, in {explanation.assessment.unit}")
    for step in explanation.ageing:
        _item(step)
    lives = sorted(
        explanation.assessment.life_data,
        key=lambda life: (life.source != "test", life.upper is None, -life.lower),
    )
    show()
    shown = [
        life._asdict() | {"outcome": "survived" if life.upper is None else "failed"}
        for life in lives[:_ROWS_SHOWN]
    ]
    print_rows(shown, Format.table, ["source", "name", "outcome", "lower", "upper"])
    if len(lives) > _ROWS_SHOWN:
        show(f"and {len(lives) - _ROWS_SHOWN:,} more; --format csv gives them all")


def _print_results(explanation: "Explanation") -> None:
    # The warnings stand at the top, so lives and forecasts show only their own notes.
    assessment = explanation.assessment
    for life in assessment.safe_lives.values():
        governs = " (governs)" if life is assessment.governing else ""
        now = cell_text(life.safe_life)
        before = cell_text(explanation.lives_before.get(life.method))
        moved = f", before {before}" if before and before != now else ""
        _heading(f"{life.method}{governs}: {now or 'no life'}{moved}")
        for step in filter(None, [*life.steps, note_of(life.notes)]):
            _item(step)
    _heading("Failure forecasts")
    for forecast in assessment.forecasts:
        _item(_pairs(_forecast_fields(forecast) | {"note": note_of(forecast.notes)}))
    if economy := assessment.economy:
        _heading("Economic lives")
        for economic_life in economy.lives:
            _item(_pairs(_plain_fields(economic_life)))
        if economy.plan:
            _heading("Inspection plan")
            _item(_pairs(_plain_fields(economy.plan)))


def verify(
    fleet: FleetOption = None,
    assessment: AssessmentOption = None,
    latest: Annotated[
        bool, typer.Option("--latest", help="Only each location's latest assessment.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Recompute stored assessments. Fail on any difference.

    One that an earlier release stored, and that this one computes differently, is reported as
    that. One that cannot be read, or that this very program does not give again, is corrupt.

    Example: fleetrel verify --fleet trainer --latest
    """
    from fleetrel.assess import verify as stored
    from fleetrel.version import program_version

    verdicts = list(stored.verify(database(), fleet, assessment, latest=latest))
    rows = [
        {"assessment_id": v.assessment_id, "fleet": v.fleet, "location": v.location}
        | asdict(difference)
        | {"outcome": v.outcome}
        for v in verdicts
        for difference in v.differences
    ]
    if rows or format is not Format.table:
        columns = [
            "assessment_id",
            "fleet",
            "location",
            "quantity",
            "stored",
            "recomputed",
            "outcome",
        ]
        print_rows(rows, format, columns)
    if not rows:
        say(f"Assessments recomputed: {len(verdicts):,}. None differs.")
        return
    corrupt = [verdict for verdict in verdicts if verdict.outcome == "corrupt"]
    earlier = [verdict for verdict in verdicts if verdict.outcome == "computed_differently"]
    lines = [f"{len(corrupt) + len(earlier):,} of {len(verdicts):,} assessments differ."]
    if corrupt:
        lines.append(
            f"Corrupt, as what is stored does not follow from the inputs: {len(corrupt):,}."
        )
    if earlier:
        makers = ", ".join(sorted({verdict.program_version for verdict in earlier}))
        lines.append(
            f"Made by an earlier release or another build ({makers}), and computed differently by "
            f"this one ({program_version()}): {len(earlier):,}. They stay as the record of what "
            "was believed then; `fleetrel assess` brings the latest results up to date."
        )
    raise FleetrelError("\n".join(lines))
