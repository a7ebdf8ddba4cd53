"""Every aircraft and part on the location's basis, with each doubt read the worse way."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetrel.analysis.ageing.exposure import NEW
from fleetrel.analysis.ageing.parts import Part
from fleetrel.analysis.ageing.rates import Ageing, FleetAgeing, total_of
from fleetrel.analysis.ageing.suspects import oldest_by_far
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.economy.inspections import PartHistory
from fleetrel.analysis.fitting.fit import fit_life
from fleetrel.analysis.fitting.life_data import LifeData
from fleetrel.analysis.fitting.profile import life_bound
from fleetrel.analysis.guards import NoEstimateError
from fleetrel.analysis.safe_life.checks import model_warnings
from fleetrel.analysis.safe_life.estimates import SharedEstimates
from fleetrel.analysis.safe_life.evidence import ActiveParts, Evidence, LifeModel
from fleetrel.analysis.safe_life.wording import LifeNote
from fleetrel.assess.analyses.accounts import Account
from fleetrel.assess.analyses.articles import fitted_tests, uses_computed_life
from fleetrel.assess.analyses.carrier import Aircraft
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.hard_flying import hard_flying
from fleetrel.assess.analyses.histories import Histories
from fleetrel.assess.analyses.life_data import FittedLives, part_names
from fleetrel.assess.analyses.mission_rows import FleetMissions, fleet_missions
from fleetrel.assess.analyses.outlook import FleetOutlook
from fleetrel.assess.analyses.register import Register
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Airframe, Inputs
from fleetrel.settings.location import SIGMA_WITH_LOADS_KNOWN, SIGMA_WITH_LOADS_UNKNOWN

_LEAST_MEASURED_SHARE = 0.5
# With so many failures, the fitted scatter shows what a record does to the life at far less cost.
_FAILURES_FOR_A_QUICK_TRIAL = 10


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
    inputs = evaluation.inputs
    basis, register = inputs.location.basis, Register(inputs.decisions.confirmed)
    account = Account(inputs, basis, [airframe.totals for airframe in inputs.airframes], register)
    histories = Histories(inputs, register, account.norms.pace)
    tests = list(fitted_tests(inputs, register))

    ageing = account.ageing()
    parts = histories.parts(histories.chains, basis, ageing)
    names, unclean = part_names(inputs, parts), histories.unclean_looks(parts)

    def life_with(trial: FleetAgeing) -> float:
        trial_parts = histories.parts(histories.chains, basis, trial)
        return _trial_life(FittedLives(inputs, tests, trial_parts, names, unclean), model)

    least = account.ageing(account.unsettled) if account.unsettled else ageing
    account.consider(oldest_by_far(account.fleet, least.aircraft))
    model = _life_model(inputs, account, histories, register)
    if account.unsettled and uses_computed_life(inputs):
        account.weigh(life_with)
        ageing = account.ageing()
        parts = histories.parts(histories.chains, basis, ageing)
    lives = FittedLives(inputs, tests, parts, names, unclean)

    aircraft = [
        _aircraft(inputs, airframe, own, register)
        for airframe, own in zip(inputs.airframes, ageing.aircraft, strict=True)
    ]
    hard = _charge_hard_flying(inputs, aircraft, parts, ageing, histories, register)
    doubted = account.doubted_rates()
    missions = fleet_missions(inputs, account, doubted)
    retired = [place for place, each in enumerate(aircraft) if each.is_retired]
    outlook = FleetOutlook(
        account, ageing.aircraft, missions.rates, {*doubted, *hard}, retired, model.confidence
    )
    aircraft = [replace(a, outlook=o) for a, o in zip(aircraft, outlook.aircraft, strict=True)]
    flights = _count_flights(inputs, aircraft, parts, histories, register)
    active, places = _active_parts(aircraft, parts, lives)
    aged_parts = tuple(
        AgedPart(
            part,
            names[n],
            places.get(n),
            flights[n],
            histories.in_service_since(part),
            _is_age_known(part, aircraft),
        )
        for n, part in enumerate(parts)
    )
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


def inspected_parts(evaluation: Evaluation) -> list[tuple[str, Part]]:
    """The parts that have findings, by name, with ages that later flying leaves as they are.

    Gaps go at the rates measured up to each aircraft's last finding. So a model that is updated
    from findings need not be computed again for each flight.
    """
    fleet = evaluation.of(aged_fleet)
    account, histories = fleet.account, fleet.histories
    ageing = account.ageing(up_to=[t.visits[-1].at if t.visits else NEW for t in account.fleet])
    chosen = [aged for aged in fleet.parts if aged.part.looks]
    chosen = [aged for aged in chosen if not aged.part.stints[-1].remnant_of]
    parts = histories.parts([aged.part.stints for aged in chosen], account.basis, ageing)
    return [(aged.name, part) for aged, part in zip(chosen, parts, strict=True)]


def part_histories(evaluation: Evaluation) -> tuple[PartHistory, ...]:
    """The inspections of each part, at credited ages."""
    fleet = evaluation.of(aged_fleet)
    return tuple(
        PartHistory(name, inspections)
        for name, part in evaluation.of(inspected_parts)
        if (inspections := part.inspections(fleet.unclean, fleet.lives.excluded))
    )


def _is_age_known(part: Part, aircraft: Sequence[Aircraft]) -> bool:
    carriers = [aircraft[stint.aircraft] for stint in part.carriers]
    is_number = not math.isnan(part.age + sum(carrier.severity for carrier in carriers))
    return part.is_age_known and is_number and not any(each.has_no_flying for each in carriers)


def _trial_life(lives: FittedLives, model: LifeModel) -> float:
    """The life that would govern by default, or 0."""
    tests, service = lives.tests.merged(), lives.service.merged()
    levels = 1 - model.reliability, model.confidence
    pooled = LifeData.join(tests, service)
    try:
        if model.scatter is None and pooled.n_failures >= _FAILURES_FOR_A_QUICK_TRIAL:
            model = replace(model, scatter=fit_life(pooled, model.distribution).scatter)
        bounds = [life_bound(pooled, model.distribution, model.scatter)]
        if LifeNote.EARLY_SERVICE_FAILURES.is_among(model_warnings(tests, service, model)):
            evidence = Evidence.from_lives(tests, service)
            bounds.append(SharedEstimates(evidence, model).service_bound()[0])
        return min(bound.life(*levels) for bound in bounds)
    except NoEstimateError:
        return 0.0


def _life_model(
    inputs: Inputs, account: Account, histories: Histories, register: Register
) -> LifeModel:
    """The model of the settings, with the scatter of unmeasured loads if most are unmeasured."""
    model = inputs.location.life_model()
    if not (inputs.location.assumes_measured_loads and uses_computed_life(inputs)):
        return model
    pairs = list(zip(account.readings(account.unsettled), account.fleet, strict=True))
    unaccounted = math.fsum(histories.unaccounted_hours.values())
    share = min(
        flying.measured_hours / hours if (hours := flying.flight_hours + unaccounted) else 1.0
        for flying in (
            total_of(other.least(totals.now) for other, totals in pairs),
            total_of(other.most(totals.now) for other, totals in pairs),
        )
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


def _aircraft(inputs: Inputs, airframe: Airframe, ageing: Ageing, register: Register) -> Aircraft:
    totals, retired_on = airframe.totals, airframe.retired_on
    is_retired = retired_on is not None and retired_on <= inputs.today
    if retired_on and totals.last_flown and totals.last_flown > retired_on:
        dates = {"retired": retired_on, "date": totals.last_flown}
        kind = DoubtKind.FLOWN_AFTER_RETIREMENT
        is_retired &= not register.doubt(kind, airframe.tail, [*dates.values()], **dates)
    return Aircraft(
        airframe,
        ageing.charged(totals.now),
        ageing.hours(totals.now),
        ageing.readings.most(totals.now).gap_hours,
        *_severities(totals, ageing),
        is_retired,
    )


def _severities(totals: Totals, ageing: Ageing) -> tuple[float, float]:
    lifetime = ageing.severity(totals.now)
    return lifetime, ageing.recent_severity(lifetime, totals.recent)


def _charge_hard_flying(
    inputs: Inputs,
    aircraft: list[Aircraft],
    parts: list[Part],
    ageing: FleetAgeing,
    histories: Histories,
    register: Register,
) -> list[int]:
    """Raise the ages and severities of the aircraft whose damage the basis would ignore.

    Returns their places.
    """
    hard = hard_flying(inputs, ageing.aircraft, register)
    if not hard:
        return []
    fleet, rates = [airframe.totals for airframe in inputs.airframes], list(ageing.aircraft)
    for place, by_damage in hard.items():
        totals = fleet[place] = fleet[place].by_damage or fleet[place]
        rates[place], was = by_damage, aircraft[place]
        severity, recent = _severities(totals, by_damage)
        aircraft[place] = replace(
            was,
            age=max(was.age, by_damage.charged(totals.now)),
            severity=max(was.severity, severity),
            recent_severity=max(was.recent_severity, recent),
        )
    chains, basis = histories.chains_on(fleet), inputs.location.basis
    harder = histories.parts(chains, basis, ageing._replace(aircraft=rates))
    for part, other in zip(parts, harder, strict=True):
        if other.age > part.age:
            part.age, part.unmodified_age = other.age, other.unmodified_age
            part.looks = [
                look._replace(charged=same.charged, unmodified=same.unmodified)
                for look, same in zip(part.looks, other.looks, strict=True)
            ]
    return list(hard)


def _count_flights(
    inputs: Inputs,
    aircraft: list[Aircraft],
    parts: list[Part],
    histories: Histories,
    register: Register,
) -> Sequence[Part | None]:
    """The parts aged in flights, if a limit counts them. Sets the flights per hour too."""
    if not inputs.location.counts_flights:
        return [None] * len(parts)
    fleet = [airframe.totals.by_flights or airframe.totals for airframe in inputs.airframes]
    ageing = Account(inputs, "flights", fleet, register).ageing()
    for place, (totals, own) in enumerate(zip(fleet, ageing.aircraft, strict=True)):
        rate = max(_severities(totals, own))
        if inputs.location.basis == "flights":
            rate = aircraft[place].outlook.for_limits(rate)
        aircraft[place] = replace(aircraft[place], flights_per_hour=rate)
    return histories.parts(histories.chains_on(fleet), "flights", ageing)


def _active_parts(
    aircraft: Sequence[Aircraft], parts: Sequence[Part], lives: FittedLives
) -> tuple[ActiveParts, dict[int, int]]:
    """The parts fitted to aircraft in service, and the place of each part among them."""
    rows: list[tuple[int, float, float, float]] = []
    places = {}
    for number, (life, row) in lives.of_part.items():
        part, stint = parts[number], parts[number].stints[-1]
        carrier = aircraft[stint.aircraft]
        rate = carrier.severity_in_forecasts * part.damage_factor
        if not (stint.removed_on or carrier.is_retired or math.isnan(part.age + rate)):
            places[number] = len(rows)
            rows.append((row, min(life.sound_age, part.age), part.age, rate))
    service_rows, *ages = np.array(rows, dtype=float).reshape(-1, 4).T
    return ActiveParts(service_rows.astype(np.intp), *ages), places
