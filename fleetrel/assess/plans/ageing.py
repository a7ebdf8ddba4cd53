"""How planned flying will be charged: by mission, and for gaps both past and to come."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.exposure import NO_FLYING, Tally
from fleetrel.analysis.ageing.parts import Part
from fleetrel.analysis.ageing.rates import CONVINCING_HOURS, Ageing, as_shared, total_of
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.arrays import Floats, Mask
from fleetrel.analysis.planning.gaps import highest_believed_rate
from fleetrel.analysis.planning.model import ROUNDING, Programme
from fleetrel.assess.analyses.accounts import Account
from fleetrel.assess.analyses.ages import aged_fleet
from fleetrel.assess.analyses.articles import reference_damage_per_hour
from fleetrel.assess.analyses.hard_flying import hard_flying
from fleetrel.assess.analyses.register import Register
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.plans.severities import Severities
from fleetrel.settings.plan import PlanSettings

# With more of its hours in gaps, an aircraft would lose too much by being free to fly hard.
_HELD_GAP_SHARE = 0.1


class Charges(NamedTuple):
    """How a location's parts will age in one unit.

    `wear` is per flight hour, by aircraft and mission, with the gaps to be expected, and `rates` is
    the same without them. `parts` have the most that their past flying can come to be charged. That
    holds if the aircraft that are `held` fly no harder than the programme's mix.
    """

    wear: Floats
    rates: Floats
    parts: Sequence[Part]
    held: Mask


class Prospect(NamedTuple):
    """The flying that a plan may bring: the `programme`, shared `evenly` or in any way."""

    programme: Programme
    evenly: bool

    def hardest(self, rates: Floats, fleet: Sequence[Totals]) -> tuple[Floats, Mask]:
        """The most that each aircraft's flying can average, and which are held to the mix."""
        mean = rates @ self.programme.demand / self.programme.hours_per_year
        held = [t.now.written.gap_hours > _HELD_GAP_SHARE * t.now.flight_hours for t in fleet]
        is_held = np.array(held, dtype=bool) & (np.ptp(rates, axis=1) > 0)
        return np.where(is_held | self.evenly, mean, rates.max(axis=1)), is_held

    def hours(self, left: Floats, rates: Floats) -> Floats:
        """The most that each aircraft flies at its of `rates`, with so much age `left`."""
        years, most = self.programme.years, self.programme.max_hours
        in_time = years * min(most, self.programme.hours_per_year)
        return np.asarray(np.fmin(left.clip(0) / rates, in_time))


def age_charges(
    evaluation: Evaluation, prospect: Prospect, severities: Severities, left: Floats
) -> Charges:
    """On the location's basis, at these severities. `left` is each aircraft's age to its limit."""
    fleet, rates = evaluation.of(aged_fleet), severities.rates
    parts = [aged.part for aged in fleet.parts]
    charges = Charges(rates, rates, parts, np.zeros(len(rates), dtype=bool))
    if fleet.account.basis != "flight_hours":
        charges = _with_gaps(evaluation, prospect, fleet.account, rates, left, parts)
    if fleet.account.basis != "equivalent_hours":
        charges = _by_damage_records(evaluation, prospect, charges, severities.logged_damage, left)
    return charges


def flight_charges(
    evaluation: Evaluation,
    prospect: Prospect,
    plan: PlanSettings,
    logged: Floats,
    left: Floats,
) -> Charges:
    """In flights, where the basis is another. `logged` is as `Severities.logged_flights`.

    A mission with no figure in the plan goes at the greater of its own and the aircraft's.
    """
    inputs, fleet = evaluation.inputs, evaluation.of(aged_fleet)
    totals = [airframe.totals.by_flights or airframe.totals for airframe in inputs.airframes]
    account = Account(inputs, "flights", totals, fleet.register)
    usual = (
        np.array([a.charged_rate for a in account.ageing().aircraft]) / inputs.location.gap_factor
    )
    own = np.array([[each.flights_per_hour] for each in fleet.aircraft])
    given = np.array([mission.flights_per_hour or math.nan for mission in plan.mission])
    measured = np.fmax(usual[:, np.newaxis], logged)
    rates = np.where(np.isnan(given), measured, given)
    parts = [aged.flights or aged.part for aged in fleet.parts]
    charges = _with_gaps(evaluation, prospect, account, rates, left, parts)
    return charges._replace(wear=np.fmax(charges.wear, np.where(np.isnan(given), own, 0.0)))


