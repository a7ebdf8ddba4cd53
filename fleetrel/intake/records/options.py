"""What a user may say about an import. Light to import, so that the command line can use it."""

import datetime
from dataclasses import dataclass, field
from enum import StrEnum

from fleetrel.analysis.loads.units import LoadUnit
from fleetrel.intake.files.options import FileOptions


class Kind(StrEnum):
    """The names of the kinds of record. `kinds.KINDS` defines each."""

    aircraft = "aircraft"
    usage = "usage"
    damage = "damage"
    tests = "tests"
    findings = "findings"
    cycles = "cycles"
    history = "history"
    exceedances = "exceedances"
    installations = "installations"


class TimeUnit(StrEnum):
    """The unit of the times in a history."""

    us = "us"
    ms = "ms"
    s = "s"
    min = "min"
    h = "h"


@dataclass(frozen=True)
class ImportOptions:
    """How to import.

    Attributes:
        fleet, tail, date, record, location, article: The value for every row of a file that
            lacks the column. A cell that says otherwise is a fault.
        dry_run: Do everything, then store nothing.
        replace: Overwrite a stored record that has the same key and other values.
        skip_invalid: Store the rows that have no fault, instead of refusing all.
        create_aircraft: Create the aircraft of an unknown tail.
        load_offset: Is added to every load, mean or level. Default: 1 for `NormAc`, else 0.
        steady_load: The load in level flight, which parts exceedances into peaks and valleys.
            Default: 1.
        load_unit: The unit of the loads, in place of what the header says.
        valid_range: The lowest and highest true sample of a history, in the file's unit. Samples
            outside it are missing, and those inside it are not questioned.
        invalid_values: The numbers or words that a recorder writes in place of a sample.
        time_unit: The unit of a history's times, where they are bare numbers.
        join_sessions: All the power-on sessions of a history belong to its usage record.
        file: How the files are written.
        profile: The name of saved options, which fill in those that are not given here.
        save_profile: A name under which to keep the options, if the import succeeds.
        new_flight: The one row is a flight that is not stored yet, however like another it is.
    """

    fleet: str | None = None
    dry_run: bool = False
    replace: bool = False
    skip_invalid: bool = False
    create_aircraft: bool = False
    tail: str | None = None
    date: datetime.date | None = None
    record: str | None = None
    location: str | None = None
    article: str | None = None
    load_offset: float | None = None
    steady_load: float | None = None
    load_unit: LoadUnit | None = None
    valid_range: tuple[float, float] | None = None
    invalid_values: tuple[str, ...] = ()
    file: FileOptions = field(default_factory=FileOptions)
    time_unit: TimeUnit | None = None
    join_sessions: bool = False
    profile: str | None = None
    save_profile: str | None = None
    new_flight: bool = False
