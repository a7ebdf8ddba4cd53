"""Aircraft whose damage records show hard flying that the location's basis would ignore."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fleetrel.analysis.ageing.norms import norms_of
from fleetrel.analysis.ageing.parts import Part
from fleetrel.analysis.ageing.rates import Ageing, FleetAgeing, believed_rate
from fleetrel.analysis.memory import Memory, Zipped
from fleetrel.assess.analyses.articles import fitted_articles, reference_damage_per_hour
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.histories import Histories
from fleetrel.assess.analyses.register import Register
from fleetrel.assess.inputs import Airframe, Inputs

# The default scatter for unmeasured loads allows for aircraft up to about this much harder.
_HARD_SEVERITY = 1.5


def hard_flying(
    inputs: Inputs, by_basis: Sequence[Ageing], register: Register, memory: Memory | None = None
) -> dict[int, Ageing]:
    """How each such aircraft ages by its damage records, by its place in the fleet.

    `by_basis` is each aircraft's ageing on the location's basis.
    """
    recorded = [each.totals.by_damage for each in inputs.airframes if each.totals.by_damage]
    if not recorded:
        return {}
    location, memory = inputs.location, memory or Memory()
    reference = reference_damage_per_hour(inputs) or math.nan
    per_unit = _damage_per_test_flight(inputs) if location.basis == "flights" else reference
    # With no test damage on the basis, flying is hard by the reference hour or by the fleet's.
    per_hour = reference if reference > 0 else norms_of(recorded, math.nan, memory).high_rate

    def if_hard(given: tuple[Airframe, Ageing]) -> Ageing | None:
        airframe, own = given
        if (totals := airframe.totals.by_damage) is None:
            return None
        by_itself = own.severity(airframe.totals.now)
        unit = per_unit if per_unit > 0 else per_hour / by_itself
        rate = believed_rate(unit * by_itself, totals.now.written, for_charge=True)
        ageing = Ageing(unit, rate, rate)
        lifetime = ageing.severity(totals.now)
        severity = max(lifetime, ageing.recent_severity(lifetime, totals.recent)) / by_itself
        # A confirmation holds until the flying is twice as hard.
        is_open = severity > _HARD_SEVERITY and register.doubt(
            DoubtKind.DAMAGE_IGNORED,
            airframe.tail,
            (location.name, location.basis, math.floor(math.log2(severity / _HARD_SEVERITY))),
            severity=severity,
            basis=location.basis,
        )
        return ageing if is_open else None

    givens = Zipped(inputs.airframes, by_basis)
    found = register.each(
        memory, "hard flying", if_hard, givens, None if per_unit > 0 else per_hour
    )
    return {place: ageing for place, ageing in enumerate(found) if ageing}


def charged_parts(
    inputs: Inputs,
    parts: list[Part],
    hard: Mapping[int, Ageing],
    ageing: FleetAgeing,
    histories: Histories,
    memory: Memory,
) -> list[Part]:
    """The `parts`, made as old as the damage records of the aircraft that fly `hard` make them."""
    if not hard:
        return parts
    fleet, rates = [airframe.totals for airframe in inputs.airframes], list(ageing.aircraft)
    for place, by_damage in hard.items():
        fleet[place], rates[place] = fleet[place].by_damage or fleet[place], by_damage
    chains, basis = histories.chains_on(fleet, memory), inputs.location.basis
    harder = histories.parts(chains, basis, ageing._replace(aircraft=rates), memory)
    return memory.each("charged parts", _older, Zipped(parts, harder))


def _older(given: tuple[Part, Part]) -> Part:
    part, other = given
    if not other.age > part.age:
        return part
    looks = [
        look._replace(charged=same.charged, unmodified=same.unmodified)
        for look, same in zip(part.looks, other.looks, strict=True)
    ]
    return replace(part, age=other.age, unmodified_age=other.unmodified_age, looks=looks)


def _damage_per_test_flight(inputs: Inputs) -> float:
    articles = [a for a in fitted_articles(inputs) if a.damage and a.flights]
    flights = math.fsum(article.flights or 0 for article in articles)
    return math.fsum(article.damage or 0 for article in articles) / flights if flights else math.nan
