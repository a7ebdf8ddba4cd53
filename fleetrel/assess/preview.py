"""What new settings would do to each life and each aircraft, with nothing stored."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from sqlalchemy import Connection, Engine, select, text

from fleetrel.assess.analyses.aircraft import AircraftStatus, aircraft_statuses
from fleetrel.assess.analyses.limits import Limit, limits
from fleetrel.assess.analyses.lives import open_doubts, safe_lives
from fleetrel.assess.analyses.register import Doubt
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.snapshot import read_inputs
from fleetrel.errors import InputError
from fleetrel.store.models import Fleet, Location

Changes = TypeVar("Changes")


@dataclass(frozen=True)
class Outlook:
    """A location under one set of settings. `lives` are by method, in `unit`."""

    unit: str
    lives: Mapping[str, float | None]
    limits: tuple[Limit, ...]
    aircraft: Mapping[str, AircraftStatus]
    doubts: tuple[Doubt, ...]


@dataclass(frozen=True)
class Preview(Generic[Changes]):
    """`locations` has each one that would change, before and after.

    Before is None for a new location, or one whose present settings are not valid.
    `removed` has the names of those that would go.
    """

    changes: Changes
    locations: Mapping[str, tuple[Outlook | None, Outlook]]
    removed: tuple[str, ...]


def preview(
    engine: Engine, fleet: str, change: Callable[[Connection], Changes]
) -> Preview[Changes]:
    """Make `change` to the settings of `fleet` in a transaction that is then rolled back.

    Both sides are computed from the same records, so stale results do not blur the comparison.
    """
    with engine.connect() as connection:
        connection.execute(text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"))
        before = _inputs(connection, fleet)
        changes = change(connection)
        connection.execute(text("SET CONSTRAINTS ALL IMMEDIATE"))  # whatever a commit would refuse
        after = _inputs(connection, fleet)
        connection.rollback()
    locations = {
        name: (_outlook(before[name]) if name in before else None, _outlook(inputs))
        for name, inputs in after.items()
        if before.get(name) != inputs
    }
    return Preview(changes, locations, tuple(name for name in before if name not in after))


def _inputs(connection: Connection, fleet: str) -> dict[str, Inputs]:
    query = select(Location.id, Location.name).join(Fleet).where(Fleet.name == fleet)
    found = {}
    for location_id, name in connection.execute(query.order_by(Location.name)).all():
        try:
            found[name] = read_inputs(connection, location_id).inputs
        except InputError:
            continue  # settings spoilt by SQL, which the new ones may be about to mend
    return found


def _outlook(inputs: Inputs) -> Outlook:
    evaluation = Evaluation(inputs)
    return Outlook(
        inputs.location.basis,
        {life.method: life.safe_life for life in evaluation.of(safe_lives)},
        evaluation.of(limits),
        {status.tail: status for status in evaluation.of(aircraft_statuses)},
        tuple(evaluation.of(open_doubts)),
    )
