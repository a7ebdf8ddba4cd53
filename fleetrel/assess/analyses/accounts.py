"""A fleet's flying on one basis, and which of its suspect records are doubted."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from fleetrel.analysis.ageing.exposure import Exposure, Tally
from fleetrel.analysis.ageing.norms import norms_of
from fleetrel.analysis.ageing.rates import (
    AS_WRITTEN,
    FleetAgeing,
    OtherReadings,
    fleet_ageing,
    fleet_flying,
    fleet_rate,
)
from fleetrel.analysis.ageing.suspects import Suspect, fleet_far_from_reference, suspects_of
from fleetrel.analysis.ageing.totals import Basis, Totals
from fleetrel.analysis.memory import Memory, Zipped
from fleetrel.assess.analyses.articles import reference_damage_per_hour
from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.analyses.register import Register
from fleetrel.assess.inputs import Inputs

# No single slip may lengthen the fleet's life by more than 5%. The margin below that allows for a
# lesser reading that is still a little above the truth.
_MOST_INFLUENCE = 1.04
_LEAST_INFLUENCE = 1.01
_MOST_TRIALS = 8
# These are about a quantity that each location has of its own.
_OF_DAMAGE = ("high_rate", "low_rate", "fleet_far_from_reference", "oldest_by_far")
# These leave the rate of an aircraft's usage records as it is.
_NOT_OF_RATES = ("finding_totals", "oldest_by_far")


class DoubtedRate(NamedTuple):
    """`charged` is an aircraft's charged age over the age that it would have as written."""

    charged: float
    may_be_too_low: bool


