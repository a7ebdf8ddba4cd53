"""What single slips do to synthetic fleets: python -m scripts.slips [SLIPS [CLEAN_FLEETS]]

It rewrites the last part of docs/doubts.md, and exits with 1 if a slip lengthens a fleet's
governing life by more than 5%.
"""

import math
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

import numpy as np

from fleetrel.analysis.ageing.totals import Basis
from fleetrel.assess.analyses.aircraft import aircraft_statuses
from fleetrel.assess.analyses.lives import governing_life, open_doubts
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.inputs import Inputs
from scripts.synthetic_fleets import Fleet, Log, Record, synthetic_fleet

PAGE = Path(__file__).parents[1] / "docs" / "doubts.md"
MARKER = "<!-- The rest is written by scripts/slips.py. -->\n"
MOST_RISE, LONGER_MARGIN = 0.05, 0.10
_SLIPS_PER_FLEET = 10
_SN_EXPONENT = 5

_FACTORS = {"×10": 10, "×100": 100, "÷10": 0.1, "zero": 0, "blank": math.nan, "minutes": 60}
_NUMBERS = ("×10", "×100", "÷10", "zero")
_SLIPS = {
    "usage hours": (*_NUMBERS, "minutes"),
    "usage flights": (*_NUMBERS, "blank"),
    "damage": (*_NUMBERS, "blank"),
    "loads": ("×10", "÷10"),
    "usage row": ("wrong year", "wrong tail", "repeated", "left out"),
    "finding hours": (*_NUMBERS, "blank", "minutes"),
}
_ONLY_ON = {"usage flights": "flights", "damage": "equivalent_hours", "loads": "equivalent_hours"}


@dataclass(frozen=True)
class Outcome:
    """One slip. `rise` is the share by which it lengthened the fleet's governing life."""

    seed: int
    basis: Basis
    field: str
    slip: str
    rise: float
    lengthens_margin: bool
    is_doubted: bool


def clean_fleet(seed: int) -> Fleet:
    """The fleet of this seed. The three bases take turns."""
    return synthetic_fleet(np.random.default_rng(seed), get_args(Basis)[seed % 3])


def false_alarms(seed: int) -> list[str]:
    """The codes of the doubts that this clean fleet raises."""
    return [doubt.code for doubt in Evaluation(clean_fleet(seed).inputs()).of(open_doubts)]


def slips(seeds: Iterable[int]) -> Iterator[Outcome]:
    """Ten slips in each of these fleets, one at a time. A refused one is drawn again."""
    for seed in seeds:
        fleet, rng = clean_fleet(seed), np.random.default_rng([seed, 1])
        inputs = fleet.inputs()
        clean, basis = Evaluation(inputs), fleet.location.basis
        kinds = [(f, s) for f in _SLIPS for s in _SLIPS[f] if _ONLY_ON.get(f, basis) == basis]
        made = 0
        while made < _SLIPS_PER_FLEET:
            field, slip = kinds[rng.integers(len(kinds))]
            place = _victim(rng, fleet)
            if changed := _with_slip(rng, fleet, place, field, slip):
                made += 1
                slipped = Evaluation(_changed(inputs, fleet, changed))
                yield Outcome(seed, basis, field, slip, *_effects(clean, slipped, place))


def _slips_of(seed: int) -> list[Outcome]:
    return list(slips([seed]))


def _victim(rng: np.random.Generator, fleet: Fleet) -> int:
    """Half of the slips fall where they matter most: on a cracked aircraft, if there is one."""
    cracked = [
        place
        for place, log in enumerate(fleet.logs)
        if any(entry.findings[0].result == "crack" for entry in log.entries)
    ]
    return int(rng.choice(cracked if cracked and rng.random() < 0.5 else len(fleet.logs)))


def _with_slip(
    rng: np.random.Generator, fleet: Fleet, place: int, field: str, slip: str
) -> dict[int, Log] | None:
    """The logs that the slip changes, by place. None if it cannot be made, or would be refused."""
    log = fleet.logs[place]
    if field == "finding hours":
        rows = [n for n, entry in enumerate(log.entries) if entry.flight_hours]
        if not rows:
            return None
        row, entries = rows[-1] if rng.random() < 0.5 else rng.choice(rows), list(log.entries)
        hours = (entries[row].flight_hours or 0) * _FACTORS[slip]
        entries[row] = entries[row]._replace(flight_hours=None if math.isnan(hours) else hours)
        return {place: replace(log, entries=entries)}

    # A third of them fall on the opening balance, which is the largest figure.
    records = list(log.records)
    row = 0 if rng.random() < 1 / 3 else int(rng.integers(len(records)))
    record = records[row]
    if field == "usage row":
        return None if log.reads_totals else _misplaced(rng, fleet, place, row, slip)
    if field == "usage hours" and log.reads_totals:
        totals = np.cumsum([each.hours for each in records])
        totals[row] *= _FACTORS[slip]
        increments = np.diff(totals, prepend=0)
        if (increments < 0).any():
            return None
        records = [replace(r, hours=h) for r, h in zip(records, increments, strict=True)]
    else:
        name = {"usage hours": "hours", "usage flights": "flights"}.get(field, "damage")
        value = getattr(record, name) * _FACTORS[slip] ** (_SN_EXPONENT if field == "loads" else 1)
        if math.isnan(getattr(record, name)):
            return None
        records[row] = replace(record, **{name: np.round(value) if name == "flights" else value})
    return {place: replace(log, records=records)}


