"""The parts that have findings, as the models that are updated from findings take them."""

from fleetrel.analysis.ageing.exposure import NEW
from fleetrel.analysis.ageing.parts import Part
from fleetrel.analysis.economy.inspections import PartHistory
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.evaluation import Evaluation


def inspected_parts(evaluation: Evaluation) -> list[tuple[str, Part]]:
    """The parts that have findings, by name, with ages that later flying leaves as they are.

    Gaps go at the rates measured up to each aircraft's last finding. So a model that is updated
    from findings need not be computed again for each flight.
    """
    fleet, memory = evaluation.of(aged_fleet), evaluation.memory.branch("up to the findings")
    account, histories = fleet.account, fleet.histories
    up_to = [totals.visits[-1].at if totals.visits else NEW for totals in account.fleet]
    ageing = account.ageing(up_to=up_to, memory=memory)
    chosen = [aged for aged in fleet.parts if aged.part.looks]
    chosen = [aged for aged in chosen if not aged.part.stints[-1].remnant_of]
    parts = histories.parts([aged.part.stints for aged in chosen], account.basis, ageing, memory)
    return [(aged.name, part) for aged, part in zip(chosen, parts, strict=True)]


def part_histories(evaluation: Evaluation) -> tuple[PartHistory, ...]:
    """The inspections of each part, at credited ages."""
    fleet, parts = evaluation.of(aged_fleet), evaluation.of(inspected_parts)

    def history(given: tuple[str, Part]) -> PartHistory:
        name, part = given
        return PartHistory(name, part.inspections(fleet.unclean, fleet.lives.excluded))

    histories = evaluation.memory.each("part histories", history, parts, fleet.unclean)
    return tuple(each for each in histories if each.inspections)
