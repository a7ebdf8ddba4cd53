-- The due list; see assess/analyses/due.py. Whatever depends on today's date is worked out here.

-- The text of the note that has this code, among pairs of code and text.
CREATE FUNCTION note_with_code(notes jsonb, code text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (SELECT pair ->> 1 FROM jsonb_array_elements(notes) AS pair WHERE pair ->> 0 = code LIMIT 1);

CREATE VIEW due_item AS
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
            WHERE a.location_id = s.location_id AND a.tail = i.tail)), '') AS note,
    CASE WHEN o.is_overdue IS NOT NULL THEN least(i.date_earliest, i.date) END AS due_date_earliest
FROM due_item i
JOIN latest_assessment s USING (location_id)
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
('due_date_earliest', 'Start of the interval on that forecast, should the flying get harder; due_date where there is no interval.'),
('flight_hours_left', 'Flight hours to it from the last logged flying; for a calendar limit, a forecast from today.'),
('is_overdue', 'Whether the logged flying or today''s date has reached it; NULL if that is not known.'),
('urgency', 'overdue, date_passed, soon, unknown, undated, later or on_shelf.'),
('latest_due_items.serial', 'Serial number; NULL for a part that no installation names.'),
('latest_due_items.position', 'Its position; NULL on the shelf, or where the location has one part.'),
('latest_due_items.limit_source', 'For a limit: computed, approved, fixed or risk.'),
('latest_due_items.limit_name', 'For a limit: the method, or its name.'),
('limit_unit', 'For a limit: flight_hours, equivalent_hours, flights or years.');
