"""Rebuilding aircraft's totals, each from its own records."""

import datetime as dt
import math
from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row

from fleetrel.analysis.ageing.exposure import Exposure, Reading, trace
from fleetrel.analysis.ageing.parts import Finding, Visit
from fleetrel.analysis.loads.damage import DamageModel, cycle_damage
from fleetrel.assess.inputs import Totals
from fleetrel.settings import LocationSettings
from fleetrel.store import usage


def rebuild_totals(
    connection: Connection,
    location_id: int,
    settings: LocationSettings,
    aircraft_ids: Sequence[int],
) -> dict[int, Totals]:
    findings = {
        aircraft_id: list(rows)
        for aircraft_id, rows in groupby(
            usage.read_findings(connection, location_id, aircraft_ids), attrgetter("aircraft_id")
        )
    }
    totals = {}
    for sums in usage.read_sums(connection, location_id, settings.basis, aircraft_ids):
        found = findings.get(sums.aircraft_id, [])
        now = Exposure(sums.flight_hours, sums.measured_hours, sums.measured)
        total = Totals(now, sums.last_logged, sums.hours_per_day, ())
        if found or (sums.has_spectra and settings.damage):
            total = _traced(connection, location_id, settings, sums.aircraft_id, found, total)
        totals[sums.aircraft_id] = total
    return totals


def spectrum_damages(
    connection: Connection, ids: Sequence[int], model: DamageModel
) -> dict[int, float]:
    """Miner's sum of each stored spectrum."""
    return {
        spectrum.id: float(cycle_damage(*spectrum[1:], model).sum())
        for spectrum in usage.read_spectra(connection, ids)
    }


def same_totals(one: Any, other: Any) -> bool:
    """Equal but for the order of summation, which the database is free to choose."""
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(same_totals, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-12)
    return bool(one == other)


def _traced(
    connection: Connection,
    location_id: int,
    settings: LocationSettings,
    aircraft_id: int,
    findings: Sequence[Row[Any]],
    summed: Totals,
) -> Totals:
    records = usage.read_records(connection, location_id, settings.basis, aircraft_id)
    measured = records["measured"].astype(float)
    if settings.damage:
        from_loads = np.isnan(measured) & (records["spectrum"] > 0)  # a damage given wins
        ids = records["spectrum"][from_loads].tolist()
        damages = spectrum_damages(connection, ids, settings.damage.model())
        measured[from_loads] = [damages[spectrum_id] for spectrum_id in ids]

    days = {date: list(rows) for date, rows in groupby(findings, attrgetter("date"))}
    here = {date: [r for r in rows if r.location_id == location_id] for date, rows in days.items()}

    def given(date: dt.date, column: str) -> float | None:
        own = _greatest(here[date], column)
        return _greatest(days[date], column) if own is None else own

    readings = [
        Reading(
            (date - usage.EPOCH).days,
            given(date, "flight_hours"),
            given(date, "flights") if settings.basis == "flights" else None,
        )
        for date in days
    ]
    now, marks, unlogged_hours = trace(
        records["day"].astype(float),
        records["hours"].astype(float),
        measured,
        readings,
        *usage.read_last_totals(connection, aircraft_id),
    )
    finding = attrgetter(*Finding._fields)
    visits = tuple(
        Visit(date, mark, tuple(Finding(*finding(row)) for row in rows))
        for (date, rows), mark in zip(here.items(), marks, strict=True)
        if rows
    )
    return summed._replace(now=now, visits=visits, unlogged_hours=unlogged_hours)


def _greatest(rows: Sequence[Row[Any]], column: str) -> float | None:
    values = (getattr(row, column) for row in rows)
    return max((float(value) for value in values if value is not None), default=None)
