"""The owner's page of users and their roles."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response

from fleetrel.errors import FleetrelError
from fleetrel.store import access
from fleetrel.web.failures import status_and_cause
from fleetrel.web.rendering import page, see
from fleetrel.web.visitors import Owner, Visitor

router = APIRouter(include_in_schema=False)


@router.get("/users")
def users(request: Request, visitor: Owner) -> Response:
    """Everyone who has a role."""
    return _page(request, visitor)


@router.post("/users")
def grant(
    request: Request,
    visitor: Owner,
    role: Annotated[access.Role | Literal["none"], Form()],
    user: Annotated[str, Form()] = "",
    password: Annotated[str, Form()] = "",
) -> Response:
    """Add a user, or change a role or a password. An empty password leaves it as it is."""
    user = user.strip()
    try:
        with visitor.engine.begin() as connection:
            created = access.ensure_user(connection, user, create=role != "none")
            access.grant(connection, user, access.ROLES.get(role))
            if password or created:
                access.set_password(connection, user, password)
        if password:
            access.disconnect(visitor.engine, user)
    except FleetrelError as refusal:
        return _page(request, visitor, user, *status_and_cause(refusal))
    visitor.tell(f"{user} now has {'no role' if role == 'none' else f'the role {role}'}.")
    return see("/users")


def _page(
    request: Request, visitor: Visitor, user: str = "", status: int = 200, cause: str | None = None
) -> Response:
    with visitor.engine.connect() as connection:
        roles = dict(sorted(access.granted_roles(connection).items()))
    values = {"roles": roles, "user": user, "cause": cause, "least": access.SHORTEST_PASSWORD}
    return page(request, "users.html", status, title="Users", **values)
