"""Each aircraft's age and severities, from its records and the way in which it ages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fleetrel.analysis.ageing.rates import Ageing
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.memory import Memory, Zipped
from fleetrel.assess.analyses.carrier import Aircraft
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.outlook import Outlook
from fleetrel.assess.analyses.register import Register
from fleetrel.assess.inputs import Airframe, Inputs


def retired_aircraft(inputs: Inputs, register: Register, memory: Memory) -> list[bool]:
    """Whether each is retired. One that has flown since is not, while that is in doubt."""

    def is_retired(airframe: Airframe) -> bool:
        retired_on, last_flown = airframe.retired_on, airframe.totals.last_flown
        if retired_on and last_flown and last_flown > retired_on:
            dates = {"retired": retired_on, "date": last_flown}
            kind = DoubtKind.FLOWN_AFTER_RETIREMENT
            if register.doubt(kind, airframe.tail, [*dates.values()], **dates):
                return False
        return retired_on is not None and retired_on <= inputs.today

    return register.each(memory, "is retired", is_retired, inputs.airframes)


def aged_aircraft(
    inputs: Inputs,
    ageing: Sequence[Ageing],
    retired: Sequence[bool],
    outlooks: Sequence[Outlook],
    hard: Mapping[int, Ageing],
    in_flights: Sequence[Ageing] | None,
    memory: Memory,
) -> list[Aircraft]:
    """The aircraft, each from its own item of the arguments.

    `hard` is as `hard_flying` gives it. `in_flights` is None unless a limit counts flights.
    """
    by_damage = [*map(hard.get, range(len(ageing)))]
    by_flights: Sequence[Ageing | None] = in_flights or [None] * len(ageing)
    givens = Zipped(inputs.airframes, ageing, retired, outlooks, by_damage, by_flights)
    return memory.each("aircraft", _aircraft, givens)


def _aircraft(
    given: tuple[Airframe, Ageing, bool, Outlook, Ageing | None, Ageing | None],
) -> Aircraft:
    airframe, ageing, is_retired, outlook, by_damage, by_flights = given
    totals = airframe.totals
    aircraft = Aircraft(
        airframe,
        ageing.charged(totals.now),
        ageing.hours(totals.now),
        ageing.readings.most(totals.now).gap_hours,
        *_severities(totals, ageing),
        is_retired,
        outlook=outlook,
    )
    if by_damage and totals.by_damage:
        severity, recent = _severities(totals.by_damage, by_damage)
        aircraft = replace(
            aircraft,
            age=max(aircraft.age, by_damage.charged(totals.by_damage.now)),
            severity=max(aircraft.severity, severity),
            recent_severity=max(aircraft.recent_severity, recent),
        )
    if by_flights:
        rate = max(_severities(totals.by_flights or totals, by_flights))
        aircraft = replace(aircraft, flights_per_hour=rate)
    return aircraft


def _severities(totals: Totals, ageing: Ageing) -> tuple[float, float]:
    lifetime = ageing.severity(totals.now)
    return lifetime, ageing.recent_severity(lifetime, totals.recent)
