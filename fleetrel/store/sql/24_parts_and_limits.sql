-- The views of limits, parts and modifications.

CREATE VIEW public.latest_limits AS
SELECT s.fleet, s.location, coalesce(r.source, 'computed') AS source,
    coalesce(r.name, s.governing) AS name, r.value, coalesce(r.unit, s.unit) AS unit, r.reference,
    s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN d.result IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
LEFT JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'limits'
LEFT JOIN jsonb_to_recordset(d.result)
    AS r (source text, name text, value float8, unit text, reference text, note text) ON true;

-- Each stored part as of today: one that has lapsed is exceeded, if it was no worse.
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

-- Where each aircraft has one nameless part, no rows are stored, and the part is the aircraft.
CREATE VIEW public.latest_part_status AS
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

CREATE VIEW public.latest_modifications AS
SELECT s.fleet, s.location, r.*, s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.damage_factor IS NULL THEN 'The settings have no modification of this name.'
        WHEN r.tested_damage_factor IS NULL THEN 'No pair of tests is evidence for its factor.'
        WHEN r.damage_factor < r.tested_damage_factor
        THEN 'It is credited with more than its tests show.' END AS note
FROM latest_assessment s
JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'modifications'
CROSS JOIN jsonb_to_recordset(d.result) AS r (name text, age_retained float8, damage_factor float8,
    parts integer, articles text[], tested_damage_factor float8);

COMMENT ON VIEW public.latest_limits IS
    'A row per limit of a location, and per unit of a fixed one. The first that is reached binds.';
COMMENT ON VIEW public.latest_part_status IS
    'A row per part that is fitted, and per serialised part that is not.';
COMMENT ON VIEW public.latest_modifications IS
    'A row per modification or tested configuration: its credit, and the evidence for it.';

INSERT INTO column_meaning (name, meaning) VALUES
('source', 'computed, approved, fixed or risk.'),
('latest_limits.name', 'The governing method, or the name of the limit.'),
('value', 'The limit, in unit. NULL if it applies and is not known.'),
('latest_limits.unit', 'flight_hours, equivalent_hours, flights or years.'),
('reference', 'The document or decision that sets it.'),

('latest_part_status.serial', 'Serial number; NULL for a part that no installation names.'),
('latest_part_status.part_number', 'Part number, as its latest installation gives it.'),
('latest_part_status.tail', 'The aircraft that carries it; NULL on the shelf.'),
('latest_part_status.position', 'Its position; NULL on the shelf, or where the location has one part.'),
('latest_part_status.part_age', 'Charged age of the part, in unit.'),
('part_hours', 'The part''s own flight hours. NULL if unknown, or if the location has no serials or positions.'),
('part_flights', 'Its own flights, gaps charged, likewise; given only where the basis or a limit counts them.'),
('modifications', 'Names of the modifications that it has had.'),

('latest_modifications.name', 'Name of the modification, or configuration of the test articles.'),
('age_retained', 'Share of its age that a part keeps, as set.'),
('damage_factor', 'Rate at which later flying ages it, as set; no unit.'),
('parts', 'Number of parts that have had it.'),
('articles', 'The test articles of this configuration.'),
('tested_damage_factor', 'Geometric mean life of the failed baseline tests over that of these articles; no unit.');
