"""What the engineer's pages share."""

from typing import Annotated, NamedTuple

from fastapi import Form, Request, Response

from fleetrel.errors import FleetrelError, InputError
from fleetrel.web.failures import status_and_cause
from fleetrel.web.rendering import fleet_names, page, see
from fleetrel.web.visitors import Visitor

# Empty by default, so that the rule that needs it says what is missing, beside the form.
Text = Annotated[str, Form()]


class Refusal(NamedTuple):
    """The HTTP status of a form's page, and why the form was refused, if it was."""

    status: int = 200
    cause: str | None = None


NO_REFUSAL = Refusal()


def refusal_of(failure: Exception) -> Refusal:
    """For an error that is EXPECTED. One that is no fault of the input is a conflict."""
    status, cause = status_and_cause(failure)
    is_conflict = isinstance(failure, FleetrelError) and not isinstance(failure, InputError)
    return Refusal(409 if is_conflict else status, cause)


def which_fleet(request: Request, visitor: Visitor, title: str) -> Response:
    """For a page that was asked for with no fleet: go on with the only one, or offer them all."""
    names = fleet_names(visitor.engine)
    if len(names) == 1:
        return see(request.scope["path"], fleet=names[0])
    return page(request, "which_fleet.html", title=title)
