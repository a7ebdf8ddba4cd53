"""Commands that let other people in."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from fleetrel.cli.context import database
from fleetrel.cli.output import say, show
from fleetrel.environment import Environment, read_environment
from fleetrel.errors import InputError


class Role(StrEnum):
    """What `grant` takes: one of the store's roles, or none."""

    reader = "reader"
    logger = "logger"
    engineer = "engineer"
    none = "none"


def grant(
    user: Annotated[str, typer.Argument(help="A database user; created if there is none.")],
    role: Annotated[Role, typer.Argument(help="The role, in place of any that the user had.")],
    password: Annotated[
        bool, typer.Option("--password", help="Set its password, from a prompt or standard input.")
    ] = False,
) -> None:
    """Let a user read, also log records, or also change settings.

    Example: fleetrel grant records_office logger --password
    """
    from fleetrel.store import access

    secret, engine = _read_password(user) if password else None, database()
    with engine.begin() as connection:
        created = access.ensure_user(connection, user, create=role is not Role.none)
        access.grant(connection, user, access.ROLES.get(role))
        if secret is not None:
            access.set_password(connection, user, secret)
    if password:
        access.disconnect(engine, user)
    elif created:
        say(f"Created the user {user} with no password; run this again with --password to set one.")
    say(f"{user} now has {'no role' if role is Role.none else f'the role {role}'}.")
    if role is not Role.none:
        say("With its password, it can sign in to the pages of `fleetrel serve`.")
        say(_way_in_by_sql(read_environment(), user))


def _read_password(user: str) -> str:
    if sys.stdin.isatty():
        prompt = f"Password for {user}"
        return str(typer.prompt(prompt, hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")


def _way_in_by_sql(environment: Environment, user: str) -> str:
    if environment.database_url:
        return "By SQL, it connects to the same server and database as you, under its own name."
    from fleetrel.local.postgres import Postgres

    if address := Postgres(environment.home).tcp_url(user):
        return f"By SQL, it connects to {address}"
    return "For psql or a BI tool, open a loopback port first: `fleetrel port 5433`."


def port(
    number: Annotated[
        str | None, typer.Argument(help="A port, or off. With neither, it shows the present one.")
    ] = None,
) -> None:
    """Let users with passwords reach the embedded database on a loopback TCP port.

    The choice lasts. Changing it restarts the database, which workers ride out.

    Example: fleetrel port 5433
    """
    from fleetrel.local.postgres import Postgres

    environment = read_environment()
    if environment.database_url:
        raise InputError("this is for the embedded database; an outside one has its own port")
    server = Postgres(environment.home)
    if number is not None:
        if number != "off" and not (number.isdecimal() and 0 < int(number) < 2**16):
            raise InputError(f"a port is a number from 1 to 65535, or off, not {number!r}")
        server.set_port(None if number == "off" else int(number))
    database()
    if address := server.tcp_url("USER"):
        show(address)
    elif server.port:
        raise InputError(f"port {server.port} was in use when the database started: set it again")
    else:
        say("The embedded database has no TCP port.")
