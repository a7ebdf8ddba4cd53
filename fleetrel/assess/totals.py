"""Rebuilding aircraft's totals, each from its own records."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row

from fleetrel.analysis.ageing.series import MissionLabels
from fleetrel.analysis.ageing.totals import Entry, Logbook, Totals, totals_of
from fleetrel.analysis.ageing.visits import Finding, Installation
from fleetrel.analysis.arrays import Floats
from fleetrel.analysis.loads.coverage import covered_hours, flights_or_estimate
from fleetrel.analysis.loads.damage import DamageModel, cycle_damage, ground_air_ground_damage
from fleetrel.settings import LocationSettings
from fleetrel.store import usage

_Rows = Sequence[Row[Any]]


def rebuild_totals(
    connection: Connection,
    location_id: int,
    settings: LocationSettings,
    aircraft: Mapping[int, dt.date | None],
    today: dt.date,
) -> dict[int, Totals]:
    """The totals at a location of each of `aircraft`, which has their dates of entering service."""
    ids = sorted(aircraft)
    findings = _by_aircraft(usage.read_findings(connection, location_id, ids))
    installations = _by_aircraft(usage.read_installations(connection, location_id, ids))
    model = settings.damage.model() if settings.damage else None
    totals = {}
    with closing(usage.read_usage(connection, location_id, ids, with_spectra=bool(model))) as logs:
        for id_, log in logs:
            damage, damage_hours = _damage(connection, log, model)
            labels = None if log.mission_of is None else MissionLabels(log.missions, log.mission_of)
            logbook = Logbook(
                days=log.days,
                hours=log.hours,
                flights=log.flights,
                damage=damage,
                damage_hours=damage_hours,
                reads_hours=log.reads_hours,
                reads_flights=log.reads_flights,
                entries=list(_entries(location_id, findings[id_], installations[id_])),
                entered_service=aircraft[id_],
                missions=labels,
            )
            totals[id_] = totals_of(
                logbook, settings.basis, today, counts_flights=settings.counts_flights
            )
    return totals


def spectrum_damages(
    connection: Connection, ids: Sequence[int], model: DamageModel
) -> dict[int, float]:
    """Miner's sum of each stored spectrum."""
    return {s.id: _miners_sum(s, model) for s in usage.read_spectra(connection, ids)}


def same_totals(one: Any, other: Any) -> bool:
    """Whether two totals are equal but for rounding, which differs between machines."""
    if one == other:
        return True
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(same_totals, one, other))
    is_number = isinstance(one, float) and isinstance(other, float)
    return is_number and math.isclose(one, other, rel_tol=1e-12)


def _by_aircraft(rows: _Rows) -> defaultdict[int, list[Row[Any]]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.aircraft_id].append(row)
    return grouped


def _miners_sum(spectrum: usage.Spectrum, model: DamageModel) -> float:
    return float(cycle_damage(spectrum.ranges, spectrum.means, spectrum.counts, model).sum())


def _damage(
    connection: Connection, log: usage.Log, model: DamageModel | None
) -> tuple[Floats, Floats]:
    """Each record's damage, the one given or else that of its loads, and the hours it covers."""
    if not model or log.spectra is None:
        return log.damage, log.hours
    damage, hours = log.damage.copy(), log.hours
    from_loads = np.flatnonzero(np.isnan(damage) & (log.spectra > 0))
    if not from_loads.size:
        return damage, hours
    places = dict(zip(log.spectra[from_loads].tolist(), from_loads, strict=True))
    recorded, each_flight = np.full_like(hours, math.nan), np.zeros_like(hours)
    for spectrum in usage.read_spectra(connection, list(places)):
        at = places[spectrum.id]
        damage[at] = _miners_sum(spectrum, model)
        recorded[at] = spectrum.recorded_hours or math.nan
        each_flight[at] = ground_air_ground_damage(spectrum.ranges, spectrum.means, model)
    damage += each_flight * flights_or_estimate(hours, log.flights)
    return damage, covered_hours(hours, recorded)


def _entries(location_id: int, findings: _Rows, installations: _Rows) -> Iterator[Entry]:
    found: defaultdict[dt.date, list[Row[Any]]] = defaultdict(list)
    fitted: defaultdict[dt.date, list[Row[Any]]] = defaultdict(list)
    for row in findings:
        found[row.date].append(row)
    for row in installations:
        fitted[row.installed_on].append(row)
    removals = {row.removed_on for row in installations if row.location_id == location_id} - {None}

    def here(rows: _Rows) -> _Rows:
        return [row for row in rows if row.location_id == location_id]

    def total(rows: _Rows, column: str) -> float | None:
        """The airframe's total as this location gives it, or else as any other does."""
        given = [row for row in rows if getattr(row, column) is not None]
        return max(float(getattr(row, column)) for row in here(given) or given) if given else None

    for date in sorted({*found, *fitted, *removals}):
        own_findings, own_fittings = here(found[date]), here(fitted[date])
        yield Entry(
            date,
            total([*found[date], *fitted[date]], "flight_hours"),
            total(found[date], "flights"),
            bool(own_findings or own_fittings or date in removals),
            tuple(Finding(*_values(row, Finding._fields)) for row in own_findings),
            tuple(Installation(*_values(row, Installation._fields)) for row in own_fittings),
        )


def _values(row: Row[Any], names: Sequence[str]) -> list[Any]:
    return [getattr(row, name) for name in names]