class Account:
    """The `fleet`'s totals on `basis`.

    `doubted` are the suspects that are open doubts; the blatant ones are so from the start.
    `unsettled` are the others, which become doubts only if `weigh` finds that the life rests on
    them. A confirmed suspect is in neither. `unit` is the measured amount in a unit of age, or NaN.
    """

    def __init__(
        self,
        inputs: Inputs,
        basis: Basis,
        fleet: Sequence[Totals],
        register: Register,
        memory: Memory | None = None,
    ) -> None:
        self.basis, self.fleet = basis, fleet
        self._inputs, self._register, self._memory = inputs, register, memory or Memory()
        self._now = [totals.now for totals in fleet]
        self._gap_factor = 1.0 if basis == "flight_hours" else inputs.location.gap_factor
        self.unit = 1.0
        self._reference_rate = math.nan if basis == "flights" else 1.0
        # With no damage anywhere every hour is a gap at the reference rate, whatever that is.
        if basis == "equivalent_hours" and (
            (reference := reference_damage_per_hour(inputs)) or any(t.now.measured for t in fleet)
        ):
            self.unit = self._reference_rate = reference or math.nan
        self.norms = norms_of(fleet, self._reference_rate, self._memory)
        self.doubted: list[Suspect] = []
        self.unsettled: list[Suspect] = []
        if basis == "equivalent_hours":
            self.consider(fleet_far_from_reference(fleet, self.norms))
        shared = basis, self.norms
        found = register.each(
            self._memory, "suspects", self._own, Zipped(range(len(fleet)), fleet), shared
        )
        self._add(suspect for own in filter(None, found) for suspect in own)

    def consider(self, suspects: Iterable[Suspect]) -> None:
        """Sort `suspects` into the confirmed, the doubted and the unsettled."""
        self._add(self._unconfirmed(suspects))

    def readings(self, also: Iterable[Suspect] = ()) -> list[OtherReadings]:
        """Each aircraft's other readings, from the open doubts and `also` these suspects."""
        readings = [AS_WRITTEN] * len(self.fleet)
        for suspect in (*self.doubted, *also):
            for place, other in suspect.readings.items():
                readings[place] |= other
        return readings

    def ageing(
        self,
        also: Iterable[Suspect] = (),
        up_to: Sequence[Exposure] | None = None,
        memory: Memory | None = None,
    ) -> FleetAgeing:
        """How the aircraft age on those readings, at the rates measured `up_to` then, or now.

        Other readings or times are remembered only in a `memory` of their own.
        """
        memory = memory or (self._memory.branch() if also or up_to else self._memory)
        flying = self._now if up_to is None else up_to
        rates = self.unit, self._reference_rate, self._gap_factor
        return fleet_ageing(flying, self.readings(also), *rates, memory)

    def flying(self, also: Iterable[Suspect] = ()) -> tuple[Tally, Tally]:
        """The whole fleet's flying on the greater of those readings, and on the lesser."""
        memory = self._memory.branch() if also else self._memory
        return fleet_flying(self._now, self.readings(also), memory)

    def usual_rate(self) -> float:
        """The amount per hour that is believed of the whole fleet's unmeasured flying."""
        most, _ = self.flying()
        return fleet_rate(self._reference_rate, most, len(self.fleet), for_charge=True)

    def doubted_rates(self) -> dict[int, DoubtedRate]:
        """The aircraft whose rate per hour is in doubt, by place."""
        suspects = [suspect for suspect in self.doubted if suspect.code not in _NOT_OF_RATES]
        places = {place for suspect in suspects for place in suspect.readings}
        low = {place for each in suspects if each.code != "high_rate" for place in each.readings}
        ageing = self.ageing().aircraft if places else []
        rates = {}
        for place in sorted(places):
            own, now = ageing[place], self.fleet[place].now
            written = replace(own, readings=AS_WRITTEN).charged(now)
            rates[place] = DoubtedRate(
                own.charged(now) / written if written > 0 else 1.0, place in low
            )
        return rates

    def weigh(self, life_with: Callable[[FleetAgeing, Memory], float]) -> None:
        """Doubt the unsettled suspects on which more than a few percent of the life rests.

        `life_with` gives the fleet's life for an ageing, or 0 if there is none. It is handed a
        memory for that trial.
        """
        suspects, self.unsettled = self.unsettled, []
        if not suspects:
            return

        def life(trial: str, also: list[Suspect]) -> float:
            memory = self._memory.branch(f"doubting {trial}")
            return life_with(self.ageing(also, memory=memory), memory)

        as_written, least = life("none", []), life("all", suspects)
        if as_written <= _MOST_INFLUENCE * least:
            return
        if 1 < len(suspects) <= _MOST_TRIALS:
            chosen = [
                suspect
                for number, suspect in enumerate(suspects)
                if as_written > _LEAST_INFLUENCE * life(str(number), [suspect])
            ]
            if life("some", chosen) <= _MOST_INFLUENCE * least:
                suspects = chosen
        self.doubted += filter(self._is_open, suspects)
        self._memory = self._memory.branch("weighed")

    def _own(self, given: tuple[int, Totals]) -> tuple[Suspect, ...]:
        return self._unconfirmed(suspects_of(*given, self.basis, self.norms, self._gap_factor))

    def _unconfirmed(self, suspects: Iterable[Suspect]) -> tuple[Suspect, ...]:
        """Those that are not confirmed. The blatant and the confirmed are raised as doubts."""
        return tuple(
            suspect
            for suspect in suspects
            if not (suspect.is_blatant or self._register.is_confirmed(*self._identity(suspect)))
            or self._is_open(suspect)
        )

    def _add(self, unconfirmed: Iterable[Suspect]) -> None:
        for suspect in unconfirmed:
            (self.doubted if suspect.is_blatant else self.unsettled).append(suspect)

    def _identity(self, suspect: Suspect) -> tuple[DoubtKind, str | None, object]:
        tail = None
        if suspect.code != "fleet_far_from_reference":
            tail = self._inputs.airframes[min(suspect.readings)].tail
        # A doubt about usage has one key at every location, so that it is confirmed once.
        is_local = self.basis == "equivalent_hours" and suspect.code in _OF_DAMAGE
        scope = self._inputs.location.name if is_local else None
        return DoubtKind[suspect.code.upper()], tail, (scope, suspect.record)

    def _is_open(self, suspect: Suspect) -> bool:
        """Raises the doubt."""
        quantity = "a count of flights" if self.basis == "flights" else "a damage"
        kind, tail, record = self._identity(suspect)
        return self._register.doubt(kind, tail, record, quantity=quantity, **suspect.facts)
