"""Reading the records of chosen aircraft for an assessment."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Row, text

from fleetrel.store.connection import SCHEMA

EPOCH = dt.date(2000, 1, 1)  # of PostgreSQL's binary dates

_AIRCRAFT_AT_ONCE, _SPECTRA_AT_ONCE = 50, 200  # to bound memory
_RECORD = np.dtype(
    [
        ("day", ">i4"),
        ("hours", ">f8"),
        ("flights", ">i4"),
        ("damage", ">f8"),
        ("spectrum", ">i8"),
        ("name_length", ">i4"),
        ("reads_hours", "?"),
        ("reads_flights", "?"),
        ("has_mission", "?"),
    ]
)
_ELEMENT = np.dtype([("bytes", ">i4"), ("value", ">f8")])
_ARRAY_HEADER_BYTES = 20


class Spectrum(NamedTuple):
    """The counted cycles of one usage record or test article, in the unit of load.

    `recorded_hours` is how long the recording lasts; None if that is not known.
    """

    id: int
    recorded_hours: float | None
    ranges: NDArray[np.float64]
    means: NDArray[np.float64]
    counts: NDArray[np.float64]


class Log(NamedTuple):
    """One aircraft's usage `records` in order.

    A record has its `day` since EPOCH, `hours`, `flights` or -1, `damage` at the location or NaN,
    the id of its `spectrum` or 0, and whether it `reads_hours` and `reads_flights` as totals.
    `mission_of` has its place in `missions`, or -1.
    """

    records: NDArray[np.void]
    missions: list[str]
    mission_of: NDArray[np.intp]


def read_usage(
    connection: Connection, location_id: int, aircraft_ids: Sequence[int], *, with_spectra: bool
) -> Iterator[tuple[int, Log]]:
    """Each aircraft's id, and its usage."""
    same_record = "(u.aircraft_id, u.date, u.record)"
    spectra = f"""LEFT JOIN {SCHEMA}.load_spectrum s
        ON (s.aircraft_id, s.date, s.record) = {same_record}"""
    # As bytes, since a Python object for each flight would take most of the time.
    query = text(f"""
        SELECT id, packed.* FROM unnest(CAST(:aircraft AS integer[])) AS a (id), LATERAL (
            SELECT string_agg(
                date_send(date) || float8send(hours) || int4send(coalesce(flights, -1))
                    || float8send(coalesce(damage, 'NaN')) || int8send(coalesce(spectrum, 0))
                    || int4send(length(record))
                    || boolsend(total_hours IS NOT NULL) || boolsend(total_flights IS NOT NULL)
                    || boolsend(mission IS NOT NULL), ''),
                string_agg(textsend(mission), decode('00', 'hex'))
            FROM (
                SELECT u.date, u.record, u.flight_hours AS hours, u.flights, u.total_hours,
                    u.total_flights, u.mission, d.damage,
                    {"s.id" if with_spectra else "0::int8"} AS spectrum
                FROM {SCHEMA}.usage u
                LEFT JOIN {SCHEMA}.damage d ON d.location_id = :location
                    AND (d.aircraft_id, d.date, d.record) = {same_record}
                {spectra if with_spectra else ""}
                WHERE u.aircraft_id = a.id ORDER BY u.date, u.record
            ) AS in_order) AS packed
    """)
    for first in range(0, len(aircraft_ids), _AIRCRAFT_AT_ONCE):
        some = list(aircraft_ids[first : first + _AIRCRAFT_AT_ONCE])
        for id_, *packed in connection.execute(query, {"location": location_id, "aircraft": some}):
            yield id_, _unpacked(*packed)


def _unpacked(packed: bytes | None, missions: bytes | None) -> Log:
    """`missions` are those of the records that have one, with a zero byte between them."""
    records = np.frombuffer(packed or b"", _RECORD)
    spelled = [] if missions is None else missions.split(b"\0")
    places = {name: place for place, name in enumerate(dict.fromkeys(spelled))}
    mission_of = np.full(records.size, -1)
    mission_of[records["has_mission"]] = np.fromiter(map(places.__getitem__, spelled), np.intp)
    # Record 10 follows record 9. The index cannot give that order, so it is made here.
    order = np.lexsort((records["name_length"], records["day"]))
    return Log(records[order], [name.decode() for name in places], mission_of[order])


def read_spectra(connection: Connection, ids: Sequence[int]) -> Iterator[Spectrum]:
    """The spectra with these ids, in any order."""
    query = text(f"""
        SELECT id, recorded_hours, array_send(ranges), array_send(means), array_send(counts)
        FROM {SCHEMA}.load_spectrum WHERE id = ANY (:ids)
    """)
    for first in range(0, len(ids), _SPECTRA_AT_ONCE):
        some = ids[first : first + _SPECTRA_AT_ONCE]
        for spectrum_id, hours, *arrays in connection.execute(query, {"ids": some}):
            elements = (np.frombuffer(a, _ELEMENT, offset=_ARRAY_HEADER_BYTES) for a in arrays)
            yield Spectrum(spectrum_id, hours, *(e["value"].astype(np.float64) for e in elements))


def read_findings(
    connection: Connection, location_id: int, aircraft_ids: Sequence[int]
) -> Sequence[Row[Any]]:
    """Their findings at the location, and those elsewhere that give the airframe's totals."""
    return connection.execute(
        text(f"""
            SELECT * FROM {SCHEMA}.finding
            WHERE aircraft_id = ANY (:aircraft)
                AND (location_id = :location OR num_nonnulls(flight_hours, flights) > 0)
            ORDER BY aircraft_id, date, position, detail
        """),
        {"location": location_id, "aircraft": list(aircraft_ids)},
    ).all()


def read_installations(
    connection: Connection, location_id: int, aircraft_ids: Sequence[int]
) -> Sequence[Row[Any]]:
    """Their installations at the location, and those elsewhere that give the airframe's hours."""
    return connection.execute(
        text(f"""
            SELECT * FROM {SCHEMA}.installation
            WHERE aircraft_id = ANY (:aircraft)
                AND (location_id = :location OR flight_hours IS NOT NULL)
            ORDER BY aircraft_id, installed_on, position, serial COLLATE "C"
        """),
        {"location": location_id, "aircraft": list(aircraft_ids)},
    ).all()
