"""The one list of analyses. Workers compute and store each, and `verify` checks each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from fleetrel.analysis.economy.outputs import EconomyAssessment
from fleetrel.analysis.memory import Memory
from fleetrel.analysis.risk.outputs import FlawUpdate, LocationRisk
from fleetrel.analysis.safe_life.outputs import ProbabilityPlot
from fleetrel.assess import tables
from fleetrel.assess.analyses import (
    aircraft,
    crack_risk,
    due,
    economy,
    history,
    limits,
    lives,
    missions,
    modifications,
    part_status,
)
from fleetrel.assess.analyses.life_data import LifeRow
from fleetrel.assess.analyses.register import Doubt
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.assess.storage import Document, Line, Lines, Rows, Storage

Result = TypeVar("Result")


@dataclass(frozen=True)
class Analysis(Generic[Result]):
    """`compute` gives the result, or None where the location does not have this analysis.

    `storage` stores and loads it, under a name that never changes.
    """

    compute: Callable[[Evaluation], Result | None]
    storage: Storage[Result]


WARNINGS = Analysis(lives.warnings, tables.Warnings())
LIFE_DATA = Analysis(lives.life_data, Lines("life_data", LifeRow))
PLOT = Analysis(lives.probability_plot, Line("plot", ProbabilityPlot))
SAFE_LIVES = Analysis(lives.safe_lives, tables.SafeLives())
FORECASTS = Analysis(lives.forecasts, tables.Forecasts())
ECONOMY = Analysis(economy.economy, Document("economy", EconomyAssessment))
FLAW_UPDATE = Analysis(crack_risk.flaw_update, Document("flaw_update", FlawUpdate))
CRACK_RISK = Analysis(crack_risk.location_risk, Document("crack_risk", LocationRisk))
PART_RISKS = Analysis(crack_risk.part_risks, Rows("part_risks", crack_risk.RiskOfPart))
LIMITS = Analysis(limits.limits, Document("limits", tuple[limits.Limit, ...]))
DOUBTS = Analysis(lives.doubts, Document("doubts", tuple[Doubt, ...]))
WITHOUT_EXCLUSIONS = Analysis(lives.life_without_exclusions, Document("without_exclusions", float))
MODIFICATIONS = Analysis(
    modifications.modifications, Document("modifications", tuple[modifications.Modification, ...])
)
MISSIONS = Analysis(missions.stored_severities, Rows("missions", missions.MissionSeverity))
PARTS = Analysis(
    part_status.part_statuses, Rows("parts", part_status.PartStatus, part_status.MOVING)
)
DUE = Analysis(due.due_items, Rows("due", due.DueItem, due.MOVING))
AIRCRAFT_HISTORY = Analysis(history.aircraft_history, tables.AircraftHistory())
AIRCRAFT_STATUSES = Analysis(aircraft.aircraft_statuses, tables.AircraftStatuses())

# Gathered from the lines above, so that none can be defined and then forgotten.
ANALYSES: tuple[Analysis[Any], ...] = tuple(
    value for value in list(globals().values()) if isinstance(value, Analysis)
)


def evaluate(
    inputs: Inputs, earlier: Callable[[str], Any] = lambda _: None, memory: Memory | None = None
) -> Evaluation:
    """Compute every analysis of `inputs`. `earlier` and `memory` are as for `Evaluation`."""
    evaluation = Evaluation(inputs, earlier, memory)
    for analysis in ANALYSES:
        evaluation.of(analysis.compute)
    return evaluation
