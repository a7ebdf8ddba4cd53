"""Columns that would change what a record means, but that its kind cannot store.

Passing over one would store another record than the file describes, so it is refused unless it is
empty or the user leaves it unread. Each kind lists its own in `RecordKind.unsupported`.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

from fleetrel.errors import Advice, Remedy
from fleetrel.intake.files.advice import leave_unread
from fleetrel.intake.files.faults import Fault, FaultyInputError, quoted
from fleetrel.intake.files.spec import Column, word_key
from fleetrel.intake.files.table import Table
from fleetrel.intake.records import columns
from fleetrel.intake.records.columns import PART_SERIALS, SAYS_NOTHING, hint, names


@dataclass(frozen=True)
class Unsupported:
    """A column, and the `harm` of storing its records without it.

    Cells whose `word_key` is `harmless` are passed over. `advice` says where the others belong.
    """

    column: Column
    harm: str
    advice: tuple[Advice, ...] = ()
    harmless: Collection[str] = SAYS_NOTHING


def _of_another_kind(column: Column) -> Column:
    return hint(column.name, ", ".join(column.synonyms))


_AS_INSTALLATIONS = (Advice(Remedy.IMPORT_INSTALLATIONS),)
PART_SERIAL = Unsupported(
    hint("part_serial", f"{PART_SERIALS}, s/n off"),
    "a part that moves between aircraft would lose its age",
    _AS_INSTALLATIONS,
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
FITTED_SERIAL = replace(SERIAL, advice=_AS_INSTALLATIONS)
FITTED_PRIOR_HOURS = replace(PRIOR_HOURS, advice=_AS_INSTALLATIONS)
POSITION = Unsupported(_of_another_kind(columns.POSITION), "work on one side would count for both")
MODIFICATION = Unsupported(
    _of_another_kind(columns.MODIFICATION), "modified and unmodified parts would count as alike"
)
PART_MODIFICATION = replace(
    MODIFICATION, harm=f"{MODIFICATION.harm}; log it as a finding with the action modified"
)
CONFIGURATION = Unsupported(
    _of_another_kind(columns.CONFIGURATION), "one configuration would earn the life of another"
)
MOVEMENT = Unsupported(
    hint("action", "event, movement, transaction, transaction type, on/off"),
    "a removal would count as a fitting; give its date as removed_on in the fitting's row",
    harmless=names("install, installed, installation, fit, fitted, fitting, on"),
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
    harmless={"1"},
)


def refuse_unsupported(table: Table, unsupported: tuple[Unsupported, ...]) -> None:
    """Refuse the file if one of these columns says anything, and is not read as another column."""
    read = {header for name, header in table.headers.items() if name in table.frame}
    faults = []
    for entry in unsupported:
        name = entry.column.name
        if name not in table.hints or table.headers[name] in read:
            continue
        cells = table.hints[name].dropna().drop_duplicates()
        if telling := [(row, c) for row, c in cells.items() if word_key(c) not in entry.harmless]:
            row, cell = telling[0]
            cause = f"{quoted(cell)} cannot be stored here, and without it {entry.harm}"
            unread = leave_unread(name, "only if it has no bearing on these records")
            advice = (*entry.advice, unread)
            faults.append(Fault(table.file, int(str(row)), table.headers[name], cause, advice))
    if faults:
        raise FaultyInputError(faults)
