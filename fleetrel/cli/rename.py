"""The command that gives an aircraft a new tail."""

from typing import Annotated

import typer

from fleetrel.cli.context import database
from fleetrel.cli.output import say


def rename(
    fleet: Annotated[str, typer.Argument(help="The aircraft's fleet.")],
    old: Annotated[str, typer.Argument(help="The tail that it has had until now.")],
    new: Annotated[str, typer.Argument(help="Its new tail.")],
    merge: Annotated[
        bool,
        typer.Option("--merge", help="NEW exists, but is the same airframe: join their records."),
    ] = False,
) -> None:
    """Give an aircraft a new tail, keeping all its records.

    Records that name the old tail still reach it, until another aircraft takes that tail.

    Example: fleetrel rename trainers N401 C-GXYZ
    """
    from fleetrel.store.rename import rename_aircraft

    with database().begin() as connection:
        done = rename_aircraft(connection, fleet, old, new, merge=merge)
    say(f"{done.former_tail} is now {done.tail}, with {done.flight_hours:,.1f} flight hours.")
    if done.merged:
        entered = done.entered_service or "an unknown date"
        until = f"retired on {done.retired_on}" if done.retired_on else "is not retired"
        say(f"The two aircraft are one. It entered service on {entered}, and {until}.")
