"""Who is asking. A route names the least role that it needs by the type of its visitor.

That is only to give a plain answer. The database would refuse the same, as it knows the user.
"""

import base64
import hmac
from dataclasses import dataclass
from typing import Annotated, Any, get_args

from fastapi import Depends, HTTPException, Request
from sqlalchemy import Engine
from starlette.requests import HTTPConnection

from fleetrel.store.access import Standing, own_standing
from fleetrel.web.accounts import Account, Accounts, NotSignedInError, Session

_RANKS: tuple[Standing, ...] = get_args(Standing)


@dataclass(frozen=True)
class Visitor:
    """A database user. `engine` connects as that user. A program has no `session`."""

    name: str
    role: Standing
    engine: Engine
    session: Session | None

    def may(self, role: Standing) -> bool:
        """Whether it has that role, or one that includes it."""
        return _RANKS.index(self.role) >= _RANKS.index(role)

    def tell(self, notice: str) -> None:
        """Have its next page begin with this."""
        if self.session:
            self.session.notices.append(notice)


def cookie_name(request: HTTPConnection) -> str:
    """Browsers send a host's cookies to all its ports, so each server has a name of its own."""
    site = request.app.state.site
    return f"{'__Host-' if site.is_encrypted else ''}fleetrel-{site.port}"


def client_address(request: HTTPConnection) -> str:
    """Where a request comes from, as a declared proxy has it if there is one."""
    return request.client.host if request.client else ""


def identify(request: HTTPConnection) -> Visitor:
    """The visitor, by its Authorization header or else its cookie. Raises NotSignedInError."""
    accounts: Accounts = request.app.state.accounts
    scheme, _, value = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return admit(accounts, accounts.by_token(value))
    if scheme.lower() == "basic":
        try:
            user, _, password = base64.b64decode(value, validate=True).decode().partition(":")
        except ValueError:
            raise NotSignedInError("The Authorization header cannot be read.") from None
        return admit(accounts, accounts.by_password(user, password, client_address(request)))
    session = accounts.session(request.cookies.get(cookie_name(request), ""))
    return admit(accounts, session.account, session)


def admit(accounts: Accounts, account: Account, session: Session | None = None) -> Visitor:
    """Ask the database what the user may do now. One who may do nothing is signed out."""
    try:
        with account.engine.connect() as connection:
            name, role = own_standing(connection)
        if role is None:
            raise NotSignedInError("This user has no role. The database's owner can grant one.")
    except NotSignedInError:
        accounts.shut_out(account)
        raise
    return Visitor(name, role, account.engine, session)


async def require_form_token(request: Request) -> None:
    """A browser's write must carry its session's token, which another site cannot know."""
    visitor: Visitor | None = getattr(request.state, "visitor", None)
    if request.method in ("GET", "HEAD") or visitor is None or visitor.session is None:
        return
    # A browser asks this server's leave before it sends JSON from another site, and gets none.
    if request.headers.get("content-type", "").partition(";")[0].strip() == "application/json":
        return
    given = request.headers.get("x-form-token") or (await request.form()).get("form_token")
    expected = visitor.session.form_token.encode()
    if not (isinstance(given, str) and hmac.compare_digest(given.encode(), expected)):
        raise HTTPException(403, "This form is from another session. Open its page again.")


def _at_least(role: Standing) -> Any:
    async def visitor_with_role(request: Request) -> Visitor:
        visitor: Visitor = request.state.visitor
        if not visitor.may(role):
            needs = "the database's owner" if role == "owner" else f"the role {role}"
            raise HTTPException(403, f"This needs {needs}, and {visitor.name} is {visitor.role}.")
        return visitor

    return Depends(visitor_with_role)


Reader = Annotated[Visitor, _at_least("reader")]
Logger = Annotated[Visitor, _at_least("logger")]
Engineer = Annotated[Visitor, _at_least("engineer")]
Owner = Annotated[Visitor, _at_least("owner")]
