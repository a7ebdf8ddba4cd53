"""The engineers' decisions that a stored assessment obeyed, with who took each and why."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import Connection

from fleetrel.assess.latest import stored_inputs
from fleetrel.assess.storage import AssessmentKey
from fleetrel.store.connection import SCHEMA
from fleetrel.store.queries import fetch


@dataclass(frozen=True)
class Decision:
    """A row of the view `decisions`. `doubt` is the key of the doubt that it confirms, if any."""

    decision_id: int
    kind: str
    subject: str
    reason: str
    decided_by: str
    decided_at: dt.datetime
    doubt: str | None


_TAKEN_BEFORE = f"""
    SELECT d.id AS decision_id, d.kind, d.subject, d.reason, d.decided_by, d.decided_at, d.doubt,
        d.article, d.date,
        ARRAY(SELECT tail FROM {SCHEMA}.former_tail WHERE aircraft_id = d.aircraft_id) || d.tail
            AS tails
    FROM {SCHEMA}.assessment a
    JOIN {SCHEMA}.location l ON l.id = a.location_id
    JOIN {SCHEMA}.decision_state d ON d.fleet_id = l.fleet_id AND d.decided_at <= a.assessed_at
    WHERE a.id = :id AND coalesce(d.location_id, l.id) = l.id AND d.kind <> 'withdraw'
    ORDER BY d.id"""


def read_decisions(
    connection: Connection, key: AssessmentKey, confirmed: Collection[str]
) -> tuple[Decision, ...]:
    """The decisions in force in the assessment, the earliest first, even if withdrawn since.

    `confirmed` has the keys of its confirmed doubts.
    """
    rows = fetch(connection, _TAKEN_BEFORE, id=key.assessment_id)
    if not rows:
        return ()
    obeyed = stored_inputs(connection, key.assessment_id).decisions
    # A decision may have been withdrawn and taken again: the latest on each subject stands.
    latest: dict[object, Decision] = {}
    for row in rows:
        article, date, tails = row.pop("article"), row.pop("date"), row.pop("tails")
        decision = Decision(**row)
        if decision.kind == "approve":
            is_obeyed = bool(obeyed.approval and obeyed.approval.decision_id == row["decision_id"])
        elif decision.kind == "confirm":
            is_obeyed = decision.doubt in confirmed
        else:
            is_obeyed = article in obeyed.excluded_articles or any(
                (tail, date) in obeyed.excluded_findings for tail in tails
            )
        if is_obeyed:
            latest[decision.doubt, article, date, tails[-1]] = decision
    return tuple(sorted(latest.values(), key=lambda decision: decision.decision_id))
