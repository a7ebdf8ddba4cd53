-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.

CREATE VIEW stored_due_item AS
SELECT d.location_id, r.tail, r.serial, r.position, r.item, r.limit_source, r.limit_name,
    r.limit_unit, r.is_passed,
    CASE WHEN r.item = 'calendar_limit'
        THEN (date_of(moving(d.numbers, place, 2)) - current_date) * r.hours_per_day
        ELSE moving(d.numbers, place, 1) END AS hours,
    date_of(moving(d.numbers, place, 2)) AS date, r.note,
    date_of(moving(d.numbers, place, 3)) AS date_earliest
FROM result_page d,
-- A look-up for each page, and only the fields that a query uses: the board reads all the rows.
LATERAL (
    SELECT place, content FROM result_row
    WHERE (location_id, analysis) = (d.location_id, d.analysis)
        AND place BETWEEN 32 * d.page AND 32 * d.page + 31 OFFSET 0) stored,
LATERAL (
    SELECT content ->> 'tail' AS tail, content ->> 'serial' AS serial,
        content ->> 'position' AS position, content ->> 'item' AS item,
        content ->> 'limit_source' AS limit_source, content ->> 'limit_name' AS limit_name,
        content ->> 'limit_unit' AS limit_unit, (content ->> 'is_passed')::boolean AS is_passed,
        (content ->> 'hours_per_day')::float8 AS hours_per_day, content ->> 'note' AS note) r
WHERE d.analysis = 'due';

CREATE VIEW lapse AS
SELECT w.location_id, i.tail, nullif(i.position, '') AS position, i.serial, i.limit_name, i.date,
    'It reached a calendar limit on ' || to_char(i.date::timestamp, 'YYYY-MM-DD')
        || ', since it was assessed.' AS note
FROM (
    SELECT location_id FROM location_work w
    WHERE checked_at < current_date + interval '1 hour' AND (
        SELECT result @> '[{"unit": "years"}]' FROM document_of
        WHERE assessment_id = w.assessment_id AND analysis = 'limits')
    OFFSET 0) w,
LATERAL (
    SELECT tail, position, serial, limit_name, date FROM stored_due_item
    WHERE location_id = w.location_id AND item = 'calendar_limit' AND date <= current_date
        AND is_passed IS NOT TRUE OFFSET 0) i;

CREATE VIEW part_lapse AS
WITH earliest AS MATERIALIZED (
    SELECT DISTINCT ON (location_id, tail, position, serial) * FROM lapse
    ORDER BY location_id, tail, position, serial, date, limit_name)
SELECT * FROM earliest;

CREATE VIEW aircraft_lapse AS
WITH earliest AS MATERIALIZED (
    SELECT DISTINCT ON (location_id, tail) * FROM lapse
    ORDER BY location_id, tail, date, position, serial, limit_name)
SELECT * FROM earliest;

CREATE OR REPLACE VIEW public.latest_aircraft_status AS
SELECT s.fleet, s.location, c.tail,
    CASE WHEN x.date IS NULL THEN coalesce(r.state, 'unknown') ELSE 'exceeded' END AS state,
    r.flight_hours, r.equivalent_hours,
    CASE WHEN x.date IS NULL OR (x.serial, x.position)
        IS NOT DISTINCT FROM (r.serial, nullif(r.position, '')) THEN r.part_age END AS part_age,
    s.unit, r.severity, r.coverage,
    CASE WHEN x.date IS NULL THEN r.life_used ELSE greatest(r.life_used, 1) END AS life_used,
    CASE WHEN x.date IS NULL THEN r.remaining_flight_hours
        ELSE least(r.remaining_flight_hours, 0) END AS remaining_flight_hours,
    coalesce(x.date, r.limit_date) AS limit_date, r.failure_probability, r.characteristic_life,
    r.characteristic_life_lower, r.flight_hours_to_economic_limit,
    r.expected_details_beyond_limit,
    CASE WHEN x.date IS NOT NULL AND r.flight_hours_to_economic_limit >= 0 THEN 'safety'
        ELSE r.limited_by END AS limited_by, s.assessment_id, s.assessed_at,
    s.is_stale OR x.date IS NOT NULL AS is_stale,
    CASE WHEN x.date IS NOT NULL THEN concat_ws(' ', x.note, r.note)
        WHEN r.tail IS NULL THEN s.waiting ELSE r.note END AS note,
    CASE WHEN x.date IS NULL THEN r.serial ELSE x.serial END AS serial,
    CASE WHEN x.date IS NULL THEN r.position ELSE x.position END AS position,
    CASE WHEN x.date IS NULL THEN r.limit_source ELSE 'fixed' END AS limit_source,
    r.recent_severity, coalesce(x.limit_name, r.limit_name) AS limit_name,
    r.present_severity, r.present_severity_lower, r.present_severity_upper,
    CASE WHEN x.date IS NULL THEN r.limit_date_earliest END AS limit_date_earliest,
    CASE WHEN x.date IS NULL THEN r.limit_date_latest END AS limit_date_latest, r.usage_note
