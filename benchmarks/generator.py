"""A synthetic fleet of any size, made inside the database."""

from sqlalchemy import Engine, text

from fleetrel.intake.apply import apply_settings
from fleetrel.settings import Settings
from fleetrel.settings.parse import validate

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

INSERT INTO usage (aircraft_id, date, record, flight_hours, flights)
SELECT id, current_date - 1 - n / 2, (n % 2)::text, round((hours + random() - 0.5)::numeric, 1), 1
FROM generate_series({each} - 1, 0, -1) n, flown ORDER BY n DESC, id;

INSERT INTO damage
SELECT u.aircraft_id, u.date, u.record, l.id, u.flight_hours,
    u.flight_hours * a.severity * (0.5 + random()) * 1e-4
FROM usage u JOIN flown a ON a.id = u.aircraft_id JOIN location l USING (fleet_id)
ORDER BY u.date;

INSERT INTO test_article (location_id, article, outcome, hours, damage)
SELECT l.id, 'T' || n, 'failed', (6 + n) * {each}, (6 + n) * {each} * 1e-4
FROM location l, generate_series(1, 2) n WHERE l.fleet_id IN (SELECT fleet_id FROM flown);

INSERT INTO finding (aircraft_id, location_id, date, result, action)
SELECT a.id, l.id, current_date - {each} * days_ago / 100,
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
LATERAL (SELECT current_date - {each} / 4 AS swapped,
    CASE a.id % 20 WHEN 1 THEN a.id + 3 ELSE a.id - 3 END AS other) m,
LATERAL (VALUES (current_date - 2 - {each} / 2, m.swapped, a.id), (m.swapped, NULL, m.other)) s
WHERE a.id % 20 IN (1, 4) AND m.other IN (SELECT id FROM flown)
"""


def generate_fleet(engine: Engine, name: str, aircraft: int, locations: int, flights: int) -> None:
    """Every flight has a damage record at every location. The work is left pending."""
    location = [
        {"name": f"location-{n}", "basis": "equivalent_hours"}
        | {"distribution": "weibull" if n % 2 else "lognormal"}
        for n in range(locations)
    ]
    apply_settings(engine, validate(Settings, {"fleet": {"name": name}, "location": location}))
    statements = _STATEMENTS.format(name=name, aircraft=aircraft, each=flights // aircraft)
    with engine.begin() as connection:
        # No key checks or triggers: the new locations are pending in any case.
        connection.execute(text("SET LOCAL session_replication_role = replica"))
        connection.execute(text("SET LOCAL search_path = fleetrel_store"))
        connection.execute(text(statements))
        connection.execute(text(_MOVES.format(each=flights // aircraft)))
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.execute(text("VACUUM ANALYZE"))
        connection.execute(text("CHECKPOINT"))