def _misplaced(
    rng: np.random.Generator, fleet: Fleet, place: int, row: int, slip: str
) -> dict[int, Log]:
    log = fleet.logs[place]
    record, others = log.records[row], log.records[:row] + log.records[row + 1 :]
    added: list[Record] = []
    if slip == "repeated":
        added = [record, record]
    elif slip == "wrong year":
        added = [replace(record, day=record.day + 365 * int(rng.choice([-10, -1, -1, 1, 1, 10])))]
    changed = {place: replace(log, records=others + added)}
    if slip == "wrong tail":
        other = (place + int(rng.integers(1, len(fleet.logs)))) % len(fleet.logs)
        changed[other] = replace(fleet.logs[other], records=[*fleet.logs[other].records, record])
    return changed


def _changed(inputs: Inputs, fleet: Fleet, logs: dict[int, Log]) -> Inputs:
    airframes = list(inputs.airframes)
    for place, log in logs.items():
        airframes[place] = fleet.airframe(log)
    return replace(inputs, airframes=tuple(airframes))


def _effects(clean: Evaluation, slipped: Evaluation, place: int) -> tuple[float, bool, bool]:
    life, new_life = (each.of(governing_life).safe_life or 0.0 for each in (clean, slipped))
    margin, new_margin = (
        each.of(aircraft_statuses)[place].remaining_flight_hours for each in (clean, slipped)
    )
    is_longer = None not in (margin, new_margin) and (
        (new_margin or 0) - (margin or 0) > LONGER_MARGIN * abs(margin or 0)
    )
    known = {doubt.doubt for doubt in clean.of(open_doubts)}
    is_doubted = any(doubt.doubt not in known for doubt in slipped.of(open_doubts))
    return (new_life / life - 1 if life else math.inf if new_life else 0.0), is_longer, is_doubted


def _report(outcomes: list[Outcome], alarms: list[list[str]]) -> Iterator[str]:
    codes = Counter(code for found in alarms for code in set(found))
    clean = sum(not found for found in alarms)
    yield f"\nOf {len(alarms):,} clean fleets, {clean / len(alarms):.1%} raise no doubt."
    yield "The others raise " + ", ".join(f"`{c}` ({n})" for c, n in codes.most_common()) + "."
    worst = max(outcome.rise for outcome in outcomes)
    yield f"\nOf {len(outcomes):,} slips, the worst raises the governing life by {worst:.1%}.\n"
    silent_heading = f"Own margin over {LONGER_MARGIN:.0%} longer, with no doubt"
    yield f"| Slip in | Slip | Made | Doubted | Worst rise of the life | {silent_heading} |"
    yield "|---|---|--:|--:|--:|--:|"
    by_kind = defaultdict(list)
    for outcome in outcomes:
        by_kind[outcome.field, outcome.slip].append(outcome)
    for field, names in _SLIPS.items():
        for slip in names:
            if made := by_kind[field, slip]:
                doubted = np.mean([each.is_doubted for each in made])
                silent = np.mean([each.lengthens_margin and not each.is_doubted for each in made])
                rise = max(0.0, *(each.rise for each in made))
                shares = f"{doubted:.0%} | {rise:.1%} | {silent:.0%}"
                yield f"| {field} | {slip} | {len(made)} | {shares} |"


def main(n_slips: int = 2400, n_clean: int = 1000) -> int:
    """Run the simulation, write the page, and list the slips that raise a life too far."""
    with ProcessPoolExecutor() as pool:
        by_fleet = pool.map(_slips_of, range(40_000, 40_000 + n_slips // _SLIPS_PER_FLEET))
        outcomes = [outcome for found in by_fleet for outcome in found]
        alarms = list(pool.map(false_alarms, range(50_000, 50_000 + n_clean), chunksize=10))
    head = PAGE.read_text("utf-8").partition(MARKER)[0]
    PAGE.write_text(head + MARKER + "\n".join(_report(outcomes, alarms)) + "\n", "utf-8")
    too_long = [outcome for outcome in outcomes if outcome.rise > MOST_RISE]
    print(*too_long, sep="\n")
    return int(bool(too_long))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
