-- The stored due list, and the calendar limits in it that have been reached since.

-- `is_passed` is as of the assessment, and NULL if it was not known.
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

-- A stored state is of the day of its assessment, but a calendar limit is reached with no change of
-- record. Only the locations that can have such a lapse are searched. The hour allows for an
-- assessment that ran over midnight.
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

-- The earliest lapse of each part, and of each aircraft at a location. MATERIALIZED has them found
-- once for a query, however many rows they are joined to.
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
