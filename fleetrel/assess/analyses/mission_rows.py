"""How hard each mission is on the location, in age per flight hour."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetrel.analysis.ageing.exposure import Tally
from fleetrel.analysis.ageing.missions import (
    LEAST_HOURS,
    LEAST_RECORDS,
    MissionRates,
    MissionTable,
    mission_rates,
)
from fleetrel.analysis.ageing.totals import Totals
from fleetrel.analysis.arrays import Floats, Places
from fleetrel.analysis.memory import Memory, Zipped
from fleetrel.analysis.notes import Note, note_of
from fleetrel.assess.analyses.accounts import Account, DoubtedRate
from fleetrel.assess.analyses.articles import why_no_age
from fleetrel.assess.analyses.wording import MissionNote
from fleetrel.assess.inputs import Inputs
from fleetrel.text import listed

# More than this are sortie numbers or remarks, and would make the fit slow.
_MOST_FITTED = 100
_NOTABLE_SHARE = 0.05


@dataclass(frozen=True, slots=True)
class MissionSeverity:
    """A row of `latest_mission_severities`; the view's comments say what each column means."""

    mission: str
    severity: float | None
    severity_lower: float | None
    severity_upper: float | None
    recorded_severity: float | None
    flight_hours: float
    measured_hours: float
    aircraft: int
    note: str | None = None
    notes: tuple[Note, ...] = ()


class FleetMissions(NamedTuple):
    """The `rows`, and each aircraft's own factor on a mission's severity, in the fleet's order.

    `rates` are for the usage filter: each mission's amount per hour, and under "" the rest's.
    """

    rows: tuple[MissionSeverity, ...]
    factors: Sequence[float]
    rates: dict[str, float]


class _Flown(NamedTuple):
    """One mission's sums, as in `MissionSums`, on each of the aircraft at these `places`."""

    places: Places
    hours: Floats
    measured_hours: Floats
    measured: Floats
    records: Floats
    scatter: Floats


def fleet_missions(
    inputs: Inputs, account: Account, doubted: dict[int, DoubtedRate], memory: Memory
) -> FleetMissions:
    """The missions of `account`. `doubted` is its `doubted_rates`."""
    flown = _flown(account.fleet, memory)
    if not flown:
        return FleetMissions((), [1.0] * len(account.fleet), {})
    names = sorted(flown, key=lambda name: (-flown[name].measured_hours.sum(), name))
    fitted = {name: column for column, name in enumerate(names[:_MOST_FITTED])}
    table = _table([flown[name] for name in fitted], len(account.fleet))
    usual = account.usual_rate()
    rates = _worse_rates(table, doubted, inputs.location.life_model().confidence, memory)

    rows = []
    for name, sums in flown.items():
        column, places = fitted.get(name), sorted(doubted.keys() & sums.places.tolist())
        tails = [inputs.airframes[place].tail for place in places]
        notes = [MissionNote.IN_DOUBT(tails=listed(tails))] if tails else []
        bounds = [math.nan if column is None else float(x[column]) for x in rates[:3]]
        if column is None:
            notes = [MissionNote.TOO_MANY(most=_MOST_FITTED)]
        elif math.isnan(account.unit):
            notes = [MissionNote.NO_AGE(cause=why_no_age(inputs))]
        elif math.isnan(bounds[0]):
            notes.insert(0, MissionNote.TOO_LITTLE(hours=LEAST_HOURS, records=LEAST_RECORDS))
        rows.append(_row(name, sums, bounds, account.unit, usual, notes))
    known = {name: rate for name, rate in zip(fitted, rates.rate.tolist(), strict=True) if rate > 0}
    if known:
        known[""] = _rate_of_the_rest(account, table, rates, memory)
    return FleetMissions(tuple(rows), rates.factors.tolist(), known)


