"""A synthetic fleet of any size, made inside the database of any release."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, Engine, text

SPARE_DAYS = 7  # the last days have no flights, so that a benchmark can log them

# Two flights a day of about 1.5 h; each aircraft has its own pace and severity. Every other
# aircraft has two inspections at each location, and one in two hundred a crack.
_STATEMENTS = """
SELECT setseed(0.5);
INSERT INTO aircraft (fleet_id, tail)
SELECT id, 'S' || lpad(n::text, 5, '0') FROM fleet, generate_series(1, {aircraft}) n
WHERE name = '{name}';

CREATE TEMP TABLE flown ON COMMIT DROP AS
SELECT a.id, a.fleet_id, 1 + random() AS hours, 0.7 + 0.6 * random() AS severity
FROM aircraft a JOIN fleet f ON f.id = a.fleet_id WHERE f.name = '{name}';

INSERT INTO usage (aircraft_id, date, record, flight_hours, flights {mission_column})
SELECT id, {today} - 1 - n / 2, (n % 2)::text, round((hours + random() - 0.5)::numeric, 1), 1
    {mission}
FROM generate_series({each} - 1, 0, -1) n, flown ORDER BY n DESC, id;

INSERT INTO damage (aircraft_id, date, record, location_id, flight_hours, damage)
SELECT u.aircraft_id, u.date, u.record,
    unnest(ARRAY(SELECT id FROM location WHERE fleet_id IN (SELECT fleet_id FROM flown))),
    u.flight_hours, u.flight_hours * a.severity * (0.5 + random()) * 1e-4
FROM usage u JOIN flown a ON a.id = u.aircraft_id WHERE {is_measured};

INSERT INTO test_article (location_id, article, outcome, hours, damage)
SELECT l.id, 'T' || n, 'failed', (6 + n) * {each}, (6 + n) * {each} * 1e-4
FROM location l, generate_series(1, 2) n WHERE l.fleet_id IN (SELECT fleet_id FROM flown);

INSERT INTO finding (aircraft_id, location_id, date, result, action)
SELECT a.id, l.id, {today} - {each} * days_ago / 100,
    CASE WHEN cracked THEN 'crack' ELSE 'no_crack' END,
    CASE WHEN cracked THEN 'replaced' ELSE 'none' END
FROM flown a JOIN location l USING (fleet_id), unnest(ARRAY[20, 2]) days_ago,
LATERAL (SELECT a.id % 200 = 0 AND days_ago = 2 AS cracked) c
WHERE a.id % 2 = 0
"""

# At each location, one aircraft in ten swaps its part with another's half way through.
_MOVES = """
INSERT INTO installation (location_id, serial, installed_on, removed_on, aircraft_id)
SELECT l.id, 'P' || a.id, s.*
FROM flown a JOIN location l USING (fleet_id),
LATERAL (SELECT {today} - {each} / 4 AS swapped,
    CASE a.id % 20 WHEN 1 THEN a.id + 3 ELSE a.id - 3 END AS other) m,
LATERAL (VALUES ({today} - 2 - {each} / 2, m.swapped, a.id), (m.swapped, NULL, m.other)) s
WHERE a.id % 20 IN (1, 4) AND m.other IN (SELECT id FROM flown)
"""

_TIDY = {"mission_column": "", "mission": "", "is_measured": "true"}
# A tenth of the flights have no damage, and nor have any of one aircraft in twenty.
_UNTIDY = {
    "mission_column": ", mission",
    "mission": ", (ARRAY['training', 'transit', 'display'])[1 + floor(random() ^ 2 * 3)]",
    "is_measured": "a.id % 20 <> 7 AND (u.date - date '2000-01-01' + a.id) % 10 <> 0",
}
# One aircraft in fifty has a flight that was logged in minutes, which raises a doubt.
_SLIPS = """
INSERT INTO usage (aircraft_id, date, record, flight_hours, flights)
SELECT id, {today} - {each} / 5, 'slip', 90, 1 FROM flown WHERE id % 50 = 3;
UPDATE aircraft SET entered_service = {today} - 2 - {each} / 2 WHERE id IN (SELECT id FROM flown)
"""
_DAMAGE_INDEXES = """
SELECT coalesce('ALTER TABLE damage DROP CONSTRAINT ' || conname,
        'DROP INDEX ' || indexrelid::regclass),
    coalesce('ALTER TABLE damage ADD CONSTRAINT ' || conname || ' ' || pg_get_constraintdef(c.oid),
        pg_get_indexdef(indexrelid))
FROM pg_index LEFT JOIN pg_constraint c ON conindid = indexrelid
WHERE indrelid = 'damage'::regclass
"""


def generate_fleet(
    engine: Engine, name: str, aircraft: int, locations: int, flights: int, *, untidy: bool = False
) -> None:
    """Every flight has a damage record at every location. The work is left pending.

    Parts are moved if the release has installations. An `untidy` fleet has gaps in its damage,
    missions, open doubts and fixed limits, and needs today's schema.
    """
    each = flights // aircraft
    words = {"name": name, "aircraft": aircraft, "each": each}
    words |= {"today": f"current_date - {SPARE_DAYS}"} | (_UNTIDY if untidy else _TIDY)
    limits = {"limit": [{"name": "retirement", "flight_hours": 3 * each, "years": 30}]}
    with engine.begin() as connection:
        connection.execute(text("SET LOCAL search_path = fleetrel_store"))
        _add_fleet(connection, name, locations, limits if untidy else {})
        # No key checks or triggers: the new locations are pending in any case.
        connection.execute(text("SET LOCAL session_replication_role = replica"))
        with _damage_indexed_afterwards(connection):
            connection.execute(text(_STATEMENTS.format_map(words)))
        if connection.scalar(text("SELECT to_regclass('installation')")):
            connection.execute(text(_MOVES.format_map(words)))
        if untidy:
            connection.execute(text(_SLIPS.format_map(words)))
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.execute(text("VACUUM ANALYZE"))
        connection.execute(text("CHECKPOINT"))


def _add_fleet(connection: Connection, name: str, locations: int, more: dict[str, object]) -> None:
    """By SQL, since today's `apply` cannot write to an earlier release's schema."""
    add_fleet = text("""
        INSERT INTO fleet (name, forecast_hours, due_soon_days, due_soon_life_used)
        VALUES (:name, 300, 90, 0.9) RETURNING id""")
    fleet_id = connection.scalar(add_fleet, {"name": name})
    for n in range(locations):
        settings = {
            "basis": "equivalent_hours",
            "distribution": "weibull" if n % 2 else "lognormal",
        }
        connection.execute(
            text("INSERT INTO location (fleet_id, name, settings) VALUES (:id, :name, :settings)"),
            {"id": fleet_id, "name": f"location-{n}", "settings": json.dumps(settings | more)},
        )
    connection.execute(text("SET CONSTRAINTS ALL IMMEDIATE"))


@contextmanager
def _damage_indexed_afterwards(connection: Connection) -> Iterator[None]:
    indexes = connection.execute(text(_DAMAGE_INDEXES)).all()
    for drop, _ in indexes:
        connection.execute(text(drop))
    yield
    connection.execute(text("SET LOCAL maintenance_work_mem = '1GB'"))
    for _, create in indexes:
        connection.execute(text(create))
