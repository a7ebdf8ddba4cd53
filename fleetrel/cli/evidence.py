"""Commands that show how a result came about, and that it still does."""

from dataclasses import asdict
from typing import Annotated

import typer

from fleetrel.cli.context import FleetOption, database
from fleetrel.cli.output import Format, FormatOption, print_json, print_rows, say
from fleetrel.errors import FleetrelError

AssessmentOption = Annotated[
    int | None,
    typer.Option("--assessment", metavar="ID", min=1, max=2**63 - 1, help="This assessment."),
]


def explain(
    fleet: str,
    location: str,
    assessment: AssessmentOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Show how an assessment came about.

    Its limits, doubts and decisions, its settings and life data, the steps to each number, and what
    changed since the one before. By default the latest. As CSV it is the life data alone.

    Example: fleetrel explain trainer wing-root
    """
    from fleetrel.assess.analyses.life_data import LifeRow
    from fleetrel.cli.explanation import as_json, print_explanation
    from fleetrel.views import explain as stored

    explanation = stored.explain(database(), fleet, location, assessment)
    if format is Format.json:
        print_json(as_json(explanation))
    elif format is Format.csv:
        rows = [life._asdict() for life in explanation.assessment.life_data]
        print_rows(rows, format, LifeRow._fields)
    else:
        print_explanation(explanation)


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
