"""The steps that give the missions' severities, which `mission_rows` computes."""

from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.mission_rows import MissionSeverity
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.table import Table

__all__ = ["MissionSeverity", "aircraft_factors", "mission_severities", "stored_severities"]


def mission_severities(evaluation: Evaluation) -> tuple[MissionSeverity, ...]:
    """A row for each mission that is logged. There are none on the basis `flight_hours`, where
    every mission's severity is 1."""
    return evaluation.of(aged_fleet).missions.rows


def stored_severities(evaluation: Evaluation) -> Table[MissionSeverity] | None:
    """The same, or None if there are none."""
    rows = evaluation.of(mission_severities)
    return Table(rows) if rows else None


def aircraft_factors(evaluation: Evaluation) -> dict[str, float]:
    """By tail, how many times a mission's severity that aircraft has when it flies it."""
    tails = (airframe.tail for airframe in evaluation.inputs.airframes)
    return dict(zip(tails, evaluation.of(aged_fleet).missions.factors, strict=True))
