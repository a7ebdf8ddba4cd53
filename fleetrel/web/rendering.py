"""Pages from templates, which have the report's templates, filters and charts at hand."""

from functools import cache
from typing import Any
from urllib.parse import urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment
from sqlalchemy import Engine, text

from fleetrel.report.page import templates


def url(path: str, **parameters: object) -> str:
    """An address on this site. Names go in its query, since a tail may hold a slash or be a dot."""
    given = {name: value for name, value in parameters.items() if value is not None}
    return f"{path}?{urlencode(given)}" if given else path


@cache
def environment() -> Environment:
    """The templates of `web/templates`, and then the report's."""
    shared = templates("fleetrel.web")
    shared.globals["url"] = url
    return shared


def fleet_names(engine: Engine) -> list[str]:
    """The name of every fleet, in order."""
    with engine.connect() as connection:
        return list(connection.scalars(text("SELECT fleet FROM public.fleets ORDER BY fleet")))


def page(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    """A whole page. A template that extends `base.html` needs a `title`."""
    visitor = getattr(request.state, "visitor", None)
    session = visitor.session if visitor else None
    notices: list[str] = []
    if session:
        notices, session.notices = session.notices, []
    # A page that reports the database's failure must not wait for it again.
    fleets = fleet_names(visitor.engine) if visitor and status < 500 else []
    only_fleet = fleets[0] if len(fleets) == 1 else None
    common = {
        "visitor": visitor,
        "form_token": session.form_token if session else "",
        "notices": notices,
        "path": request.scope["path"],
        "fleet_name": request.query_params.get("fleet") or only_fleet,
        "fleets": fleets,
    }
    return HTMLResponse(environment().get_template(template).render(common | values), status)


def see(path: str, **parameters: object) -> RedirectResponse:
    """After a write, send the browser to a page, so that a reload writes nothing again."""
    return RedirectResponse(url(path, **parameters), 303)
