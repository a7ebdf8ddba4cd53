"""What must hold. Each check reads one snapshot, and gives a line for each thing that is wrong."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from sqlalchemy import Connection, Engine, text

from fleetrel.assess.analyses.aircraft import aircraft_statuses
from fleetrel.assess.analyses.lives import safe_lives
from fleetrel.assess.compare import TOLERANCE
from fleetrel.assess.evaluation import Evaluation
from fleetrel.assess.snapshot import read_inputs
from scripts.machines.writer import COLUMNS, REFERENCE_DAMAGE_PER_HOUR, Writer

# What is shown beside what the records say, with none of the program's own arithmetic.
_SHOWN_AND_SUMMED = text(f"""
    SELECT s.location, s.tail, s.flight_hours, coalesce(u.hours, 0),
        CASE WHEN d.hours IS NOT NULL THEN s.equivalent_hours END, d.hours,
        s.state = 'cracked', c.tail IS NOT NULL, s.serial, i.serial
    FROM latest_aircraft_status s
    LEFT JOIN (SELECT tail, sum(flight_hours) AS hours FROM usage_records GROUP BY 1) u USING (tail)
    LEFT JOIN (SELECT location, tail, sum(damage) / {REFERENCE_DAMAGE_PER_HOUR} AS hours
        FROM damage_records GROUP BY 1, 2) d USING (location, tail)
    LEFT JOIN (SELECT DISTINCT location, tail FROM findings WHERE result = 'crack') c
        USING (location, tail)
    LEFT JOIN (SELECT * FROM installations WHERE removed_on IS NULL) i USING (location, tail)
    WHERE NOT s.is_stale""")
_FRESH_LOCATIONS = text("""
    SELECT location_id, fleet_id, location FROM fleetrel_store.latest_assessment
    WHERE NOT is_stale""")
_ASK_FOR_REBUILD = text("""
    INSERT INTO fleetrel_store.pending_change (fleet_id, location_id, rebuild)
    VALUES (:fleet, :location, true)""")
_LATEST_VIEWS = (
    "latest_aircraft_status",
    "latest_part_status",
    "latest_safe_lives",
    "latest_fleet_reliability",
    "latest_failure_forecasts",
    "latest_limits",
)


class Checked(NamedTuple):
    rows: int
    wrong: list[str]


@contextmanager
def snapshot(engine: Engine) -> Iterator[Connection]:
    """A transaction that sees one instant, and is rolled back."""
    with engine.connect() as connection:
        connection.execute(text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"))
        connection.execute(text("SET LOCAL jit = off"))
        yield connection


def against_sums(connection: Connection) -> Checked:
    """Each fresh aircraft's hours, equivalent hours, cracks and part, against its records."""
    rows = connection.execute(_SHOWN_AND_SUMMED).all()
    wrong = [
        f"{location}/{tail} is shown fresh with {shown!r}, and its records give {summed!r}"
        for location, tail, *pairs in rows
        for shown, summed in zip(pairs[::2], pairs[1::2], strict=True)
        if not _agree(shown, summed, 1e-9)
    ]
    return Checked(len(rows), wrong)


def against_cold_evaluation(connection: Connection) -> Checked:
    """Each fresh status and safe life, against one computed from every record with no memory."""
    count, wrong = 0, []
    for location_id, fleet_id, location in connection.execute(_FRESH_LOCATIONS).all():
        # No one else sees this request. It makes `read_inputs` sum every aircraft again.
        connection.execute(_ASK_FOR_REBUILD, {"fleet": fleet_id, "location": location_id})
        evaluation = Evaluation(read_inputs(connection, location_id).inputs)
        for view, key, step in (
            ("latest_aircraft_status", "tail", aircraft_statuses),
            ("latest_safe_lives", "method", safe_lives),
        ):
            cold = {getattr(row, key): row for row in evaluation.of(step)}
            query = text(f"SELECT * FROM {view} WHERE location = :location")
            for row in connection.execute(query, {"location": location}).mappings():
                count += 1
                wrong += [
                    f"{location}/{row[key]} is shown fresh with {name} {shown!r}, not {again!r}"
                    for name, shown in row.items()
                    if not _agree(shown, again := getattr(cold[row[key]], name, shown), TOLERANCE)
                ]
    return Checked(count, wrong)


def against_ledger(connection: Connection, writer: Writer) -> Checked:
    """The stored records against those that were acknowledged: none lost, and none besides."""
    wrong = []
    for view, columns in COLUMNS.items():
        stored = set(
            map(tuple, connection.execute(text(f"SELECT {','.join(columns)} FROM {view}")))
        )
        acknowledged = {(*key, value) for key, value in writer.ledger[view].items()}
        wrong += [f"{view} has lost {row}" for row in acknowledged - stored]
        wrong += [f"{view} should not have {row}" for row in stored - acknowledged]
    return Checked(sum(map(len, writer.ledger.values())), wrong)


def latest_results(engine: Engine) -> list[list[Any]]:
    """Every row of the views of latest results, with the id of its assessment."""
    with snapshot(engine) as connection:
        return [
            list(connection.scalars(text(f"SELECT v::text FROM {view} v ORDER BY 1")))
            for view in _LATEST_VIEWS
        ]


def blind_checks(engine: Engine, writer: Writer) -> list[str]:
    """Spoil something for each check, and roll that back. Gives a line if one sees nothing."""
    spoilers = {
        "UPDATE fleetrel_store.aircraft_status SET flight_hours = flight_hours + 0.01"
        " WHERE place = 0": against_sums,
        "UPDATE fleetrel_store.result_page SET numbers[1][2] = numbers[1][2] * 1.001"
        " WHERE analysis = 'status'": against_cold_evaluation,
        "DELETE FROM usage_records WHERE date = (SELECT max(date) FROM usage_records)": (
            lambda connection: against_ledger(connection, writer)
        ),
    }
    blind = []
    for statement, check in spoilers.items():
        with snapshot(engine) as connection:
            connection.execute(text(statement))
            if not check(connection).wrong:
                blind.append(f"no check noticed: {statement}")
    return blind


def _agree(one: Any, other: Any, tolerance: float) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=tolerance, abs_tol=1e-30)
    return bool(one == other)
