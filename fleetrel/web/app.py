"""Putting the application together, and serving it."""

import socket
import ssl
from collections.abc import Callable
from dataclasses import replace

import uvicorn
from fastapi import Depends, FastAPI
from starlette.exceptions import HTTPException
from starlette.staticfiles import StaticFiles

from fleetrel.environment import Environment
from fleetrel.errors import FleetrelError, InputError
from fleetrel.intake.files.frames import copy_on_write
from fleetrel.web import board, engineer, entrance, results, styling, tables, users
from fleetrel.web.accounts import Accounts
from fleetrel.web.api import description, reading, writing
from fleetrel.web.clerk import entering, imports, records, uploads
from fleetrel.web.failures import EXPECTED, answer_failure
from fleetrel.web.guard import Guard
from fleetrel.web.rendering import url
from fleetrel.web.site import Site
from fleetrel.web.visitors import require_form_token

_ROUTERS = (
    board.router,
    engineer.router,
    entrance.router,
    results.router,
    styling.router,
    tables.router,
    entering.router,
    records.router,
    uploads.router,
    imports.router,
    users.router,
    description.router,
    reading.router,
    writing.router,
)


def make_app(site: Site, accounts: Accounts) -> FastAPI:
    """The application at `site`, for the users of `accounts`."""
    app = FastAPI(
        openapi_url=None,  # the API describes itself, and FastAPI's pages load others' scripts
        redirect_slashes=False,
        dependencies=[Depends(require_form_token)],
    )
    app.state.site, app.state.accounts = site, accounts
    app.state.boards = board.Boards()
    app.add_middleware(Guard, site=site)
    for failure in HTTPException, *EXPECTED:
        app.add_exception_handler(failure, answer_failure)
    for router in _ROUTERS:
        app.include_router(router)
    app.mount("/static", StaticFiles(packages=[("fleetrel.web", "static")]))
    return app


def serve(environment: Environment, site: Site, announce: Callable[[str], None]) -> None:
    """Serve until told to stop. Port 0 takes any that is free.

    `announce` is given the address to open, with the owner's token if there is one.
    """
    # pandas 2.2 has that option for the whole process, so one upload must not end it for another.
    with _listen(site) as listener, copy_on_write():
        site = replace(site, port=listener.getsockname()[1])
        accounts = Accounts(environment, site.query_seconds)
        config = uvicorn.Config(
            make_app(site, accounts),
            ssl_certfile=site.cert,
            ssl_keyfile=site.key,
            proxy_headers=site.proxy is not None,
            forwarded_allow_ips=list(site.proxy_addresses),
            access_log=False,  # it would have the owner's token
            log_config=None,
            server_header=False,
            ws="none",
            lifespan="off",
            limit_concurrency=1000,
            timeout_graceful_shutdown=5,
        )
        try:
            config.load()
        except (OSError, ssl.SSLError) as error:
            raise InputError(f"the certificate or its key cannot be read: {error}") from None
        token = accounts.owner_token
        announce(site.url + (url("/sign-in", token=token) if token else "/"))
        try:
            uvicorn.Server(config).run([listener])
        finally:
            accounts.close()


def _listen(site: Site) -> socket.socket:
    family = socket.AF_INET6 if ":" in site.host else socket.AF_INET
    try:
        listener = socket.create_server((site.host, site.port), family=family)
    except OSError as error:
        raise FleetrelError(f"cannot listen on {site.host}:{site.port}: {error.strerror}") from None
    # Connections inherit it. Without it, a page's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
