"""Aircraft whose damage records show hard flying that the location's basis would ignore."""

import math
from collections.abc import Sequence

from fleetrel.analysis.ageing.rates import Ageing, believed_rate
from fleetrel.analysis.ageing.suspects import Norms
from fleetrel.assess.analyses.articles import fitted_articles, reference_damage_per_hour
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.register import Register
from fleetrel.assess.inputs import Inputs

# The default scatter for unmeasured loads allows for aircraft up to about this much harder.
_HARD_SEVERITY = 1.5


def hard_flying(
    inputs: Inputs, by_basis: Sequence[Ageing], register: Register
) -> dict[int, Ageing]:
    """How each such aircraft ages by its damage records, by its place in the fleet.

    `by_basis` is each aircraft's ageing on the location's basis.
    """
    recorded = {
        place: airframe.totals.by_damage
        for place, airframe in enumerate(inputs.airframes)
        if airframe.totals.by_damage
    }
    if not recorded:
        return {}
    location = inputs.location
    reference = reference_damage_per_hour(inputs) or math.nan
    per_unit = _damage_per_test_flight(inputs) if location.basis == "flights" else reference
    # With no test damage on the basis, flying is hard by the reference hour or by the fleet's.
    per_hour = reference if reference > 0 else Norms([*recorded.values()], math.nan).high_rate
    found = {}
    for place, totals in recorded.items():
        airframe = inputs.airframes[place]
        by_itself = by_basis[place].severity(airframe.totals.now)
        unit = per_unit if per_unit > 0 else per_hour / by_itself
        rate = believed_rate(unit * by_itself, totals.now.written, for_charge=True)
        ageing = Ageing(unit, rate, rate)
        lifetime = ageing.severity(totals.now)
        severity = max(lifetime, ageing.recent_severity(lifetime, totals.recent)) / by_itself
        # A confirmation holds until the flying is twice as hard.
        if severity > _HARD_SEVERITY and register.doubt(
            DoubtKind.DAMAGE_IGNORED,
            airframe.tail,
            (location.name, location.basis, math.floor(math.log2(severity / _HARD_SEVERITY))),
            severity=severity,
            basis=location.basis,
        ):
            found[place] = ageing
    return found


def _damage_per_test_flight(inputs: Inputs) -> float:
    articles = [a for a in fitted_articles(inputs) if a.damage and a.flights]
    flights = math.fsum(article.flights or 0 for article in articles)
    return math.fsum(article.damage or 0 for article in articles) / flights if flights else math.nan
