"""Projecting a plan from the database, and keeping the saved ones current."""

import logging
import time
from dataclasses import dataclass
from functools import partial

from sqlalchemy import Connection, Engine

from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.persist import earlier_result
from fleetrel.assess.plans.outputs import PROJECTION, Projection
from fleetrel.assess.plans.projection import FleetEvidence, impossibility, project
from fleetrel.assess.snapshot import read_inputs
from fleetrel.errors import FleetrelError
from fleetrel.settings.parse import validate
from fleetrel.settings.plan import PlanSettings
from fleetrel.store import plans, revisions
from fleetrel.store.access import has_owners_rights
from fleetrel.store.connection import explain_failure, one_snapshot
from fleetrel.store.names import mission_name
from fleetrel.store.queries import require_fleet

log = logging.getLogger("fleetrel")


@dataclass(frozen=True)
class PlanAttempt:
    """One computation of a saved plan. `error` is why it has no result."""

    fleet: str
    plan: str
    error: str | None
    seconds: float


def plan_fleet(
    engine: Engine,
    fleet: str,
    plan: PlanSettings,
    optimise_seconds: float | None = None,
    *,
    save: bool = False,
) -> Projection:
    """Project `plan` from every record of `fleet`, whether it has been assessed yet or not.

    With `save`, it replaces any saved plan of its name. Otherwise nothing is stored. The rest is
    as for `project`.
    """
    with engine.connect() as connection:
        with one_snapshot(connection):
            require_fleet(connection, fleet)
            basis = plans.read_basis(connection, fleet)
            evidence = _evidence(connection, basis, plan)
        result = project(evidence, plan, optimise_seconds)
        if save:
            with connection.begin():
                settings = plan.model_dump(exclude_defaults=True)
                plan_id = plans.save(connection, fleet, plan.name, settings, optimise_seconds)
                if has_owners_rights(connection):  # for anyone else, a worker stores the result
                    plans.store_result(connection, plan_id, basis, *_stored(result))
    return result


def refresh_plan(engine: Engine, plan_id: int, *, by_hand: bool = False) -> PlanAttempt | None:
    """Compute a saved plan again. None if it is not due, or if a plan is being computed.

    `by_hand` waits for that other plan, and ignores the pause after a long computation.
    """
    with engine.connect() as connection, plans.lock(connection, wait=by_hand) as locked:
        if not locked:
            return None
        with connection.begin():
            revisions.require_current(connection)
            saved = plans.begin_attempt(connection, plan_id, paced=not by_hand)
        if saved is None:
            return None
        started = time.perf_counter()
        basis = None
        try:
            with one_snapshot(connection):
                basis = plans.read_basis(connection, saved.fleet)
                plan = validate(PlanSettings, saved.settings, "plan")
                evidence = _evidence(connection, basis, plan)
            content, error = _stored(project(evidence, plan, saved.optimise_seconds))
        except Exception as failure:
            if basis is None or connection.invalidated or explain_failure(failure):
                raise  # the database's trouble says nothing of the plan, which stays stale
            content, error = None, str(failure)
            if not isinstance(failure, FleetrelError):
                log.exception("fleet=%r plan=%r crashed", saved.fleet, saved.name)
                error = f"{type(failure).__name__}: {failure}"
        seconds = time.perf_counter() - started
        with connection.begin():
            plans.store_result(connection, plan_id, basis, content, error, seconds)
        return PlanAttempt(saved.fleet, saved.name, error, seconds)


def refresh_plans(engine: Engine, fleet: str | None = None) -> list[PlanAttempt]:
    """Compute here and now the saved plans that are due, of `fleet` or of every fleet."""
    with engine.begin() as connection:
        due = plans.due(connection, fleet)
    attempts = (refresh_plan(engine, plan_id, by_hand=True) for plan_id in due)
    return [attempt for attempt in attempts if attempt]


def _evidence(connection: Connection, basis: plans.Basis, plan: PlanSettings) -> FleetEvidence:
    """Read in the caller's snapshot, and to be evaluated once that has ended."""
    locations = []
    for location_id in basis.location_ids:
        now = read_inputs(connection, location_id)
        earlier = partial(earlier_result, connection, location_id, now.latest)
        locations.append(Evaluation(now.inputs, earlier))
    keys = {mission.name: mission_name(mission.name) or "" for mission in plan.mission}
    return FleetEvidence(locations, keys)


def _stored(result: Projection) -> tuple[bytes | None, str | None]:
    """The result as JSON, or else why the programme is impossible."""
    if not result.years_sustained:
        return None, impossibility(result)
    return PROJECTION.dump_json(result), None
