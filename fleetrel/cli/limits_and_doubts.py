"""Limits and doubts as both `status` and `explain` print them."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from fleetrel.analysis.notes import note_of
from fleetrel.cli.output import Row, paragraph, show
from fleetrel.text import listed

if TYPE_CHECKING:
    from fleetrel.assess.analyses.register import Doubt
    from fleetrel.views.limits import NamedLimit


def limit_sentence(limit: "NamedLimit", tails: Sequence[str] | None) -> str:
    """A limit with its source, and the `tails` that it binds unless those are None."""
    reference = f" ({limit.reference})" if limit.reference else ""
    binds = "" if tails is None else f" It binds {listed(tails) or 'no aircraft'}."
    # The warnings tell how an approved life stands, and a risk limit's text has its caveat.
    note = "" if limit.source in ("approved", "risk") else note_of(limit.notes) or ""
    return f"Limit, {limit.title}: {limit.text}{reference}.{binds} {note}".rstrip()


def limit_records(
    limits: Sequence["NamedLimit"], bound_by: Callable[["NamedLimit"], Sequence[str] | None]
) -> list[Row]:
    """The limits as JSON. `bound_by` gives the tails that a limit binds, or None if not known."""
    return [
        {
            "source": limit.source,
            "name": limit.name,
            "figures": [figure._asdict() for figure in limit.figures],
            "reference": limit.reference,
            "notes": [note._asdict() for note in limit.notes],
            "binds": bound_by(limit),
        }
        for limit in limits
    ]


def doubt_record(fleet: str, doubt: "Doubt") -> Row:
    """A doubt of `fleet` as JSON, with the command that confirms it if there is one to give."""
    from fleetrel.views.doubts import confirm_command

    command = None if doubt.is_confirmed else confirm_command(fleet, doubt)
    return asdict(doubt) | {"command": command}


def print_doubt(fleet: str | None, doubt: "Doubt", locations: Sequence[str] = ()) -> None:
    """Print an open doubt. With no `fleet`, the command that confirms it is left out."""
    from fleetrel.views.doubts import confirm_command

    where = f" ({listed(locations)})" if locations else ""
    paragraph(f"{doubt.doubt}{where}: {doubt.message}", indent=2)
    paragraph(f"Meanwhile: {doubt.assumed}", indent=4)
    paragraph(f"To settle it: {doubt.to_settle}", indent=4)
    if command := fleet and confirm_command(fleet, doubt):
        show(f"      {command}")  # not wrapped, so that it can be pasted
