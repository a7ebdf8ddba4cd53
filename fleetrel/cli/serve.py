"""The command that serves the web application."""

from pathlib import Path
from typing import Annotated

import typer

from fleetrel.cli.context import close_databases, database
from fleetrel.cli.output import say, show
from fleetrel.environment import read_environment


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    cert: Annotated[Path | None, typer.Option(help="A TLS certificate, as PEM.")] = None,
    key: Annotated[Path | None, typer.Option(help="Its key, if that is a file apart.")] = None,
    name: Annotated[
        list[str] | None, typer.Option(help="A host name that people use. May be repeated.")
    ] = None,
    proxy: Annotated[
        str | None, typer.Option(metavar="URL", help="The address of a proxy that stands in front.")
    ] = None,
    proxy_address: Annotated[
        list[str] | None,
        typer.Option(help="An address or network that it connects from.  [default: loopback]"),
    ] = None,
    query_seconds: Annotated[
        float, typer.Option(min=0.001, max=86_400, help="The longest that a query may run.")
    ] = 60,
) -> None:
    """Serve the pages and the JSON API, and print the address to open.

    On the embedded database that address has the owner's token. Results follow the records only
    while workers run, as after `fleetrel up`. Any host but loopback needs --cert or --proxy.

    Example: fleetrel serve --port 8080
    """
    from fleetrel.web.site import Site

    proxies = tuple(proxy_address or Site.proxy_addresses)
    site = Site(host, port, cert, key, tuple(name or ()), proxy, proxies, query_seconds)

    from fleetrel.web import app
    from fleetrel.workers.logs import set_up_logging

    environment = read_environment()
    set_up_logging(environment)
    database()  # so that a wrong URL or schema is seen at once
    close_databases()

    def announce(address: str) -> None:
        if not (environment.database_url or environment.expects_workers()):
            say("No workers are running, so changes will stay stale: run `fleetrel up --detach`.")
        say("Open this address. Ctrl-C stops the server.")
        show(address)

    app.serve(environment, site, announce)
