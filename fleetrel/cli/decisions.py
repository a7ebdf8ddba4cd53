"""The commands by which an engineer settles doubts and approves limits."""

import datetime as dt
from typing import TYPE_CHECKING, Annotated

import typer

from fleetrel.cli.context import database
from fleetrel.cli.output import say, show
from fleetrel.errors import InputError

if TYPE_CHECKING:
    from fleetrel.store.decisions import Decided

Reason = Annotated[str, typer.Option("--reason", help="Why. It stays on record with your name.")]


def confirm(
    fleet: str,
    doubt: Annotated[str, typer.Argument(help="The doubt's key, as status shows it.")],
    reason: Reason,
) -> None:
    """Settle a doubt: the record is right, and counts as written.

    The confirmation lapses if the record changes.

    Example: fleetrel confirm trainer 3fa85c21 --reason "Checked against the logbook"
    """
    from fleetrel.store import decisions

    with database().begin() as connection:
        decided = decisions.confirm(connection, fleet, doubt, reason)
    _tell("confirms", decided)


def exclude(
    fleet: str,
    location: str,
    reason: Reason,
    tail: Annotated[str | None, typer.Option(help="The aircraft of the finding.")] = None,
    date: Annotated[
        dt.datetime | None, typer.Option(formats=["%Y-%m-%d"], help="The date of the finding.")
    ] = None,
    article: Annotated[str | None, typer.Option(help="A test article, in place of those.")] = None,
) -> None:
    """Leave a finding or a test out of the fit. A cracked aircraft stays cracked.

    Results then show the life with it and without. The exclusion lapses if the record changes.

    Example: fleetrel exclude trainer wing --tail N12 --date 2024-05-02 --reason "Bird strike"
    """
    from fleetrel.store import decisions

    with database().begin() as connection:
        if tail is not None and date and article is None:
            decided = decisions.exclude_finding(
                connection, fleet, location, tail, date.date(), reason
            )
        elif article is not None and tail is None and not date:
            decided = decisions.exclude_article(connection, fleet, location, article, reason)
        else:
            raise InputError("give --tail and --date for a finding, or --article for a test")
    _tell("excludes", decided)


def approve(
    fleet: str,
    location: str,
    reason: Reason,
    life: Annotated[
        float | None,
        typer.Option(help="The limit, in the unit of the basis. Default: the governing life."),
    ] = None,
) -> None:
    """Freeze a location's limit. It then falls by itself, and rises only by another approval.

    Example: fleetrel approve trainer wing --life 5000 --reason "Report SR-12, issue 3"
    """
    from fleetrel.store import decisions

    with database().begin() as connection:
        decided = decisions.approve(connection, fleet, location, life, reason)
    _tell("approves", decided)


def withdraw(
    fleet: str,
    decision: Annotated[int, typer.Argument(min=1, max=2**63 - 1, help="The decision's number.")],
    reason: Reason,
) -> None:
    """End a confirmation, an exclusion or an approval. It stays in the view decisions.

    Example: fleetrel withdraw trainer 12 --reason "The logbook was misread"
    """
    from fleetrel.store import decisions

    with database().begin() as connection:
        decided = decisions.withdraw(connection, fleet, decision, reason)
    _tell("withdraws", decided)


def _tell(verb: str, decided: "Decided") -> None:
    show(f"Decision {decided.decision_id} {verb}: {decided.subject}")
    say("Results are stale until workers, or `fleetrel assess`, have taken it in.")
