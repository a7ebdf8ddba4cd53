"""A fleet's settings: edited as TOML, previewed, and then applied as they were previewed."""

import hashlib
import json
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Request, Response
from sqlalchemy import Connection

from fleetrel.assess.preview import Preview, preview
from fleetrel.errors import FleetrelError, InputError
from fleetrel.intake.apply import store_settings
from fleetrel.intake.settings_file import settings_in_text, text_of_settings
from fleetrel.settings import Settings
from fleetrel.store.queries import fetch, require_fleet
from fleetrel.store.settings import stored_settings
from fleetrel.views import preview as differences
from fleetrel.web.advice import web_wording
from fleetrel.web.engineer.shared import NO_REFUSAL, Refusal, Text, refusal_of, which_fleet
from fleetrel.web.failures import EXPECTED
from fleetrel.web.reading import found
from fleetrel.web.rendering import fleet_names, page, see
from fleetrel.web.visitors import Engineer, Visitor

router = APIRouter(include_in_schema=False)

_NEW_FLEET = """[fleet]
name = ""

# One of these for each fatigue-critical location.
[[location]]
name = ""
basis = "flight_hours"  # or "equivalent_hours", or "flights"
"""
_HISTORY = "SELECT * FROM public.settings_history WHERE fleet = :fleet ORDER BY change_id DESC"


@dataclass(frozen=True)
class Draft:
    """The form. `fleet` is None for a new one. `based_on` is the digest of what was edited."""

    fleet: str | None = None
    text: Text = ""
    based_on: Text = ""
    prune: Annotated[bool, Form()] = False
    reason: Text = ""

    def settings(self) -> Settings:
        """Raises InputError unless the text is valid, and is about this page's fleet."""
        settings = settings_in_text(self.text)
        if self.fleet and settings.fleet.name != self.fleet:
            raise InputError(
                f"this page is for the fleet {self.fleet!r}, and the text names "
                f"{settings.fleet.name!r}. A new fleet has a page of its own"
            )
        return settings

    def digest(self, settings: Settings) -> str:
        """Stands for the whole of the change that a preview shows."""
        return _digest([self.based_on, self.prune, settings.model_dump(mode="json")])

    def store(self, connection: Connection, settings: Settings) -> list[str]:
        """As `store_settings`, unless that would overwrite what the engineer has not seen."""
        name = settings.fleet.name
        stored = stored_settings(connection, name, lock=True)
        if stored and not self.fleet:
            raise InputError(f"there is already a fleet {name!r}: change it on its own page")
        if _digest(stored) != self.based_on:
            raise FleetrelError(
                "someone has changed these settings since they were opened, so nothing was stored. "
                "Your text is kept below. Open the settings again, and make your change there"
            )
        return store_settings(
            connection, settings, prune=self.prune, wording=web_wording, reason=self.reason
        )


Posted = Annotated[Draft, Depends()]


@router.get("/settings")
def present_settings(request: Request, visitor: Engineer, fleet: str | None = None) -> Response:
    """The settings as they are."""
    if not fleet:
        has_fleets = bool(fleet_names(visitor.engine))
        return which_fleet(request, visitor, "Settings") if has_fleets else see("/settings/new")
    with found(), visitor.engine.connect() as connection:
        require_fleet(connection, fleet)
        stored = stored_settings(connection, fleet)
    return _page(request, visitor, Draft(fleet, text_of_settings(stored), _digest(stored)))


@router.get("/settings/new")
def new_fleet(request: Request, visitor: Engineer) -> Response:
    """Settings to start a fleet from."""
    return _page(request, visitor, Draft(None, _NEW_FLEET, _digest({})))


@router.post("/settings/preview")
def preview_settings(request: Request, visitor: Engineer, draft: Posted) -> Response:
    """What the draft would do. Nothing is stored."""
    try:
        settings = draft.settings()
        result = preview(visitor.engine, settings.fleet.name, lambda c: draft.store(c, settings))
    except EXPECTED as failure:
        return _page(request, visitor, draft, refusal_of(failure))
    return _page(request, visitor, draft, result=result, previewed=draft.digest(settings))


@router.post("/settings/apply")
def apply_settings(
    request: Request, visitor: Engineer, draft: Posted, previewed: Text = ""
) -> Response:
    """Store the draft whose preview had the digest `previewed`."""
    try:
        settings = draft.settings()
        if previewed != draft.digest(settings):
            raise InputError("these are not the settings that were previewed: preview them first")
        if not draft.reason.strip():
            raise InputError("a change of settings needs a reason")
        with visitor.engine.begin() as connection:
            draft.store(connection, settings)
    except EXPECTED as failure:
        return _page(request, visitor, draft, refusal_of(failure))
    visitor.tell("The settings are applied. Results are stale until the workers have used them.")
    return see("/settings", fleet=settings.fleet.name)


def _page(
    request: Request,
    visitor: Visitor,
    draft: Draft,
    refusal: Refusal = NO_REFUSAL,
    result: Preview[list[str]] | None = None,
    previewed: str = "",
) -> Response:
    with visitor.engine.connect() as connection:
        history = fetch(connection, _HISTORY, fleet=draft.fleet)
    title = "Settings" if draft.fleet else "A new fleet"
    return page(
        request,
        "settings.html",
        refusal.status,
        title=f"{title}: preview" if result else title,
        cause=refusal.cause,
        draft=draft,
        result=result,
        compared=differences.compare(result) if result else [],
        previewed=previewed,
        applied=history,
    )


def _digest(values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()
