"""Reading the records of chosen aircraft: as sums, and in full where findings or loads need it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Row, text

from fleetrel.store.connection import SCHEMA

RECENT_DAYS = 365
_PACE_DAYS = 28  # less than that after a pause is no pace
EPOCH = dt.date(2000, 1, 1)  # of PostgreSQL's binary dates

# Flights left out before a reading of total flights are in that reading, and so are no gap.
_FLIGHTS = f"""coalesce(u.flights, (
    SELECT 0 FROM {SCHEMA}.usage r
    WHERE r.aircraft_id = u.aircraft_id AND r.total_flights IS NOT NULL AND r.date >= u.date
    LIMIT 1))"""
_SUMS = {
    "flight_hours": "SELECT t.hours, t.hours",
    "flights": f"""
        SELECT sum(flight_hours) FILTER (WHERE {_FLIGHTS} IS NOT NULL), sum(flights)::float8
        FROM {SCHEMA}.usage u WHERE aircraft_id = a.id""",
    "equivalent_hours": f"""
        SELECT sum(flight_hours), sum(damage)
        FROM {SCHEMA}.damage WHERE location_id = :location AND aircraft_id = a.id""",
}
_MEASURED = {"flight_hours": "u.flight_hours", "flights": _FLIGHTS, "equivalent_hours": "d.damage"}
_RECORD = np.dtype([("day", ">i4"), ("hours", ">f8"), ("measured", ">f8"), ("spectrum", ">i8")])
_ELEMENT = np.dtype([("bytes", ">i4"), ("value", ">f8")])
_ARRAY_HEADER_BYTES = 20


class Sums(NamedTuple):
    aircraft_id: int
    flight_hours: float
    measured_hours: float
    measured: float
    last_logged: dt.date | None
    hours_per_day: float | None
    has_spectra: bool


class Spectrum(NamedTuple):
    id: int
    ranges: NDArray[np.float64]
    means: NDArray[np.float64]
    counts: NDArray[np.float64]


def read_sums(
    connection: Connection, location_id: int, basis: str, aircraft_ids: Sequence[int]
) -> list[Sums]:
    """The pace is that of the year up to the last record.

    It starts at the date of a record and leaves that one's hours out, as they may be an opening
    balance. That is the last record before the year or, lest a long pause thin it out, the first
    within it: whichever gives more. With one date alone it is the mean since entering service.
    """
    rows = connection.execute(
        text(f"""
            SELECT a.id, coalesce(t.hours, 0), coalesce(m.hours, 0), coalesce(m.amount, 0), e.last,
                coalesce(
                    greatest(t.since_before / (e.last - p.before), CASE
                        WHEN e.last > p.within
                            AND (p.before IS NULL OR e.last - p.within >= {_PACE_DAYS})
                        THEN t.since_within / (e.last - p.within) END),
                    CASE WHEN e.last > a.entered_service
                        THEN t.hours / (e.last - a.entered_service) END),
                EXISTS (SELECT FROM {SCHEMA}.load_spectrum WHERE aircraft_id = a.id OFFSET 0)
            FROM {SCHEMA}.aircraft a,
            LATERAL (SELECT max(date) AS last FROM {SCHEMA}.usage WHERE aircraft_id = a.id) e,
            LATERAL (
                SELECT (SELECT max(date) FROM {SCHEMA}.usage
                        WHERE aircraft_id = a.id AND date <= e.last - {RECENT_DAYS}) AS before,
                    (SELECT min(date) FROM {SCHEMA}.usage
                        WHERE aircraft_id = a.id AND date > e.last - {RECENT_DAYS}) AS within
                OFFSET 0) p,
            LATERAL (
                SELECT sum(flight_hours) AS hours,
                    sum(flight_hours) FILTER (WHERE date > p.before) AS since_before,
                    sum(flight_hours) FILTER (WHERE date > p.within) AS since_within
                FROM {SCHEMA}.usage WHERE aircraft_id = a.id) t,
            LATERAL ({_SUMS[basis]}) m (hours, amount)
            WHERE a.id = ANY (:aircraft)
        """),
        {"location": location_id, "aircraft": list(aircraft_ids)},
    )
    return [Sums(*row) for row in rows]


def read_records(
    connection: Connection, location_id: int, basis: str, aircraft_id: int
) -> NDArray[np.void]:
    """One aircraft's usage in order: `day` since EPOCH, `hours`, `measured` or NaN, and the id of
    its `spectrum` or 0. It comes as bytes, since a Python object a flight would take most of the
    time."""
    packed = connection.scalar(
        text(f"""
            SELECT string_agg(
                date_send(u.date) || float8send(u.flight_hours)
                    || float8send(coalesce({_MEASURED[basis]}, 'NaN'::float8))
                    || int8send(coalesce(s.id, 0)),
                '' ORDER BY u.date, length(u.record), u.record)
            FROM {SCHEMA}.usage u
            LEFT JOIN {SCHEMA}.damage d ON d.location_id = :location
                AND (d.aircraft_id, d.date, d.record) = (u.aircraft_id, u.date, u.record)
            LEFT JOIN {SCHEMA}.load_spectrum s
                ON (s.aircraft_id, s.date, s.record) = (u.aircraft_id, u.date, u.record)
            WHERE u.aircraft_id = :aircraft
        """),
        {"location": location_id, "aircraft": aircraft_id},
    )
    return np.frombuffer(packed or b"", _RECORD)


def read_spectra(connection: Connection, ids: Sequence[int]) -> Iterator[Spectrum]:
    """A few hundred at a time, to bound memory."""
    query = text(f"""
        SELECT id, array_send(ranges), array_send(means), array_send(counts)
        FROM {SCHEMA}.load_spectrum WHERE id = ANY (:ids)
    """)
    for first in range(0, len(ids), 200):
        for spectrum_id, *arrays in connection.execute(query, {"ids": ids[first : first + 200]}):
            elements = (np.frombuffer(a, _ELEMENT, offset=_ARRAY_HEADER_BYTES) for a in arrays)
            yield Spectrum(spectrum_id, *(e["value"].astype(np.float64) for e in elements))


def read_last_totals(connection: Connection, aircraft_id: int) -> tuple[float, float]:
    """The days since EPOCH of its last logged totals of hours and of flights, or -inf."""
    days = (
        f"coalesce(max(date - :epoch) FILTER (WHERE {total} IS NOT NULL), '-Infinity'::float8)"
        for total in ("total_hours", "total_flights")
    )
    query = text(f"""
        SELECT {", ".join(days)} FROM {SCHEMA}.usage
        WHERE aircraft_id = :aircraft AND (total_hours IS NOT NULL OR total_flights IS NOT NULL)
    """)
    hours, flights = connection.execute(query, {"aircraft": aircraft_id, "epoch": EPOCH}).one()
    return hours, flights


def read_findings(
    connection: Connection, location_id: int, aircraft_ids: Sequence[int]
) -> Sequence[Row[Any]]:
    """Those at the location, and those elsewhere that give the airframe's totals."""
    return connection.execute(
        text(f"""
            SELECT * FROM {SCHEMA}.finding
            WHERE aircraft_id = ANY (:aircraft)
                AND (location_id = :location OR num_nonnulls(flight_hours, flights) > 0)
            ORDER BY aircraft_id, date, detail
        """),
        {"location": location_id, "aircraft": list(aircraft_ids)},
    ).all()
