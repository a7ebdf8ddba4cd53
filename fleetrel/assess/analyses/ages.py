"""Every aircraft and part on the location's basis, with each doubt read the worse way."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetrel.analysis.ageing.parts import Part
from fleetrel.analysis.ageing.rates import Ageing, FleetAgeing
from fleetrel.analysis.ageing.suspects import oldest_by_far
from fleetrel.analysis.memory import Memory, Zipped
from fleetrel.analysis.safe_life.evidence import ActiveParts, Evidence, LifeModel
from fleetrel.assess.analyses.accounts import Account
from fleetrel.assess.analyses.aged_aircraft import aged_aircraft, retired_aircraft
from fleetrel.assess.analyses.articles import fitted_tests, uses_computed_life
from fleetrel.assess.analyses.carrier import Aircraft
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.hard_flying import charged_parts, hard_flying
from fleetrel.assess.analyses.histories import Histories
from fleetrel.assess.analyses.life_data import FittedLife, FittedLives, part_names
from fleetrel.assess.analyses.mission_rows import FleetMissions, fleet_missions
from fleetrel.assess.analyses.outlook import FleetOutlook
from fleetrel.assess.analyses.register import Register
from fleetrel.assess.analyses.trial_life import trial_life
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from fleetrel.settings.location import SIGMA_WITH_LOADS_KNOWN, SIGMA_WITH_LOADS_UNKNOWN

_LEAST_MEASURED_SHARE = 0.5


@dataclass(frozen=True, slots=True)
class AgedPart:
    """A part under its `name`. `active` is its place among the parts at risk, if it is one.

    `flights` is the same part aged in flights, and None unless a limit counts them. Its age is not
    `age_known` if it cannot be had, or leaves out some flying.
    """

    part: Part
    name: str
    active: int | None
    flights: Part | None
    in_service_since: dt.date | None
    age_known: bool

    @property
    def is_serialised(self) -> bool:
        """Whether it has a record of its own, which lasts when it is not fitted."""
        return bool(self.part.serial and not self.part.stints[-1].remnant_of)


@dataclass(frozen=True)
class AgedFleet:
    """The fleet, its parts, and the lives to fit under `model`.

    `unclean` has the keys of the inspections that do not count as clean. `register` has the doubts
    so far, and later steps add theirs to it.
    """

    aircraft: tuple[Aircraft, ...]
    parts: tuple[AgedPart, ...]
    lives: FittedLives
    evidence: Evidence
    model: LifeModel
    unclean: frozenset[tuple[int, dt.date]]
    register: Register
    account: Account
    histories: Histories
    missions: FleetMissions
    outlook: FleetOutlook


def aged_fleet(evaluation: Evaluation) -> AgedFleet:
    """Raise the doubts about the records, and age everything on the readings that follow."""
    inputs, memory = evaluation.inputs, evaluation.memory
    basis, register = inputs.location.basis, Register(inputs.decisions.confirmed)
    account = Account(inputs, basis, [each.totals for each in inputs.airframes], register, memory)
    histories = Histories(inputs, register, account.norms.pace, memory)
    tests = list(fitted_tests(inputs, register))

    ageing = account.ageing()
    parts = histories.parts(histories.chains, basis, ageing, memory)
    names, unclean = part_names(inputs, parts, memory), histories.unclean_looks(parts)

    def life_with(trial: FleetAgeing, kept: Memory) -> float:
        trial_parts = histories.parts(histories.chains, basis, trial, kept)
        trial_lives = FittedLives(inputs, tests, trial_parts, names, unclean, kept)
        return trial_life(trial_lives, model, kept)

    least = ageing
    if account.unsettled:
        least = account.ageing(account.unsettled, memory=memory.branch("least"))
    account.consider(oldest_by_far(account.fleet, least.aircraft, memory))
    model = _life_model(inputs, account, histories, register)
    if account.unsettled and uses_computed_life(inputs):
        account.weigh(life_with)
        ageing = account.ageing()
        parts = histories.parts(histories.chains, basis, ageing, memory.branch("weighed"))
    lives = FittedLives(inputs, tests, parts, names, unclean, memory)

    retired, by_damage = retired_aircraft(inputs, register, memory), memory.branch("by damage")
    hard = hard_flying(inputs, ageing.aircraft, register, by_damage)
    parts = charged_parts(inputs, parts, hard, ageing, histories, by_damage)
    doubted = account.doubted_rates()
    missions = fleet_missions(inputs, account, doubted, memory)
    outlook = FleetOutlook(
        account,
        ageing.aircraft,
        missions.rates,
        {*doubted, *hard},
        np.flatnonzero(retired).tolist(),
        model.confidence,
        memory,
    )
    in_flights, flights = _count_flights(inputs, histories, register, memory.branch("in flights"))
    aircraft = aged_aircraft(
        inputs, ageing.aircraft, retired, outlook.aircraft, hard, in_flights, memory
    )
    aged_parts, active = _aged_parts(parts, lives, flights, aircraft, histories, memory)
    evidence = Evidence(lives.tests, lives.test_weights, lives.service, active)
    return AgedFleet(
        tuple(aircraft),
        aged_parts,
        lives,
        evidence,
        model,
        unclean,
        register,
        account,
        histories,
        missions,
        outlook,
    )


def _is_age_known(part: Part, aircraft: Sequence[Aircraft]) -> bool:
    carriers = [aircraft[stint.aircraft] for stint in part.carriers]
    is_number = not math.isnan(part.age + sum(carrier.severity for carrier in carriers))
    return part.is_age_known and is_number and not any(each.has_no_flying for each in carriers)


def _life_model(
    inputs: Inputs, account: Account, histories: Histories, register: Register
) -> LifeModel:
    """The model of the settings, with the scatter of unmeasured loads if most are unmeasured."""
    model = inputs.location.life_model()
    if not (inputs.location.assumes_measured_loads and uses_computed_life(inputs)):
        return model
    unaccounted = math.fsum(histories.unaccounted_hours.values())
    share = min(
        flying.measured_hours / hours if (hours := flying.flight_hours + unaccounted) else 1.0
        for flying in account.flying(account.unsettled)
    )
    is_open = share < _LEAST_MEASURED_SHARE and register.doubt(
        DoubtKind.LOADS_NOT_MEASURED,
        None,
        inputs.location.name,
        percent=math.floor(100 * share),
        measured=SIGMA_WITH_LOADS_KNOWN,
        unmeasured=SIGMA_WITH_LOADS_UNKNOWN,
    )
    return replace(model, scatter=SIGMA_WITH_LOADS_UNKNOWN) if is_open else model


def _count_flights(
    inputs: Inputs, histories: Histories, register: Register, memory: Memory
) -> tuple[list[Ageing] | None, Sequence[Part | None]]:
    """How the aircraft age in flights, and the parts aged so, if a limit counts them."""
    if not inputs.location.counts_flights:
        return None, [None] * len(histories.chains)
    fleet = [airframe.totals.by_flights or airframe.totals for airframe in inputs.airframes]
    ageing = Account(inputs, "flights", fleet, register, memory).ageing()
    chains = histories.chains_on(fleet, memory)
    return ageing.aircraft, histories.parts(chains, "flights", ageing, memory)


def _aged_parts(
    parts: Sequence[Part],
    lives: FittedLives,
    flights: Sequence[Part | None],
    aircraft: Sequence[Aircraft],
    histories: Histories,
    memory: Memory,
) -> tuple[tuple[AgedPart, ...], ActiveParts]:
    """The parts as later steps take them, and those that are fitted to aircraft in service."""
    carriers = [
        aircraft[stints[0].aircraft]
        if len(stints := part.stints) == 1
        else [aircraft[stint.aircraft] for stint in stints]
        for part in parts
    ]

    def at_risk(given: tuple[Part, FittedLife, object]) -> tuple[float, ...]:
        (part, fitted, _), stint = given, given[0].stints[-1]
        carrier, has_row = aircraft[stint.aircraft], bool(fitted.row)
        rate = carrier.severity_in_forecasts * part.damage_factor
        is_out = stint.removed_on or carrier.is_retired or math.isnan(part.age + rate)
        return has_row, has_row and not is_out, min(fitted.life.sound_age, part.age), part.age, rate

    def aged(given: tuple[Part, FittedLife, object, int, Part | None]) -> AgedPart:
        part, fitted, _, place, in_flights = given
        since, is_known = histories.in_service_since(part), _is_age_known(part, aircraft)
        return AgedPart(
            part, fitted.name, None if place < 0 else place, in_flights, since, is_known
        )

    columns = memory.columns("at risk", at_risk, Zipped(parts, lives.of_part, carriers), 5)
    rows, places = columns[:2].astype(np.intp).cumsum(axis=1) - 1
    is_active = columns[1] > 0
    placed = Zipped(
        parts, lives.of_part, carriers, np.where(is_active, places, -1).tolist(), flights
    )
    active = ActiveParts(rows[is_active], *(column[is_active] for column in columns[2:]))
    return tuple(memory.each("aged parts", aged, placed)), active
