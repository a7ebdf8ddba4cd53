-- The due list. It is derived from parts' and aircraft's statuses, except for what the document
-- 'due' has; see assess/analyses/due.py. Whatever depends on today's date is worked out here.

-- The text of the note that has this code, among pairs of code and text.
CREATE FUNCTION note_with_code(notes jsonb, code text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (SELECT pair ->> 1 FROM jsonb_array_elements(notes) AS pair WHERE pair ->> 0 = code LIMIT 1);

-- `is_passed` is as of the assessment, and NULL if it was not known.
CREATE VIEW due_item AS
WITH place AS MATERIALIZED (
    SELECT s.fleet, s.location, s.location_id, coalesce(d.kinds, '[]') AS kinds,
        (d.kinds @> '[{"item": "limit"}]' OR d.kinds @> '[{"item": "calendar_limit"}]') IS TRUE
            AS stores_limits,
        (SELECT result -> 0 FROM document_of
            WHERE assessment_id = s.assessment_id AND analysis = 'limits') AS first_limit,
        (SELECT result #>> '{plan,outcome}' FROM document_of
            WHERE assessment_id = s.assessment_id AND analysis = 'economy') AS plan_outcome
    FROM latest_assessment s
    LEFT JOIN LATERAL (
        SELECT result -> 'kinds' AS kinds FROM document_of
        WHERE assessment_id = s.assessment_id AND analysis = 'due' LIMIT 1
    ) d ON true
)
SELECT s.fleet, s.location, p.tail, p.serial, p.position, k.kind ->> 'item' AS item,
    k.kind ->> 'limit_source' AS limit_source, k.kind ->> 'limit_name' AS limit_name,
    k.kind ->> 'limit_unit' AS limit_unit, (e.due ->> 0)::boolean AS is_passed,
    CASE WHEN k.kind ->> 'item' = 'calendar_limit'
        THEN ((e.due ->> 2)::date - current_date) * p.hours_per_day
        ELSE (e.due ->> 1)::float8 END AS hours,
    (e.due ->> 2)::date AS date, e.due ->> 3 AS note
FROM latest_assessment s
JOIN place USING (fleet, location)
JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'due'
CROSS JOIN jsonb_to_recordset(d.result -> 'parts')
    AS p (tail text, serial text, position text, hours_per_day float8, due jsonb)
CROSS JOIN jsonb_array_elements(p.due) WITH ORDINALITY AS e (due, number)
CROSS JOIN LATERAL (SELECT kinds -> (e.number::integer - 1)) AS k (kind)
WHERE e.due <> 'null'
UNION ALL
-- A crack sets its part's hours to 0, so an only limit is listed beside it only if that is passed.
SELECT fleet, location, tail, serial, position, 'limit',
    coalesce(limit_source, first_limit ->> 'source'), coalesce(limit_name, first_limit ->> 'name'),
    CASE WHEN coalesce(limit_source, first_limit ->> 'source') = first_limit ->> 'source'
        THEN first_limit ->> 'unit' END,
    CASE WHEN state <> 'unknown' THEN state IN ('exceeded', 'cracked') END,
    remaining_flight_hours, limit_date, CASE WHEN state = 'unknown' THEN note END
FROM public.latest_part_status p JOIN place USING (fleet, location)
WHERE NOT stores_limits AND state <> 'retired' AND (state <> 'cracked' OR life_used >= 1)
    AND (tail IS NULL OR EXISTS (
        SELECT FROM aircraft_status a WHERE a.location_id = place.location_id AND a.tail = p.tail))
UNION ALL
SELECT fleet, location, tail, serial, position, 'crack', NULL, NULL, NULL, true, 0,
    -- The limit date is the day of the finding, unless a limit was passed before that.
    coalesce(substring(note FROM 'crack found on ([0-9-]{10})')::date, limit_date),
    'The crack is neither repaired nor replaced.'
FROM public.latest_part_status WHERE state = 'cracked'
UNION ALL
SELECT fleet, location, p.tail, NULL, NULL, 'inspection', NULL, NULL, NULL,
    p.flight_hours_to_inspection <= 0, p.flight_hours_to_inspection, p.next_inspection_date,
    CASE WHEN p.flight_hours_to_inspection IS NULL THEN p.note
        ELSE note_with_code(a.notes, 'inspection_past_plan') END
FROM public.latest_inspection_plans p
JOIN place USING (fleet, location)
JOIN aircraft_status a ON a.location_id = place.location_id AND a.tail = p.tail
WHERE plan_outcome <> 'not_needed' AND NOT kinds @> '[{"item": "inspection"}]'
    AND a.state <> 'retired'
UNION ALL
-- One row stands for all the items of an aircraft that is new, or is back from retirement.
SELECT s.fleet, s.location, c.tail, NULL, NULL, 'limit', NULL, NULL, NULL, NULL, NULL, NULL,
    s.waiting
FROM latest_assessment s
JOIN aircraft c USING (fleet_id)
LEFT JOIN aircraft_status a ON a.location_id = s.location_id AND a.tail = c.tail
WHERE a.tail IS NULL
    OR a.state = 'retired' AND coalesce(c.retired_on, 'infinity') > current_date;

CREATE VIEW public.latest_due_items AS
SELECT s.fleet, s.location, i.tail, i.item,
    CASE WHEN o.is_overdue IS NOT NULL THEN i.date END AS due_date,
    CASE WHEN o.is_overdue IS NOT NULL THEN i.hours END AS flight_hours_left,
    o.is_overdue, u.urgency, i.serial, nullif(i.position, '') AS position,
    i.limit_source, i.limit_name, i.limit_unit, s.assessment_id, s.assessed_at, s.is_stale,
    nullif(concat_ws(' ', i.note, CASE u.urgency
        WHEN 'date_passed' THEN 'At its usual pace it would have flown these hours by now: '
            'bring its log up to date before it flies.'
        WHEN 'undated' THEN 'No date: its log gives no recent pace, or none that gets there '
            'within a hundred years.'
        WHEN 'on_shelf' THEN 'It is not fitted; any hours are at the reference severity.' END,
        (SELECT note_with_code(a.notes, 'in_doubt') FROM aircraft_status a
            WHERE a.location_id = s.location_id AND a.tail = i.tail)), '') AS note
FROM due_item i
JOIN latest_assessment s USING (fleet, location)
JOIN fleet f ON f.id = s.fleet_id,
LATERAL (
    SELECT CASE WHEN i.item = 'calendar_limit' AND i.date <= current_date THEN true
        ELSE i.is_passed END AS is_overdue) o,
LATERAL (
    SELECT CASE WHEN i.tail IS NULL THEN 'on_shelf'
        WHEN o.is_overdue THEN 'overdue'
        WHEN o.is_overdue IS NULL THEN 'unknown'
        WHEN i.date IS NULL THEN 'undated'
        WHEN i.date < current_date THEN 'date_passed'
        WHEN i.date <= current_date + f.due_soon_days THEN 'soon'
        ELSE 'later' END AS urgency) u;

COMMENT ON VIEW public.latest_due_items IS
    'A row per part and limit, next inspection, economic limit or open crack. '
    'Retired aircraft have none.';

INSERT INTO column_meaning (name, meaning) VALUES
('latest_due_items.tail', 'The aircraft that carries the part; NULL on the shelf.'),
('item', 'crack, limit, calendar_limit, inspection, risk_inspection or economic_limit.'),
('due_date', 'The date of a calendar limit, or of a crack''s finding; for the others a forecast, at the aircraft''s recent pace.'),
('flight_hours_left', 'Flight hours to it from the last logged flying; for a calendar limit, a forecast from today.'),
('is_overdue', 'Whether the logged flying or today''s date has reached it; NULL if that is not known.'),
('urgency', 'overdue, date_passed, soon, unknown, undated, later or on_shelf.'),
('latest_due_items.serial', 'Serial number; NULL for a part that no installation names.'),
('latest_due_items.position', 'Its position; NULL on the shelf, or where the location has one part.'),
('latest_due_items.limit_source', 'For a limit: computed, approved, fixed or risk.'),
('latest_due_items.limit_name', 'For a limit: the method, or its name.'),
('limit_unit', 'For a limit: flight_hours, equivalent_hours, flights or years.');