FROM latest_assessment s
JOIN aircraft c USING (fleet_id)
LEFT JOIN LATERAL (
    SELECT * FROM whole_aircraft_status
    WHERE location_id = s.location_id AND tail = c.tail LIMIT 1
) r ON true
LEFT JOIN aircraft_lapse x ON (x.location_id, x.tail) = (s.location_id, r.tail)
    AND r.state NOT IN ('cracked', 'exceeded');

CREATE VIEW part_today AS
SELECT d.location_id, r.serial, r.part_number, d.content ->> 'tail' AS tail,
    nullif(r.position, '') AS position,
    CASE WHEN x.date IS NULL THEN r.state ELSE 'exceeded' END AS state, r.part_age, r.part_hours,
    CASE WHEN x.date IS NULL THEN m.used ELSE greatest(m.used, 1) END AS life_used,
    CASE WHEN x.date IS NULL THEN m.hours ELSE least(m.hours, 0) END AS remaining_flight_hours,
    coalesce(x.date, date_of(moving(d.numbers, d.place, 3))) AS limit_date,
    CASE WHEN x.date IS NULL THEN r.limit_source ELSE 'fixed' END AS limit_source,
    coalesce(x.limit_name, r.limit_name) AS limit_name, r.modifications,
    x.date IS NOT NULL AS has_lapsed, nullif(concat_ws(' ', x.note, r.note), '') AS note,
    r.part_flights
FROM latest_row d
CROSS JOIN jsonb_to_record(d.content) AS r (serial text, part_number text, tail text,
    position text, state text, part_age float8, part_hours float8, limit_source text,
    limit_name text, modifications text[], note text, part_flights float8)
CROSS JOIN LATERAL (
    SELECT moving(d.numbers, d.place, 1) AS used, moving(d.numbers, d.place, 2) AS hours) m
LEFT JOIN part_lapse x ON x.location_id = d.location_id AND r.state NOT IN ('cracked', 'exceeded')
    AND (coalesce(x.tail, ''), coalesce(x.position, ''), coalesce(x.serial, ''))
        = (coalesce(r.tail, ''), coalesce(r.position, ''), coalesce(r.serial, ''))
WHERE d.analysis = 'parts';

CREATE OR REPLACE VIEW public.latest_part_status AS
SELECT s.fleet, s.location, r.serial, r.part_number, r.tail, r.position, r.state, r.part_age,
    s.unit, r.part_hours, r.life_used, r.remaining_flight_hours, r.limit_date, r.limit_source,
    r.limit_name, r.modifications, s.assessment_id, s.assessed_at,
    s.is_stale OR r.has_lapsed AS is_stale, r.note, r.part_flights
FROM latest_assessment s JOIN part_today r USING (location_id)
UNION ALL
SELECT fleet, location, NULL, NULL, tail, NULL, state, part_age, unit, NULL, life_used,
    remaining_flight_hours, limit_date, limit_source, limit_name, '{}', assessment_id, assessed_at,
    is_stale, note, NULL
FROM public.latest_aircraft_status a
JOIN (SELECT fleet, location, location_id FROM latest_assessment) s USING (fleet, location)
WHERE NOT EXISTS (SELECT FROM result_page WHERE location_id = s.location_id AND analysis = 'parts');

CREATE OR REPLACE VIEW due_item AS
SELECT * FROM stored_due_item
UNION ALL
-- One row stands for all the items of an aircraft that is new or is back from retirement.
SELECT s.location_id, c.tail, NULL, NULL, 'limit', NULL, NULL, NULL, NULL, NULL, NULL,
    s.waiting, NULL
FROM latest_assessment s
JOIN aircraft c USING (fleet_id)
LEFT JOIN aircraft_status a ON a.location_id = s.location_id AND a.tail = c.tail
WHERE a.tail IS NULL OR a.state = 'retired' AND coalesce(c.retired_on, 'infinity') > current_date
UNION ALL
-- The results of a release with no due list still say what is overdue. The rest is not known.
SELECT l.id, a.tail, a.serial, a.position, i.item, NULL, NULL, NULL, i.is_passed, i.hours, i.date,
    'From the results of an earlier release: assess again for the whole list.', NULL
FROM location l,
LATERAL (
    SELECT serial, position, tail, state, life_used, remaining_flight_hours, limit_date,
        flight_hours_to_inspection, next_inspection_date, flight_hours_to_economic_limit
    FROM whole_aircraft_status
    WHERE location_id = l.id AND state <> 'retired'
        AND NOT EXISTS (SELECT FROM result_page WHERE location_id = l.id AND analysis = 'due')
    OFFSET 0) a,
LATERAL (VALUES
    ('crack', a.state = 'cracked', 0, NULL),
    ('limit', nullif(a.state = 'exceeded' OR a.life_used >= 1, false), a.remaining_flight_hours,
        a.limit_date),
    ('inspection', a.flight_hours_to_inspection <= 0, a.flight_hours_to_inspection,
        a.next_inspection_date),
    ('economic_limit', a.flight_hours_to_economic_limit <= 0, a.flight_hours_to_economic_limit, NULL)
) AS i (item, is_passed, hours, date)
WHERE i.is_passed OR i.item = 'limit';
