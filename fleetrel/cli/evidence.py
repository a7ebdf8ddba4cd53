"""Commands that show how a result came about, and that it still does."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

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
    from fleetrel.assess.explain import Explanation

AssessmentOption = Annotated[
    int | None,
    typer.Option("--assessment", metavar="ID", min=1, max=2**63 - 1, help="This assessment."),
]
_ROWS_SHOWN = 30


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
    from fleetrel.assess import explain as stored

    with database().connect() as connection:
        explanation = stored.explain(connection, fleet, location, assessment)
    if format is Format.json:
        print_json(asdict(explanation))
    elif format is Format.csv:
        print_rows(explanation.life_data, format, ["source", "name", "lower", "upper"])
    else:
        _print_origin(explanation)
        _print_life_data(explanation)
        _print_results(explanation)


def _heading(title: str) -> None:
    show(f"\n{title}")


def _item(text: str) -> None:
    paragraph(text, indent=2)


def _fields(row: Row) -> str:
    return ", ".join(f"{key}={cell_text(value)}" for key, value in row.items() if value is not None)


def _print_origin(explanation: "Explanation") -> None:
    from fleetrel.settings.changes import flatten

    about = explanation.assessment
    paragraph(
        f"{about['fleet']}/{about['location']}: assessment {about['assessment_id']} of "
        f"{cell_text(about['assessed_at'])}, by fleetrel {about['program_version']}."
    )
    if about["superseded_at"]:
        show(f"Superseded at {cell_text(about['superseded_at'])}.")
    elif about["is_stale"]:
        show("STALE: a change is waiting to be assessed.")
    for warning in about["warnings"]:
        paragraph(f"Warning: {warning}")
    _heading("Changed since the assessment before")
    for change in about["changes"]:
        _item(change)
    _heading("Settings")
    _item(_fields(flatten(about["settings"])))
    _heading("Records")
    _item(_fields(about["counts"]))


def _print_life_data(explanation: "Explanation") -> None:
    _heading(f"Life data, in {explanation.assessment['unit']}")
    for step in explanation.ageing:
        _item(step)
    rows = sorted(
        explanation.life_data,
        key=lambda row: (row["source"] != "test", row["upper"] is None, -row["lower"]),
    )
    show()
    shown = [
        row | {"outcome": "survived" if row["upper"] is None else "failed"}
        for row in rows[:_ROWS_SHOWN]
    ]
    print_rows(shown, Format.table, ["source", "name", "outcome", "lower", "upper"])
    if len(rows) > _ROWS_SHOWN:
        show(f"and {len(rows) - _ROWS_SHOWN:,} more; --format csv gives them all")


def _print_results(explanation: "Explanation") -> None:
    def own_note(row: Row) -> str | None:
        """Without the warnings, which stand at the top."""
        note: str = row["note"] or ""
        return note.removeprefix(explanation.assessment["note"] or "").strip() or None

    for life in explanation.safe_lives:
        governs = " (governs)" if life["method"] == explanation.assessment["governing"] else ""
        now, before = cell_text(life["safe_life"]), cell_text(life["before"])
        moved = f", before {before}" if before and before != now else ""
        _heading(f"{life['method']}{governs}: {now or 'no life'}{moved}")
        for step in [*life["steps"], *filter(None, [own_note(life)])]:
            _item(step)
    plan = [explanation.inspection_plan] if explanation.inspection_plan else []
    for title, rows in (
        ("Failure forecasts", explanation.forecasts),
        ("Economic lives", explanation.economic_lives),
        ("Inspection plan", plan),
    ):
        if rows:
            _heading(title)
        for row in rows:
            _item(_fields(row | {"note": own_note(row)}))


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
