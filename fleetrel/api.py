"""fleetrel from Python: apply settings, import records, assess, and read results."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self, TypeVar

from fleetrel.assess.run import assess_pending, require_success
from fleetrel.environment import read_environment
from fleetrel.intake.apply import apply_settings
from fleetrel.intake.files.options import ImportOptions
from fleetrel.intake.records.importer import import_files
from fleetrel.local.servers import open_database
from fleetrel.settings import load_settings
from fleetrel.store import health, queries


@dataclass(frozen=True)
class Imported:
    """Numbers of records, and the warnings about them."""

    added: int
    replaced: int
    unchanged: int
    skipped: int
    warnings: tuple[str, ...]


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


class Database:
    """The database at `url`; by default the one that the command line would use.

    Bad input raises `InputError`, and nothing is stored.
    """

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

    def apply(self, path: Path | str) -> list[str]:
        """Create or update a fleet from a settings file. Returns what changed."""
        return apply_settings(self._engine, load_settings(path))

    def import_records(
        self,
        kind: str,
        *paths: Path | str,
        fleet: str | None = None,
        dry_run: bool = False,
        replace: bool = False,
        skip_invalid: bool = False,
        create_aircraft: bool = False,
    ) -> Imported:
        """As `fleetrel import`: all or nothing."""
        options = ImportOptions(
            fleet=fleet,
            dry_run=dry_run,
            replace=replace,
            skip_invalid=skip_invalid,
            create_aircraft=create_aircraft,
        )
        done = import_files(self._engine, kind, paths, options)
        warnings = tuple(map(str, (*done.faults, *done.warnings)))
        return Imported(done.added, done.replaced, done.unchanged, done.skipped, warnings)

    def assess(self, fleet: str | None = None) -> None:
        """Do the pending work in this process. Raises, after trying all, if a location fails."""
        require_success(assess_pending(self._engine, fleet))

    def wait(self, timeout_seconds: float | None = None) -> None:
        """Return when workers have left nothing pending."""
        health.wait_for_workers(self._engine, timeout_seconds)

    def safe_lives(self, fleet: str) -> list[SafeLife]:
        return self._read(SafeLife, "latest_safe_lives", fleet, "location, method")

    def aircraft_limits(self, fleet: str) -> list[AircraftLimit]:
        """The least remaining first, after any whose limit is unknown."""
        order = "state = 'retired', remaining_flight_hours NULLS FIRST, tail"
        return self._read(AircraftLimit, "latest_aircraft_limits", fleet, order)

    def sql(
        self,
        statement: str,
        parameters: Sequence[Any] | Mapping[str, Any] | None = None,
        *,
        write: bool = False,
    ) -> list[dict[str, Any]]:
        """Run SQL, read-only unless told. Parameters are written `%s` or `%(name)s`."""
        return queries.run_sql(self._engine, statement, parameters, write=write).rows

    def _read(self, result: type[R], view: str, fleet: str, order: str) -> list[R]:
        columns = ", ".join(field.name for field in fields(result))
        query = f"SELECT {columns} FROM public.{view} WHERE fleet = :fleet ORDER BY {order}"
        with self._engine.connect() as connection:
            queries.require_fleet(connection, fleet)
            return [result(**row) for row in queries.fetch(connection, query, fleet=fleet)]
