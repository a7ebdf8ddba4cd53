"""A fleet's doubts and decisions. Anyone reads them, and an engineer decides."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from sqlalchemy import Connection

from fleetrel.store import decisions
from fleetrel.store.connection import one_snapshot
from fleetrel.store.queries import fetch
from fleetrel.views.doubts import kinds_to_correct, open_doubts
from fleetrel.views.status import read_statuses
from fleetrel.web.engineer.shared import NO_REFUSAL, Refusal, Text, refusal_of, which_fleet
from fleetrel.web.failures import EXPECTED
from fleetrel.web.reading import found
from fleetrel.web.rendering import page, see
from fleetrel.web.visitors import Engineer, Reader, Visitor

router = APIRouter(include_in_schema=False)

_TITLE = "Doubts and decisions"
_SHOWN = 50  # doubts on a page, and decisions
_DECISIONS = """
    SELECT * FROM public.decisions WHERE fleet = :fleet AND kind <> 'withdraw'
    ORDER BY state <> 'in_force', kind = 'confirm', decision_id DESC"""
_WITHDRAWALS = "SELECT * FROM public.decisions WHERE fleet = :fleet AND kind = 'withdraw'"
_ARTICLES = "SELECT DISTINCT article FROM public.test_articles WHERE fleet = :fleet ORDER BY 1"

First = Annotated[int, Query(ge=0)]


@router.get("/doubts")
def doubts(
    request: Request,
    visitor: Reader,
    fleet: str | None = None,
    code: str | None = None,
    first: First = 0,
    first_decision: First = 0,
) -> Response:
    """The open doubts, or those of one `code`, from the `first` on, and then the decisions."""
    if not fleet:
        return which_fleet(request, visitor, _TITLE)
    return _page(request, visitor, fleet, code=code, first=first, first_decision=first_decision)


@router.post("/doubts/confirm")
def confirm(
    request: Request, visitor: Engineer, fleet: str, doubt: Text = "", reason: Text = ""
) -> Response:
    """The record behind a doubt is right."""
    typed = {"form": doubt, "reason": reason}
    return _decide(
        request,
        visitor,
        fleet,
        "confirms",
        typed,
        lambda c: decisions.confirm(c, fleet, doubt, reason),
    )


@router.post("/doubts/exclude-finding")
def exclude_finding(
    request: Request,
    visitor: Engineer,
    fleet: str,
    date: Annotated[dt.date, Form()],
    location: Text = "",
    tail: Text = "",
    reason: Text = "",
) -> Response:
    """Leave an aircraft's findings of one day out of the fit."""

    def exclude(connection: Connection) -> decisions.Decided:
        return decisions.exclude_finding(connection, fleet, location, tail, date, reason)

    typed = {"form": "finding", "location": location, "tail": tail, "date": date, "reason": reason}
    return _decide(request, visitor, fleet, "excludes", typed, exclude)


@router.post("/doubts/exclude-test")
def exclude_test(
    request: Request,
    visitor: Engineer,
    fleet: str,
    location: Text = "",
    article: Text = "",
    reason: Text = "",
) -> Response:
    """Leave a test article out of the fit."""

    def exclude(connection: Connection) -> decisions.Decided:
        return decisions.exclude_article(connection, fleet, location, article.strip(), reason)

    typed = {"form": "test", "location": location, "article": article, "reason": reason}
    return _decide(request, visitor, fleet, "excludes", typed, exclude)


@router.post("/doubts/withdraw")
def withdraw(
    request: Request,
    visitor: Engineer,
    fleet: str,
    decision: Annotated[int, Form(ge=1, lt=2**63)],
    reason: Text = "",
) -> Response:
    """End a decision."""

    def end(connection: Connection) -> decisions.Decided:
        return decisions.withdraw(connection, fleet, decision, reason)

    return _decide(request, visitor, fleet, "withdraws", {"form": decision, "reason": reason}, end)


def _decide(
    request: Request,
    visitor: Visitor,
    fleet: str,
    verb: str,
    typed: Mapping[str, object],
    decide: Callable[[Connection], decisions.Decided],
) -> Response:
    try:
        with visitor.engine.begin() as connection:
            decided = decide(connection)
    except EXPECTED as failure:
        return _page(request, visitor, fleet, refusal_of(failure), typed)
    visitor.tell(f"Decision {decided.decision_id} {verb}: {decided.subject}")
    return see("/doubts", fleet=fleet)


def _page(
    request: Request,
    visitor: Visitor,
    fleet: str,
    refusal: Refusal = NO_REFUSAL,
    typed: Mapping[str, object] | None = None,
    *,
    code: str | None = None,
    first: int = 0,
    first_decision: int = 0,
) -> Response:
    """`typed` has what was entered in a form that was refused, and names that `form`."""
    with found(), visitor.engine.connect() as connection, one_snapshot(connection):
        statuses = read_statuses(connection, fleet)
        taken = fetch(connection, _DECISIONS, fleet=fleet)
        withdrawals = fetch(connection, _WITHDRAWALS, fleet=fleet)
        articles = [row["article"] for row in fetch(connection, _ARTICLES, fleet=fleet)]
    every = open_doubts(statuses)
    return page(
        request,
        "open_doubts.html",
        refusal.status,
        title=_TITLE,
        fleet=fleet,
        cause=refusal.cause,
        typed=typed or {},
        statuses=statuses,
        codes=Counter(each.doubt.code for each in every),
        code=code,
        doubts=[each for each in every if code in (None, each.doubt.code)],
        confirmed={row["doubt"]: row for row in taken if row["state"] == "in_force"},
        kinds_to_correct=kinds_to_correct,
        decisions=taken,
        withdrawals={row["withdraws"]: row for row in withdrawals},
        articles=articles,
        first=first,
        first_decision=first_decision,
        shown=_SHOWN,
    )