def _with_gaps(
    evaluation: Evaluation,
    prospect: Prospect,
    account: Account,
    rates: Floats,
    left: Floats,
    parts: Sequence[Part],
) -> Charges:
    histories, gap_factor = (
        evaluation.of(aged_fleet).histories,
        evaluation.inputs.location.gap_factor,
    )
    ageing, unit, programme = account.ageing(), account.unit, prospect.programme
    hardest, held = prospect.hardest(rates, account.fleet)
    pairs = zip(ageing.aircraft, account.fleet, strict=True)
    flying = [own.readings.most(totals.now) for own, totals in pairs]

    # Whoever flies what, the fleet as a whole flies the programme's mix.
    mean = np.fmax.reduce(rates, initial=ROUNDING) @ programme.demand / programme.hours_per_year
    fleet_hours = min(programme.years * programme.hours_per_year, left.clip(0).sum() / mean)
    reference = math.nan if account.basis == "flights" else unit
    usual = highest_believed_rate(reference, total_of(flying), mean * unit, fleet_hours)
    usual = as_shared(usual, reference, len(flying), for_charge=True)
    gap_rates = gap_factor * np.array(
        [
            highest_believed_rate(usual, own, rate * unit, hours)
            for own, rate, hours in zip(flying, hardest, prospect.hours(left, hardest), strict=True)
        ]
    )
    unrecorded = _unrecorded(account.fleet)
    wear = np.fmax(rates, rates + unrecorded * (gap_rates[:, np.newaxis] / unit - rates))

    raised = ageing._replace(
        aircraft=list(map(_charged_at, ageing.aircraft, gap_rates)),
        outside=_charged_at(ageing.outside, gap_factor * usual),
    )
    chains = histories.chains_on(account.fleet)
    return Charges(wear, rates, _older(parts, histories.parts(chains, account.basis, raised)), held)


def _by_damage_records(
    evaluation: Evaluation, prospect: Prospect, charges: Charges, logged: Floats, left: Floats
) -> Charges:
    """Where the basis ignores damage, hard flying has an aircraft's whole past charged by it.

    A mission's damage is its severity on `flight_hours`, and on `flights` the aircraft's own so far
    for each flight. It is at least what is `logged` for it, in damage per hour.
    """
    inputs, fleet = evaluation.inputs, evaluation.of(aged_fleet)
    totals = [airframe.totals.by_damage or airframe.totals for airframe in inputs.airframes]
    hardest, held = prospect.hardest(charges.rates, totals)
    ageing, hours = fleet.account.ageing(), prospect.hours(left, hardest)
    per_age = np.full(len(totals), reference_damage_per_hour(inputs) or math.nan)
    airframes, unrecorded = list(inputs.airframes), _unrecorded(totals)
    planned_rates, demand = hardest * per_age, prospect.programme.demand
    for place, airframe in enumerate(inputs.airframes):
        if (recorded := airframe.totals.by_damage) is None:
            continue
        if fleet.account.basis == "flights":
            flights_per_hour = airframe.totals.now.written.rate or math.nan
            per_age[place] = recorded.now.written.rate / flights_per_hour
        rate = hardest[place] * per_age[place]
        # Being held to the mix is no help here, as it goes by severities that leave this out.
        unseen = np.fmax(logged[place] - charges.rates[place] * per_age[place], 0.0)
        rate += np.average(unseen, weights=demand) if prospect.evenly else unseen.max()
        planned_rates[place] = rate
        if rate > 0:
            planned = recorded._replace(recent=NO_FLYING.plus(Tally(1, 1, rate), CONVINCING_HOURS))
            airframes[place] = airframe._replace(totals=airframe.totals._replace(by_damage=planned))
    trial = replace(inputs, airframes=tuple(airframes))
    hard = hard_flying(trial, ageing.aircraft, Register(inputs.decisions.confirmed))
    if not hard:
        return charges

    aircraft, wear = list(ageing.aircraft), charges.wear.copy()
    for place, own in hard.items():
        prior = own.unit * ageing.aircraft[place].severity(inputs.airframes[place].totals.now)
        planned_rate = planned_rates[place]
        rate = highest_believed_rate(prior, totals[place].now.written, planned_rate, hours[place])
        aircraft[place] = _charged_at(own, rate)
        measured = np.fmax(charges.rates[place] * per_age[place], logged[place])
        by_damage = measured + unrecorded[place] * np.maximum(rate - measured, 0)
        wear[place] = np.fmax(wear[place], by_damage / own.unit)
    is_hard = np.isin(np.arange(len(totals)), list(hard))
    flying = [totals[n] if is_hard[n] else each.totals for n, each in enumerate(inputs.airframes)]
    chains, basis = fleet.histories.chains_on(flying), fleet.account.basis
    harder = fleet.histories.parts(chains, basis, ageing._replace(aircraft=aircraft))
    return Charges(
        wear, charges.rates, _older(charges.parts, harder), charges.held | held & is_hard
    )


def _unrecorded(fleet: Sequence[Totals]) -> Floats:
    """A column with the share of each aircraft's recent hours that has nothing recorded."""
    recent = [each.recent if each.recent.flight_hours else each.now.written for each in fleet]
    return np.array([[each.gap_hours / (each.flight_hours or 1)] for each in recent])


def _charged_at(ageing: Ageing, rate: float) -> Ageing:
    return replace(ageing, charged_rate=rate) if rate > ageing.charged_rate else ageing


def _older(parts: Sequence[Part], others: Sequence[Part]) -> list[Part]:
    return [
        other if other.unmodified_age > part.unmodified_age else part
        for part, other in zip(parts, others, strict=True)
    ]
