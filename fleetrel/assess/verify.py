"""Computing stored assessments again from the inputs that they kept."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Connection, Engine, Row, select

from fleetrel.assess.analyses.lives import governing_life
from fleetrel.assess.compare import Difference, differences
from fleetrel.assess.definitions import ANALYSES, evaluate
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.latest import stored_inputs
from fleetrel.assess.storage import AssessmentKey
from fleetrel.errors import InputError
from fleetrel.store.connection import one_snapshot
from fleetrel.store.models import Fleet, Location, LocationWork
from fleetrel.store.queries import require_fleet
from fleetrel.store.result_models import AssessmentRow
from fleetrel.version import program_version

Outcome = Literal["same", "computed_differently", "corrupt"]

# What each stored format added. An assessment in an earlier format does not have these, so their
# absence is no difference. Whatever else either side lacks is one.
_ADDED_IN_FORMAT = {
    2: frozenset(
        {"notes", "warnings", "service_only", "limits", "limit_source", "limit_name"}
        | {"recent_severity"}
    ),
    3: frozenset(
        {"present_severity", "present_severity_lower", "present_severity_upper"}
        | {"limit_date_earliest", "limit_date_latest", "due"}
    ),
}
_UNREADABLE = "unreadable"


@dataclass(frozen=True)
class Verdict:
    """How one stored assessment compares with what this program computes from its inputs."""

    assessment_id: int
    fleet: str
    location: str
    program_version: str
    differences: list[Difference]

    @property
    def outcome(self) -> Outcome:
        """Another program may rightly give other results; the one that stored them may not."""
        if not self.differences:
            return "same"
        unreadable = any(each.stored == _UNREADABLE for each in self.differences)
        if unreadable or self.program_version == program_version():
            return "corrupt"
        return "computed_differently"


def verify(
    engine: Engine,
    fleet: str | None = None,
    assessment_id: int | None = None,
    *,
    latest: bool = False,
) -> Iterator[Verdict]:
    """A verdict on every assessment, or those of `fleet`, one by id, or each location's latest."""
    query = select(AssessmentRow.id, Fleet.name, Location.name).select_from(AssessmentRow)
    query = query.join(Location).join(Fleet).order_by(Location.id, AssessmentRow.id)
    if fleet is not None:
        query = query.where(Fleet.name == fleet)
    if assessment_id is not None:
        query = query.where(AssessmentRow.id == assessment_id)
    if latest:
        query = query.where(AssessmentRow.id.in_(select(LocationWork.assessment_id)))
    with engine.connect() as connection:
        require_fleet(connection, fleet)
        chosen = connection.execute(query).all()
    if assessment_id is not None and not chosen:
        raise InputError(f"there is no assessment {assessment_id}; the view assessments lists them")

    computed_here: dict[str, Any] = {}  # what is stored is under test, so it is never reused
    for id_, fleet_name, location_name in chosen:
        with engine.connect() as connection, one_snapshot(connection):
            assessment = connection.execute(select(AssessmentRow).filter_by(id=id_)).one()
            try:
                inputs = stored_inputs(connection, id_)
            except ValueError:
                found = [Difference("inputs", _UNREADABLE, None)]
            else:
                evaluation = evaluate(inputs, computed_here.get)
                computed_here = evaluation.reusable
                found = list(_differences(connection, assessment, evaluation))
        yield Verdict(id_, fleet_name, location_name, assessment.program_version, found)


def _differences(
    connection: Connection, assessment: Row[Any], evaluation: Evaluation
) -> Iterator[Difference]:
    key = AssessmentKey(assessment.location_id, assessment.id)
    is_latest = connection.scalar(select(LocationWork).filter_by(assessment_id=assessment.id))
    too_new = frozenset[str]().union(
        *(names for number, names in _ADDED_IN_FORMAT.items() if number > evaluation.inputs.format)
    )
    governing = evaluation.of(governing_life).method
    yield from differences(assessment.governing, governing, "governing", too_new)
    for analysis in ANALYSES:
        name = analysis.storage.name
        if name in too_new or (analysis.storage.latest_only and not is_latest):
            continue
        try:
            stored = analysis.storage.load(connection, key)
        except ValueError:
            yield Difference(name, _UNREADABLE, None)
        else:
            yield from differences(stored, evaluation.of(analysis.compute), name, too_new)
