"""Signing in and out, and the health check."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import PlainTextResponse, RedirectResponse

from fleetrel.web.accounts import Account, Accounts, NotSignedInError
from fleetrel.web.failures import status_and_cause
from fleetrel.web.rendering import page, see
from fleetrel.web.visitors import Reader, admit, client_address, cookie_name

router = APIRouter(include_in_schema=False)

# A path on this site. Browsers take //host and /\host for another site.
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


@router.get("/healthz")
async def health() -> Response:
    """That the server answers, and nothing of any fleet."""
    return PlainTextResponse("ok\n")


@router.get("/sign-in")
def sign_in_page(
    request: Request, back_to: Annotated[str, Query(alias="next")] = "/", token: str | None = None
) -> Response:
    """The form. With the owner's `token`, sign in at once, and take it out of the address bar."""
    if token is None:
        return _form(request, back_to)
    try:
        return _enter(request, request.app.state.accounts.by_token(token), back_to)
    except NotSignedInError as refusal:
        return _form(request, back_to, refusal=refusal)


@router.post("/sign-in")
def sign_in(
    request: Request,
    user: Annotated[str, Form()] = "",
    password: Annotated[str, Form()] = "",
    back_to: Annotated[str, Form(alias="next")] = "/",
) -> Response:
    """Have the database check the password."""
    accounts: Accounts = request.app.state.accounts
    try:
        account = accounts.by_password(user.strip(), password, client_address(request))
        return _enter(request, account, back_to)
    except NotSignedInError as refusal:
        return _form(request, back_to, user, refusal)


@router.post("/sign-out")
def sign_out(request: Request, _: Reader) -> Response:
    """End this browser's session."""
    request.app.state.accounts.end_session(request.cookies.get(cookie_name(request), ""))
    return see("/sign-in")


def _form(
    request: Request, back_to: str, user: str = "", refusal: NotSignedInError | None = None
) -> Response:
    status, cause = status_and_cause(refusal) if refusal else (200, None)
    has_token = request.app.state.accounts.owner_token is not None
    values = {"back_to": back_to, "user": user, "cause": cause, "has_token": has_token}
    return page(request, "sign_in.html", status, title="Sign in", **values)


def _enter(request: Request, account: Account, back_to: str) -> Response:
    accounts: Accounts = request.app.state.accounts
    admit(accounts, account)
    accounts.end_session(request.cookies.get(cookie_name(request), ""))
    response = RedirectResponse(back_to if _OWN_PATH.fullmatch(back_to) else "/", 303)
    response.set_cookie(
        cookie_name(request),
        accounts.begin_session(account),
        httponly=True,
        secure=request.app.state.site.is_encrypted,
        samesite="lax",  # a link in an alert must arrive signed in
    )
    return response