def _flown(fleet: Sequence[Totals], memory: Memory) -> dict[str, _Flown]:
    """Each mission that is logged, in order of name."""
    own = memory.each("mission names", lambda t: [each.name for each in t.missions], fleet)
    names = sorted(set[str]().union(*own))
    if not names:
        return {}
    numbers = {name: number for number, name in enumerate(names)}

    def rows(given: tuple[int, Totals]) -> list[float]:
        place, totals = given
        return [x for each in totals.missions for x in (numbers[each.name], place, *each[1:6])]

    columns = memory.columns("mission sums", rows, Zipped(range(len(fleet)), fleet), 7, names)
    columns = columns[:, columns[0].argsort(kind="stable")]
    groups = np.hsplit(columns, np.flatnonzero(np.diff(columns[0])) + 1)
    return {
        name: _Flown(places.astype(np.intp), *sums)
        for name, (_, places, *sums) in zip(names, groups, strict=True)
    }


def _rate_of_the_rest(
    account: Account, table: MissionTable, rates: MissionRates, memory: Memory
) -> float:
    """That of the flying on no mission with a rate; the missions' own if there is little of it."""
    hours, amount = (
        float(x[:, rates.rate > 0].sum()) for x in (table.measured_hours, table.measured)
    )
    written = memory.columns("as written", lambda totals: totals.now.written, account.fleet, 3)
    whole = Tally(*map(math.fsum, written.tolist()))
    rest = whole.plus(Tally(hours, hours, amount), -1)
    # The missions' sums are rounded, so a small remainder is not real.
    is_real = (
        rest.measured_hours >= max(LEAST_HOURS, 1e-3 * hours) and rest.measured > 1e-3 * amount
    )
    return rest.rate if is_real else amount / hours


def _table(missions: Sequence[_Flown], aircraft: int) -> MissionTable:
    cells = np.zeros((len(MissionTable._fields), aircraft, len(missions)))
    for column, sums in enumerate(missions):
        cells[:, sums.places, column] = [getattr(sums, name) for name in MissionTable._fields]
    return MissionTable(*cells)


def _worse_rates(
    table: MissionTable, doubted: dict[int, DoubtedRate], confidence: float, memory: Memory
) -> MissionRates:
    """The greater of the rates without the `doubted` aircraft, and with them as they are charged.

    A mission has none if it rests on records that may be too low.
    """
    if not doubted:
        return mission_rates(table, confidence, memory)
    charged = np.ones((len(table.measured), 1))
    charged[list(doubted), 0] = [each.charged for each in doubted.values()]

    def without(name: str, places: list[int]) -> MissionRates:
        kept = np.ones_like(charged)
        kept[places] = 0
        others = MissionTable(*(x * kept for x in table))
        return mission_rates(others, confidence, memory.branch(f"missions without {name}"))

    whole = mission_rates(table._replace(measured=table.measured * charged), confidence, memory)
    low = [place for place, each in doubted.items() if each.may_be_too_low]
    not_low, sound = without("low", low) if low else whole, without("doubted", list(doubted))
    return MissionRates(*map(np.fmax, sound, map(np.maximum, not_low, whole)))


def _row(
    name: str,
    sums: _Flown,
    rates: list[float],
    unit: float,
    usual: float,
    notes: list[Note],
) -> MissionSeverity:
    """`rates` are the estimate and its two bounds, and `usual` the fleet's, in amount per hour."""
    columns = sums.hours, sums.measured_hours, sums.measured
    flying = Tally(*(math.fsum(column.tolist()) for column in columns))
    rate, lower, upper = rates
    if rate / unit > 0:
        # As for an aircraft, good news is believed only as far as it was measured.
        gap = flying.gap_hours / flying.flight_hours
        if gap > _NOTABLE_SHARE:
            notes.append(MissionNote.GAP(hours=flying.gap_hours))
        rate, upper = (x + gap * max(usual - x, 0) for x in (rate, upper))
        if np.count_nonzero(sums.measured_hours > 0) == 1:
            notes.append(MissionNote.ONE_AIRCRAFT())
    severity, low, high, recorded = (
        float(f"{x / unit:.5g}") if x / unit >= 0 else None
        for x in (rate, lower, upper, flying.rate)
    )
    return MissionSeverity(
        name,
        severity,
        low,
        high,
        recorded,
        round(flying.flight_hours, 3),
        round(flying.measured_hours, 3),
        len(sums.places),
        note_of(notes),
        tuple(notes),
    )
