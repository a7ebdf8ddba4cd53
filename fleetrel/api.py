"""fleetrel from Python: apply settings, import records, assess, and read results."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from pathlib import Path
from typing import Any, Self, TypeVar

from fleetrel.analysis.loads.units import LoadUnit
from fleetrel.assess.run import assess_pending, require_success
from fleetrel.environment import read_environment
from fleetrel.errors import Advice, FleetrelError, InputError, Remedy
from fleetrel.intake.apply import apply_settings
from fleetrel.intake.files.options import DateOrder, DecimalMark, FileOptions
from fleetrel.intake.records.importer import ImportResult, import_files
from fleetrel.intake.records.options import ImportOptions, TimeUnit
from fleetrel.intake.records.single import log_record
from fleetrel.intake.settings_file import load_settings
from fleetrel.local.servers import open_database
from fleetrel.store import health, queries
from fleetrel.store.undo import undo_import
from fleetrel.text import printable


@dataclass(frozen=True)
class Imported:
    """Numbers of records, and the warnings about them.

    `import_ids` has each file's number in the history, for `Database.undo`; none in a dry run.
    """

    added: int
    replaced: int
    unchanged: int
    skipped: int
    warnings: tuple[str, ...]
    import_ids: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class _Result:
    fleet: str
    location: str
    assessment_id: int | None
    assessed_at: dt.datetime | None
    is_stale: bool
    note: str | None


@dataclass(frozen=True, kw_only=True)
class SafeLife(_Result):
    """A row of `latest_safe_lives`."""

    method: str
    is_governing: bool
    safe_life: float | None
    unit: str | None
    central_life: float | None
    scatter_factor: float | None
    achieved_confidence: float | None


@dataclass(frozen=True, kw_only=True)
class AircraftLimit(_Result):
    """A row of `latest_aircraft_limits`."""

    tail: str
    state: str
    flight_hours: float | None
    life_used: float | None
    remaining_flight_hours: float | None
    limit_date: dt.date | None


R = TypeVar("R", bound=_Result)
C = TypeVar("C", bound=StrEnum)


class _Default(float):
    """A default that can be told from the same number given by the caller."""


_STEADY_LOAD = _Default(1.0)
_SENTENCES = {
    Remedy.SET_OPTION: "{option}={value!r} {effect}",
    Remedy.GIVE_OPTION: "Pass {what} as `{option}`",
    Remedy.CHECK_OPTION: "Check the argument `{option}`",
    Remedy.NAME_HEADER: "Name its header with columns={{{column!r}: HEADER}}",
    Remedy.CREATE_FLEET: "Database.apply creates one",
    Remedy.GRANT_ROLE: "The database's owner can grant the {role} role",
    Remedy.RENAME: "If an aircraft has a new registration, update its tail in `aircraft` instead",
    Remedy.IMPORT_INSTALLATIONS: "Import parts and their hours as the kind 'installations'",
    Remedy.ASSESS: "Call Database.assess",
    Remedy.PRUNE: "prune=True removes it",
}


def python_wording(advice: Advice) -> str:
    """The sentence for `advice` in terms of this module's arguments, with no full stop."""
    return printable(_SENTENCES[advice.code].format_map(advice.values))


@contextmanager
def _advising() -> Iterator[None]:
    """Add its advice to the message of any error that passes."""
    try:
        yield
    except FleetrelError as error:
        error.args = (error.worded(python_wording),)
        raise


def _choice(choices: type[C], value: str | None) -> C | None:
    if value is not None and value not in list(choices):
        raise InputError(f"{value!r} is none of {', '.join(choices)}")
    return None if value is None else choices(value)


def _imported(done: ImportResult) -> Imported:
    warnings = tuple(str(w.worded(python_wording)) for w in (*done.faults, *done.warnings))
    ids = tuple(file.import_id for file in done.files if file.import_id)
    return Imported(done.added, done.replaced, done.unchanged, done.skipped, warnings, ids)


