"""Columns that would change what a record means, but that its kind cannot store.

Passing over one would store another record than the file describes, so it is refused unless it is
empty or the user leaves it unread. Each kind lists its own in `RecordKind.unsupported`.
"""

from dataclasses import dataclass

from fleetrel.intake.files.advice import leave_unread
from fleetrel.intake.files.faults import Fault, FaultyInputError, quoted
from fleetrel.intake.files.spec import Column, word_key
from fleetrel.intake.files.table import Table
from fleetrel.intake.records.columns import hint, names

_SAYS_NOTHING = frozenset(names("0, 00, 000, no, n, false, none, nil, na, null, baseline")) | {""}


@dataclass(frozen=True)
class Unsupported:
    """A column, and the `harm` of storing its records without it."""

    column: Column
    harm: str


_PART_SERIALS = "part s/n, part serial, part serial no, part serial number, component serial number"
PART_SERIAL = Unsupported(
    hint("part_serial", f"{_PART_SERIALS}, component s/n, wing s/n, s/n on, s/n off"),
    "a part that moves between aircraft would lose its age",
)
SERIAL = Unsupported(
    hint("serial", f"s/n, serial no, serial number, {', '.join(PART_SERIAL.column.fallbacks)}"),
    PART_SERIAL.harm,
)
_PRIOR = (
    "prior flights, prior cycles, prior damage, prior time, previous hours, initial hours, "
    "opening hours, opening balance, hours brought forward, brought forward, hours at entry"
)
PRIOR_AIRFRAME_HOURS = Unsupported(
    hint("prior_hours", _PRIOR), "the life that was used before would not be counted"
)
PRIOR_HOURS = Unsupported(
    hint(
        "prior_hours",
        f"{_PRIOR}, service hours, hours at install, hours at installation, part tsn, part csn, "
        "part hours, part total time, part total cycles, component tsn, component total time",
    ),
    PRIOR_AIRFRAME_HOURS.harm,
)
OBSERVED_FROM = Unsupported(
    hint("observed_from_hours", "observed from, entry hours, entry age"),
    "hours in which no crack could have been reported would count as survived",
)
POSITION = Unsupported(
    hint("position", "side, pos, lh/rh, l/r, left/right, wing side, part position"),
    "work on one side would count for both",
)
MODIFICATION = Unsupported(
    hint("modification", "mod, mods, modified, mod no, mod status, mod state, modification status"),
    "modified and unmodified parts would count as alike",
)
CONFIGURATION = Unsupported(
    hint("configuration", "config, build standard, design standard"),
    "one configuration would earn the life of another",
)
EXCLUSION = Unsupported(
    hint(
        "exclude", "excluded, exclusion, ignore, omit, invalid, void, deleted, cancelled, outlier"
    ),
    "a record that is marked to be left out would count",
)
QUANTITY = Unsupported(
    hint("quantity", "qty, count, number of articles, number of specimens"),
    "several articles would count as one",
)


def refuse_unsupported(table: Table, unsupported: tuple[Unsupported, ...]) -> None:
    """Refuse the file if one of these columns says anything, and is not read as another column."""
    read = {header for name, header in table.headers.items() if name in table.frame}
    faults = []
    for entry in unsupported:
        name = entry.column.name
        if name not in table.hints or table.headers[name] in read:
            continue
        harmless = {"1"} if entry is QUANTITY else _SAYS_NOTHING
        cells = table.hints[name].dropna().drop_duplicates()
        if telling := [(row, c) for row, c in cells.items() if word_key(c) not in harmless]:
            row, cell = telling[0]
            cause = f"{quoted(cell)} cannot be stored here, and without it {entry.harm}"
            advice = leave_unread(name, "only if it has no bearing on these records")
            faults.append(Fault(table.file, int(str(row)), table.headers[name], cause, (advice,)))
    if faults:
        raise FaultyInputError(faults)
