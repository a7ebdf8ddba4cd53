"""Reading the records of chosen aircraft for an assessment."""

import datetime as dt
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Row, text

from fleetrel.store.connection import SCHEMA, driver

_EPOCH = dt.date(2000, 1, 1)  # of PostgreSQL's binary dates

_AIRCRAFT_AT_ONCE, _SPECTRA_AT_ONCE = 50, 200  # to bound memory
# A record's marks are these bits, and above them the length of its name.
_READS_HOURS, _READS_FLIGHTS, _HAS_MISSION, _NAME_LENGTH = 1, 2, 4, 8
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
    """One aircraft's usage records in order, as arrays of one length.

    `days` are ordinal dates. `flights`, and `damage` at the location, are NaN where they are not
    recorded. The masks mark readings of totals. `spectra` are ids, or 0, and None if they were not
    asked for. `mission_of` is a place in `missions`, or -1, and None if there are none.
    """

    days: NDArray[np.float64]
    hours: NDArray[np.float64]
    flights: NDArray[np.float64]
    damage: NDArray[np.float64]
    reads_hours: NDArray[np.bool_]
    reads_flights: NDArray[np.bool_]
    spectra: NDArray[np.int64] | None
    missions: list[str]
    mission_of: NDArray[np.intp] | None


def read_usage(
    connection: Connection, location_id: int, aircraft_ids: Sequence[int], *, with_spectra: bool
) -> Generator[tuple[int, Log], None, None]:
    """Each aircraft's id, and its usage.

    The server reads the next aircraft while the caller works on this one, so the connection is
    busy until the generator ends or is closed. `with_spectra` leaves it free, for reading them.
    """
    query = _usage_query(with_spectra)
    with driver(connection).cursor(binary=True) as cursor:
        if with_spectra:
            for first in range(0, len(aircraft_ids), _AIRCRAFT_AT_ONCE):
                some = list(aircraft_ids[first : first + _AIRCRAFT_AT_ONCE])
                for id_, *columns in cursor.execute(query, (some, location_id)).fetchall():
                    yield id_, _unpacked(*columns)
        elif aircraft_ids:
            stream = cursor.stream(query, (list(aircraft_ids), location_id))
            # It holds the connection, even against a rollback, until it is closed.
            with closing(cast("Generator[Any, None, None]", stream)) as rows:
                for id_, *columns in rows:
                    yield id_, _unpacked(*columns)


def _usage_query(with_spectra: bool) -> str:
    """Each column comes as bytes, since a Python object for each flight would take most of the
    time. Usage and damage are read from their indexes alone, which hold them in order."""
    same_record = "(u.aircraft_id, u.date, u.record)"
    spectra = f"""LEFT JOIN {SCHEMA}.load_spectrum s
        ON (s.aircraft_id, s.date, s.record) = {same_record}"""
    return f"""
        SELECT id, packed.* FROM unnest(CAST(%s AS integer[])) AS a (id), LATERAL (
            SELECT string_agg(date_send(date), ''),
                string_agg(float8send(flight_hours), ''),
                string_agg(int4send(coalesce(flights, -1)), ''),
                string_agg(float8send(coalesce(damage, 'NaN')), ''),
                string_agg(int4send(length(record) * {_NAME_LENGTH}
                    + CASE WHEN total_hours IS NULL THEN 0 ELSE {_READS_HOURS} END
                    + CASE WHEN total_flights IS NULL THEN 0 ELSE {_READS_FLIGHTS} END
                    + CASE WHEN mission IS NULL THEN 0 ELSE {_HAS_MISSION} END), ''),
                string_agg(textsend(mission), bytea '\\x00'),
                {"string_agg(int8send(coalesce(spectrum, 0)), '')" if with_spectra else "NULL"}
            FROM (
                SELECT u.date, u.record, u.flight_hours, u.flights, u.total_hours, u.total_flights,
                    u.mission, d.damage {", s.id AS spectrum" if with_spectra else ""}
                FROM {SCHEMA}.usage u
                LEFT JOIN {SCHEMA}.damage d ON d.location_id = %s
                    AND (d.aircraft_id, d.date, d.record) = {same_record}
                {spectra if with_spectra else ""}
                WHERE u.aircraft_id = a.id ORDER BY u.date, u.record
            ) AS in_order) AS packed
    """


def _unpacked(*columns: bytes | None) -> Log:
    """A row of `_usage_query`. Its missions have a zero byte between them."""
    *numbers, missions, spectra = columns
    day, hours, count, damage, marks = (
        np.frombuffer(column or b"", ">" + kind).astype(kind)
        for column, kind in zip(numbers, ("i4", "f8", "i4", "f8", "i4"), strict=True)
    )
    # Record 10 follows record 9. The index cannot give that order, so it is made here.
    length = marks // _NAME_LENGTH
    is_misplaced = (length[1:] < length[:-1]) & (day[1:] == day[:-1])
    order = np.lexsort((length, day)) if is_misplaced.any() else slice(None)
    flights = count.astype(float)
    flights[count < 0] = np.nan
    names, mission_of = [], None
    if missions is not None:
        spelled = missions.split(b"\0")
        places = {name: place for place, name in enumerate(dict.fromkeys(spelled))}
        names, mission_of = [name.decode() for name in places], np.full(day.size, -1)
        mission_of[marks & _HAS_MISSION > 0] = np.fromiter(map(places.get, spelled), np.intp)
    return Log(
        day + float(_EPOCH.toordinal()),
        hours[order],
        flights[order],
        damage[order],
        marks[order] & _READS_HOURS > 0,
        marks[order] & _READS_FLIGHTS > 0,
        None if spectra is None else np.frombuffer(spectra, ">i8").astype(np.int64)[order],
        names,
        None if mission_of is None else mission_of[order],
    )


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
