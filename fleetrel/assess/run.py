"""One location's pending work, from taking its lock to storing its results."""

import logging
import time
from dataclasses import dataclass
from functools import partial

from sqlalchemy import Connection, Engine

from fleetrel.assess.definitions import evaluate
from fleetrel.assess.latest import recalled
from fleetrel.assess.parallel import in_parallel
from fleetrel.assess.persist import earlier_result, store_assessment
from fleetrel.assess.plans.saved import refresh_plans
from fleetrel.assess.snapshot import read_snapshot
from fleetrel.errors import FleetrelError
from fleetrel.store import revisions, work
from fleetrel.store.connection import explain_failure
from fleetrel.store.queries import require_fleet
from fleetrel.version import program_version

log = logging.getLogger("fleetrel")


@dataclass(frozen=True)
class Attempt:
    """One try at a location.

    `assessment_id` is None if it failed, or if the latest assessment already said the same.
    """

    fleet: str
    location: str
    assessment_id: int | None
    error: str | None
    seconds: float

    @property
    def outcome(self) -> str:
        """How it ended, in a few words."""
        if self.error:
            return f"failed: {self.error}"
        return f"assessment {self.assessment_id}" if self.assessment_id else "unchanged"


def assess_location(
    engine: Engine, location_id: int, *, by_hand: bool = False, megabytes: float = 800
) -> Attempt | None:
    """Do a location's pending work. None if there was none, or another worker is doing it.

    `by_hand` waits for that other worker, and tries even a location that keeps failing.
    The process remembers as many locations for their next runs as fit in `megabytes`.
    """
    # The lock comes before the snapshot, or this run could overwrite a later one's results.
    with (
        engine.connect() as connection,
        work.location_lock(connection, location_id, wait=by_hand) as locked,
    ):
        if not locked:
            return None
        with connection.begin():
            revisions.require_current(connection)
        location = work.begin_attempt(connection, location_id, capped=not by_hand)
        return _attempt(connection, location, megabytes) if location else None


def assess_pending(
    engine: Engine, fleet: str | None = None, *, rebuild: bool = False, may_fork: bool = False
) -> list[Attempt]:
    """Do the pending work here and now. With `rebuild`, start from every record.

    Results of an earlier day or of another release count as work: there may be no scheduler.
    `may_fork` shares the locations among processes, which only a command should do.
    Saved plans follow. One that has no result says why in its views, and is no failure here.
    """
    with engine.begin() as connection:
        require_fleet(connection, fleet)
        if rebuild:
            work.request_rebuild(connection, fleet=fleet)
        else:
            work.request_todays_rebuild(connection, fleet)
            work.request_rebuild(connection, fleet=fleet, unless_made_by=program_version())
        locations = work.pending_locations(connection, fleet)
    assess = partial(assess_location, engine, by_hand=True)
    attempts = in_parallel(engine, assess, locations) if may_fork else [*map(assess, locations)]
    refresh_plans(engine, fleet)
    with engine.begin() as connection:
        work.announce(connection)  # a worker may have found a lock held, and left its task
    return [attempt for attempt in attempts if attempt]


def require_success(attempts: list[Attempt]) -> None:
    """Raise, with a line for each, if any of `attempts` failed."""
    if failed := [attempt for attempt in attempts if attempt.error]:
        raise FleetrelError("\n".join(f"{a.fleet}/{a.location} {a.outcome}" for a in failed))


def _attempt(connection: Connection, location: work.NamedLocation, megabytes: float) -> Attempt:
    started = time.perf_counter()
    assessment_id = error = None
    try:
        assessment_id = _assess(connection, location.location_id, megabytes)
    except Exception as failure:
        if connection.invalidated:
            raise  # the lock went with the connection, so nothing more may be written
        known = failure if isinstance(failure, FleetrelError) else explain_failure(failure)
        if known is None:
            log.exception("fleet=%r location=%r crashed", location.fleet, location.location)
        error = str(known) if known else f"{type(failure).__name__}: {failure}"
        with connection.begin():
            work.record_failure(connection, location.location_id, error)
    return Attempt(
        location.fleet, location.location, assessment_id, error, time.perf_counter() - started
    )


def _assess(connection: Connection, location_id: int, megabytes: float) -> int | None:
    with recalled(connection.engine, location_id, megabytes) as known:
        snapshot = read_snapshot(connection, location_id, known)
        latest = snapshot.latest

        def earlier(key: str) -> object:
            return known.reusable.get(key) or earlier_result(connection, location_id, latest, key)

        evaluation = evaluate(snapshot.inputs, earlier, known.memory)
        known.reusable, known.aircraft = evaluation.reusable, len(snapshot.inputs.airframes)
        with connection.begin():
            assessment_id = store_assessment(
                connection, location_id, evaluation, snapshot, known.memory
            )
            work.finish(connection, location_id, snapshot.pending)
    return assessment_id