class Database:
    """The database at `url`; by default the one that the command line would use.

    Bad input raises `InputError`, and nothing is stored.
    """

    @_advising()
    def __init__(self, url: str | None = None) -> None:
        environment = read_environment()
        self._engine = open_database(
            replace(environment, database_url=url or environment.database_url)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. An embedded server keeps running."""
        self._engine.dispose()

    @_advising()
    def apply(self, path: Path | str, *, prune: bool = False) -> list[str]:
        """Create or update a fleet from a settings file. Returns what changed.

        With `prune`, a location that the file lacks is removed if it has no records.
        """
        return apply_settings(self._engine, load_settings(path), prune=prune)

    @_advising()
    def import_records(
        self,
        kind: str,
        *paths: Path | str,
        fleet: str | None = None,
        dry_run: bool = False,
        replace: bool = False,
        skip_invalid: bool = False,
        create_aircraft: bool = False,
        tail: str | None = None,
        date: dt.date | None = None,
        record: str | None = None,
        location: str | None = None,
        article: str | None = None,
        load_offset: float | None = None,
        steady_load: float = _STEADY_LOAD,
        load_unit: str | None = None,
        valid_range: tuple[float, float] | None = None,
        invalid_values: Sequence[str | float] = (),
        encoding: str | None = None,
        decimal: str | None = None,
        date_order: str | None = None,
        sheet: str | None = None,
        columns: Mapping[str, str] | None = None,
        time_unit: str | None = None,
        join_sessions: bool = False,
        profile: str | None = None,
        save_profile: str | None = None,
    ) -> Imported:
        """Store the records in CSV, TSV or xlsx files: all of them or, on any fault, none.

        Args:
            kind: What the files hold, as in `fleetrel import`: "usage", "findings" and so on.
            fleet, tail, date, record, location, article: The value for every row of a file that
                lacks the column.
            dry_run: Check everything, and store nothing.
            replace: Overwrite a stored record that has the same key and other values.
            skip_invalid: Store the rows that have no fault, and list the others as warnings.
            create_aircraft: Create the aircraft of an unknown tail.
            load_offset: Is added to every load, mean or level.
            steady_load: The load in level flight, which parts exceedances into peaks and valleys.
            load_unit: "g", "milli-g", "m/s2" or "ft/s2", which are stored in g, or "other".
            valid_range: A history's lowest and highest true sample, in the file's unit.
            invalid_values: What a recorder writes in place of a sample.
            encoding, decimal, date_order, sheet: Settle what a file leaves open. `decimal` is
                "point" or "comma", and `date_order` is "dmy", "mdy" or "ymd".
            columns: The header of each column that has an unusual one. "" leaves it unread.
            time_unit: "us", "ms", "s", "min" or "h", for a history whose times are bare numbers.
            join_sessions: All the power-on sessions of a history belong to its usage record.
            profile: The name of saved options, which fill in those that are not given.
            save_profile: A name under which to keep the options, if the import succeeds.

        Returns:
            The numbers of records, and the warnings about them.
        """
        options = ImportOptions(
            fleet=fleet,
            dry_run=dry_run,
            replace=replace,
            skip_invalid=skip_invalid,
            create_aircraft=create_aircraft,
            tail=tail,
            date=date,
            record=record,
            location=location,
            article=article,
            load_offset=load_offset,
            steady_load=None if steady_load is _STEADY_LOAD else steady_load,
            load_unit=_choice(LoadUnit, load_unit),
            valid_range=valid_range,
            invalid_values=tuple(
                map(str, [invalid_values] if isinstance(invalid_values, str) else invalid_values)
            ),
            file=FileOptions(
                encoding,
                _choice(DecimalMark, decimal),
                _choice(DateOrder, date_order),
                sheet,
                columns or {},
            ),
            time_unit=_choice(TimeUnit, time_unit),
            join_sessions=join_sessions,
            profile=profile,
            save_profile=save_profile,
        )
        return _imported(import_files(self._engine, kind, paths, options))

    @_advising()
    def log(
        self, kind: str, *, replace: bool = False, create_aircraft: bool = False, **values: object
    ) -> Imported:
        """Store one record of `kind`, judged as a file's row is. `values` are by column.

        For example: log("usage", fleet="trainer", tail="N1", date="2024-03-01", flight_hours=1.5).
        `replace`, `create_aircraft` and the result are those of `import_records`.
        """
        options = ImportOptions(replace=replace, create_aircraft=create_aircraft)
        return _imported(log_record(self._engine, kind, values, options))

    @_advising()
    def undo(self, import_id: int) -> None:
        """Take back one imported file or logged record, and restore what it replaced.

        Raises `InputError` if later records or corrections stand on it, and names them.
        """
        undo_import(self._engine, import_id)

    @_advising()
    def assess(self, fleet: str | None = None) -> None:
        """Do the pending work in this process. Raises, after trying all, if a location fails."""
        require_success(assess_pending(self._engine, fleet))

    @_advising()
    def wait(self, timeout_seconds: float | None = None) -> None:
        """Return when workers have left nothing pending."""
        health.wait_for_workers(self._engine, timeout_seconds)

    def safe_lives(self, fleet: str) -> list[SafeLife]:
        """The latest safe life of each of the fleet's locations by each method."""
        return self._read(SafeLife, "latest_safe_lives", fleet, "location, method")

    def aircraft_limits(self, fleet: str) -> list[AircraftLimit]:
        """The least remaining first, after any whose limit is unknown."""
        order = "state = 'retired', remaining_flight_hours NULLS FIRST, tail"
        return self._read(AircraftLimit, "latest_aircraft_limits", fleet, order)

    @_advising()
    def sql(
        self,
        statement: str,
        parameters: Sequence[Any] | Mapping[str, Any] | None = None,
        *,
        write: bool = False,
    ) -> list[dict[str, Any]]:
        """Run SQL, read-only unless told. Parameters are written `%s` or `%(name)s`."""
        return queries.run_sql(self._engine, statement, parameters, write=write).rows

    @_advising()
    def _read(self, result: type[R], view: str, fleet: str, order: str) -> list[R]:
        columns = ", ".join(field.name for field in fields(result))
        query = f"SELECT {columns} FROM public.{view} WHERE fleet = :fleet ORDER BY {order}"
        with self._engine.connect() as connection:
            queries.require_fleet(connection, fleet)
            return [result(**row) for row in queries.fetch(connection, query, fleet=fleet)]
