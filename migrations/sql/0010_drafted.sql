-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.

CREATE FUNCTION mission_name(given text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    name text := btrim(regexp_replace(fleetrel_store.name_key(given), E'[ \t\n\r]+', ' ', 'g'));
BEGIN
    IF getdatabaseencoding() = 'UTF8' THEN
        name := translate(name, chr(8211) || chr(8212), '--');  -- the dashes of word processors
    END IF;
    RETURN CASE WHEN name NOT IN
        ('', '-', '--', '?', 'n/a', '#n/a', 'n.a.', 'na', 'null', 'none', 'unknown') THEN name END;
END $$;

CREATE OR REPLACE VIEW public.usage_records AS
SELECT f.name AS fleet, a.tail, u.date, u.record, u.flight_hours, u.flights,
    u.total_hours, u.total_flights, u.import_id, u.mission
FROM usage u JOIN aircraft a ON a.id = u.aircraft_id JOIN fleet f ON f.id = a.fleet_id;

CREATE OR REPLACE FUNCTION write_usage() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    old_aircraft integer;
    implied float8;
BEGIN
    IF TG_OP <> 'INSERT' THEN
        old_aircraft := aircraft_id_of(OLD.fleet, OLD.tail);
    END IF;
    IF TG_OP = 'DELETE' THEN
        DELETE FROM usage WHERE (aircraft_id, date, record) = (old_aircraft, OLD.date, OLD.record);
        RETURN CASE WHEN FOUND THEN OLD END;
    END IF;
    NEW.record := coalesce(btrim(NEW.record), '');
    NEW.mission := mission_name(NEW.mission);
    IF length(NEW.mission) > 200 OR NEW.mission ~ E'[\\x01-\\x1f\\x7f]' THEN
        RAISE check_violation USING
            MESSAGE = 'a mission has at most 200 characters, and no control character';
    END IF;
    IF TG_OP = 'INSERT' THEN
        INSERT INTO usage
            (aircraft_id, date, record, flight_hours, flights, total_hours, total_flights, mission)
        VALUES (aircraft_id_of(NEW.fleet, NEW.tail), NEW.date, NEW.record,
            coalesce(NEW.flight_hours, 0 * NEW.total_hours), NEW.flights,
            NEW.total_hours, NEW.total_flights, NEW.mission);
        IF NEW.total_hours IS NOT NULL THEN
            SELECT flight_hours INTO implied FROM usage WHERE (aircraft_id, date, record)
                = (aircraft_id_of(NEW.fleet, NEW.tail), NEW.date, NEW.record);
            IF abs(implied - NEW.flight_hours) > 0.1 + 1e-6 THEN
                RAISE check_violation USING MESSAGE = format(
                    'flight_hours is %s, but total_hours makes it %s', NEW.flight_hours, implied),
                    HINT = 'Log the earlier flying first, or an opening balance.';
            END IF;
            NEW.flight_hours := implied;
        END IF;
        RETURN NEW;
    END IF;
    IF NEW.total_hours IS NOT NULL AND NEW.flight_hours IS DISTINCT FROM OLD.flight_hours
        OR NEW.total_flights IS NOT NULL AND NEW.flights IS DISTINCT FROM OLD.flights
    THEN
        RAISE check_violation USING MESSAGE = 'this record''s increment follows from its totals',
            HINT = 'Correct total_hours or total_flights, or set them to NULL.';
    END IF;
    UPDATE usage
    SET (aircraft_id, date, record, flight_hours, flights, total_hours, total_flights, mission)
        = (aircraft_id_of(NEW.fleet, NEW.tail), NEW.date, NEW.record, NEW.flight_hours,
           NEW.flights, NEW.total_hours, NEW.total_flights, NEW.mission)
    WHERE (aircraft_id, date, record) = (old_aircraft, OLD.date, OLD.record)
        AND (coalesce(total_hours, flight_hours), coalesce(total_flights, flights))
            IS NOT DISTINCT FROM
            (coalesce(OLD.total_hours, OLD.flight_hours), coalesce(OLD.total_flights, OLD.flights))
        AND mission IS NOT DISTINCT FROM OLD.mission;
    PERFORM require_unchanged(FOUND);
    RETURN NEW;
END $$;

CREATE OR REPLACE VIEW public.latest_aircraft_status AS
SELECT s.fleet, s.location, c.tail, coalesce(r.state, 'unknown') AS state, r.flight_hours,
    r.equivalent_hours, r.part_age, s.unit, r.severity, r.coverage, r.life_used,
    r.remaining_flight_hours, r.limit_date, r.failure_probability, r.characteristic_life,
    r.characteristic_life_lower, r.flight_hours_to_economic_limit,
    r.expected_details_beyond_limit, r.limited_by, s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.tail IS NULL THEN s.waiting ELSE r.note END AS note,
    r.serial, r.position, r.limit_source, r.recent_severity, r.limit_name,
    r.present_severity, r.present_severity_lower, r.present_severity_upper,
    r.limit_date_earliest, r.limit_date_latest, r.usage_note
FROM latest_assessment s
JOIN aircraft c USING (fleet_id)
LEFT JOIN LATERAL (
    SELECT * FROM aircraft_status WHERE location_id = s.location_id AND tail = c.tail LIMIT 1
) r ON true;

CREATE OR REPLACE VIEW public.latest_aircraft_limits AS
SELECT DISTINCT ON (fleet, tail) fleet, location, tail,
    CASE WHEN status.state = 'ok' AND is_due THEN 'due_soon' ELSE status.state END AS state,
    flight_hours, equivalent_hours,
    part_age, unit, severity, coverage, life_used, remaining_flight_hours, limit_date,
    failure_probability, characteristic_life, characteristic_life_lower,
    flight_hours_to_economic_limit, expected_details_beyond_limit, limited_by, assessment_id,
    assessed_at, bool_or(is_stale) OVER same_aircraft AS is_stale,
    nullif(concat_ws(' ', note, CASE
        WHEN state <> 'unknown' AND bool_or(state = 'unknown') OVER same_aircraft
        THEN 'Another location has no known limit.' END, CASE
        WHEN state = 'ok' AND is_due THEN 'It is due soon at another location.' END), '') AS note,
    serial, position, limit_source, recent_severity, limit_name,
    present_severity, present_severity_lower, present_severity_upper,
    -- Another location may come first, so each end is the soonest of them all.
    CASE WHEN limit_date_earliest IS NOT NULL
        THEN min(coalesce(limit_date_earliest, limit_date)) OVER same_aircraft
        END AS limit_date_earliest,
    CASE WHEN limit_date_earliest IS NOT NULL
        THEN nullif(greatest(limit_date, min(CASE WHEN limit_date_earliest IS NULL THEN limit_date
            ELSE coalesce(limit_date_latest, 'infinity') END) OVER same_aircraft), 'infinity')
        END AS limit_date_latest,
    usage_note
FROM (
    SELECT *, min(remaining_flight_hours) FILTER (WHERE state = 'due_soon')
        OVER (PARTITION BY fleet, tail) AS first_due,
        bool_or(state = 'due_soon') OVER (PARTITION BY fleet, tail) AS is_due
    FROM public.latest_aircraft_status
) AS status
WINDOW same_aircraft AS (PARTITION BY fleet, tail)
ORDER BY fleet, tail,
    CASE WHEN state = 'cracked' THEN 0 WHEN state = 'exceeded' THEN 1
        WHEN remaining_flight_hours <= first_due OR state = 'due_soon' AND first_due IS NULL THEN 2
        WHEN state = 'unknown' THEN 3 ELSE 4 END,
    remaining_flight_hours, life_used DESC NULLS LAST, location;

CREATE OR REPLACE VIEW public.latest_inspection_plans AS
SELECT s.fleet, s.location, c.tail,
    r.flight_hours + r.flight_hours_to_inspection AS next_inspection_flight_hours,
    r.flight_hours_to_inspection, r.next_inspection_date,
    p.first_inspection, p.repeat_interval, s.unit, p.inspections, p.expected_cost,
    p.peak_exceedance, s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.tail IS NULL OR p.plan IS NULL THEN s.waiting
        ELSE nullif(concat_ws(' ', p.note, r.note), '') END AS note
FROM latest_assessment s
LEFT JOIN LATERAL (
    SELECT true AS plan, fields.* FROM document_of e, jsonb_to_record(e.result -> 'plan')
        AS fields (first_inspection float8, repeat_interval float8, inspections integer,
            expected_cost float8, peak_exceedance float8, note text)
    WHERE e.assessment_id = s.assessment_id AND e.analysis = 'economy'
        AND jsonb_typeof(e.result -> 'plan') = 'object' LIMIT 1
) p ON true
LEFT JOIN aircraft c USING (fleet_id)
LEFT JOIN LATERAL (
    SELECT * FROM aircraft_status WHERE location_id = s.location_id AND tail = c.tail LIMIT 1
) r ON true
WHERE p.plan OR jsonb_typeof(s.settings #> '{economy,plan}') = 'object';

CREATE VIEW public.latest_mission_severities AS
SELECT s.fleet, s.location, r.mission, r.severity, r.severity_lower, r.severity_upper, s.unit,
    s.confidence, r.recorded_severity, r.flight_hours, r.measured_hours, r.aircraft,
    s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN s.assessment_id IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
LEFT JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'missions'
LEFT JOIN jsonb_to_recordset(d.result) AS r (mission text, severity float8, severity_lower float8,
    severity_upper float8, recorded_severity float8, flight_hours float8, measured_hours float8,
    aircraft integer, note text) ON true
WHERE d.result IS NOT NULL OR s.assessment_id IS NULL;

CREATE VIEW plan_state AS
SELECT p.id AS plan_id, f.name AS fleet, p.name AS plan, p.settings, p.optimise_seconds, p.saved_at,
    r.computed_at, r.starts_on, r.result, r.not_before,
    r.result #>> '{binding_limit,location}' AS location,
    (SELECT max(id) FROM unnest(r.assessment_ids) AS id) AS assessment_id,
    now.is_stale OR r.assessment_ids IS DISTINCT FROM now.assessment_ids AS is_stale,
    NOT now.is_stale AND (r.assessment_ids IS DISTINCT FROM now.assessment_ids
        OR r.starts_on < current_date) AS is_due,
    CASE WHEN r.computed_at IS NULL THEN 'Not computed yet.' ELSE r.error END AS why_no_result
FROM plan p
JOIN fleet f ON f.id = p.fleet_id
LEFT JOIN projection r ON r.plan_id = p.id
CROSS JOIN LATERAL (
    SELECT coalesce(bool_or(s.is_stale), false) AS is_stale,
        coalesce(array_agg(s.assessment_id ORDER BY s.location_id), '{}') AS assessment_ids
    FROM latest_assessment s WHERE s.fleet_id = p.fleet_id) AS now;

CREATE VIEW public.latest_plans AS
SELECT s.fleet, s.plan, s.optimise_seconds IS NOT NULL AS is_optimised, r.years_sustained,
    r.years_shared_evenly, r.gain_years, r.gap_years,
    s.location, r.binding_limit ->> 'source' AS binding_limit,
    r.aircraft_at_start, r.min_aircraft, s.starts_on, s.settings, s.saved_at,
    s.assessment_id, s.computed_at AS assessed_at, s.is_stale,
    concat_ws(' ', s.why_no_result, r.reason, r.note) AS note
FROM plan_state s
CROSS JOIN jsonb_to_record(coalesce(s.result, '{}')) AS r (years_sustained float8,
    years_shared_evenly float8, gain_years float8, gap_years float8, binding_limit jsonb,
    aircraft_at_start integer, min_aircraft integer, reason text, note text);

CREATE VIEW public.latest_projections AS
SELECT s.fleet, s.plan, y.year, y.ends_on, y.aircraft_available, y.flight_hours, y.hours_short,
    y.limits_reached, y.limits_reached_at, y.retirements, y.economic_limits_reached, y.inspections,
    y.expected_failures, y.cost, r.years_sustained, s.location,
    s.assessment_id, s.computed_at AS assessed_at, s.is_stale,
    concat_ws(' ', s.why_no_result, r.reason, r.note) AS note
FROM plan_state s
CROSS JOIN jsonb_to_record(coalesce(s.result, '{}'))
    AS r (years_sustained float8, years jsonb, reason text, note text)
LEFT JOIN jsonb_to_recordset(r.years) AS y (year integer, ends_on date, aircraft_available integer,
    flight_hours float8, hours_short float8, limits_reached integer, limits_reached_at text,
    retirements integer, economic_limits_reached integer, inspections integer,
    expected_failures float8, cost float8) ON true;

CREATE VIEW public.latest_plan_assignments AS
SELECT s.fleet, s.plan, h.year::integer AS year, a.tail, a.mission, h.hours,
    least(a.last_day, s.starts_on + ceil(h.year * 365.25)::integer - 1) AS fly_by,
    s.location, s.assessment_id, s.computed_at AS assessed_at, s.is_stale,
    s.result ->> 'note' AS note
FROM plan_state s
CROSS JOIN jsonb_to_recordset(s.result -> 'assignments')
    AS a (tail text, mission text, hours float8[], last_day date)
CROSS JOIN unnest(a.hours) WITH ORDINALITY AS h (hours, year)
WHERE h.hours > 0;

CREATE FUNCTION note_with_code(notes jsonb, code text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (SELECT pair ->> 1 FROM jsonb_array_elements(notes) AS pair WHERE pair ->> 0 = code LIMIT 1);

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
COMMENT ON COLUMN public.aircraft_status_history.remaining_flight_hours IS 'Flight hours to the nearest limit, at the greater of severity and recent_severity, or that of a harder role just begun. Negative past it; at most 0 when cracked.';
COMMENT ON COLUMN public.latest_aircraft_limits.limit_date_earliest IS 'Start of the interval, at that confidence, in which the limit will be reached if the pace holds. Never after limit_date.';
COMMENT ON COLUMN public.latest_aircraft_limits.limit_date_latest IS 'Its end; NULL beyond a hundred years. A forecast, which allows no flying past the limit.';
COMMENT ON COLUMN public.latest_aircraft_limits.present_severity IS 'The mean severity that the usage filter expects in the year after its last record.';
COMMENT ON COLUMN public.latest_aircraft_limits.present_severity_lower IS 'Lower end of the central interval on that year''s severity, at the location''s confidence.';
COMMENT ON COLUMN public.latest_aircraft_limits.present_severity_upper IS 'Upper end of that interval.';
COMMENT ON COLUMN public.latest_aircraft_limits.remaining_flight_hours IS 'Flight hours to the nearest limit, at the greater of severity and recent_severity, or that of a harder role just begun. Negative past it; at most 0 when cracked.';
COMMENT ON COLUMN public.latest_aircraft_limits.usage_note IS 'Why there is no present severity and no interval on the limit date.';
COMMENT ON COLUMN public.latest_aircraft_status.limit_date_earliest IS 'Start of the interval, at that confidence, in which the limit will be reached if the pace holds. Never after limit_date.';
COMMENT ON COLUMN public.latest_aircraft_status.limit_date_latest IS 'Its end; NULL beyond a hundred years. A forecast, which allows no flying past the limit.';
COMMENT ON COLUMN public.latest_aircraft_status.present_severity IS 'The mean severity that the usage filter expects in the year after its last record.';
COMMENT ON COLUMN public.latest_aircraft_status.present_severity_lower IS 'Lower end of the central interval on that year''s severity, at the location''s confidence.';
COMMENT ON COLUMN public.latest_aircraft_status.present_severity_upper IS 'Upper end of that interval.';
COMMENT ON COLUMN public.latest_aircraft_status.remaining_flight_hours IS 'Flight hours to the nearest limit, at the greater of severity and recent_severity, or that of a harder role just begun. Negative past it; at most 0 when cracked.';
COMMENT ON COLUMN public.latest_aircraft_status.usage_note IS 'Why there is no present severity and no interval on the limit date.';
COMMENT ON COLUMN public.latest_due_items."position" IS 'Its position; NULL on the shelf, or where the location has one part.';
COMMENT ON COLUMN public.latest_due_items.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_due_items.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_due_items.due_date IS 'The date of a calendar limit, or of a crack''s finding; for the others a forecast, at the aircraft''s recent pace.';
COMMENT ON COLUMN public.latest_due_items.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_due_items.flight_hours_left IS 'Flight hours to it from the last logged flying; for a calendar limit, a forecast from today.';
COMMENT ON COLUMN public.latest_due_items.is_overdue IS 'Whether the logged flying or today''s date has reached it; NULL if that is not known.';
COMMENT ON COLUMN public.latest_due_items.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_due_items.item IS 'crack, limit, calendar_limit, inspection, risk_inspection or economic_limit.';
COMMENT ON COLUMN public.latest_due_items.limit_name IS 'For a limit: the method, or its name.';
COMMENT ON COLUMN public.latest_due_items.limit_source IS 'For a limit: computed, approved, fixed or risk.';
COMMENT ON COLUMN public.latest_due_items.limit_unit IS 'For a limit: flight_hours, equivalent_hours, flights or years.';
COMMENT ON COLUMN public.latest_due_items.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_due_items.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_due_items.serial IS 'Serial number; NULL for a part that no installation names.';
COMMENT ON COLUMN public.latest_due_items.tail IS 'The aircraft that carries the part; NULL on the shelf.';
COMMENT ON COLUMN public.latest_due_items.urgency IS 'overdue, date_passed, soon, unknown, undated, later or on_shelf.';
COMMENT ON COLUMN public.latest_mission_severities.aircraft IS 'Number of aircraft that have flown it.';
COMMENT ON COLUMN public.latest_mission_severities.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_mission_severities.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_mission_severities.confidence IS 'Confidence asked for, as a fraction; also that of intervals.';
COMMENT ON COLUMN public.latest_mission_severities.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_mission_severities.flight_hours IS 'Hours that the fleet has flown on it.';
COMMENT ON COLUMN public.latest_mission_severities.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_mission_severities.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_mission_severities.measured_hours IS 'Those of them with damage (or flights) recorded.';
COMMENT ON COLUMN public.latest_mission_severities.mission IS 'The mission, as usage_records has it.';
COMMENT ON COLUMN public.latest_mission_severities.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_mission_severities.recorded_severity IS 'Its age over its measured hours as written, with no allowance for who flew it, gaps or doubts.';
COMMENT ON COLUMN public.latest_mission_severities.severity IS 'Mean age per flight hour of this mission on an average aircraft of the fleet, in unit per hour.';
COMMENT ON COLUMN public.latest_mission_severities.severity_lower IS 'Lower end of its central interval at the location''s confidence.';
COMMENT ON COLUMN public.latest_mission_severities.severity_upper IS 'Upper end of that interval.';
COMMENT ON COLUMN public.latest_mission_severities.unit IS 'Unit of lives and ages: flight_hours, equivalent_hours or flights.';
COMMENT ON COLUMN public.latest_part_status.remaining_flight_hours IS 'Flight hours to the nearest limit, at the greater of severity and recent_severity, or that of a harder role just begun. Negative past it; at most 0 when cracked.';
COMMENT ON COLUMN public.latest_plan_assignments.assessed_at IS 'When the plan was last computed.';
COMMENT ON COLUMN public.latest_plan_assignments.assessment_id IS 'The newest of the assessments that it was computed from.';
COMMENT ON COLUMN public.latest_plan_assignments.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_plan_assignments.fly_by IS 'Last day for them: the end of the year, or the day on which the aircraft drops out.';
COMMENT ON COLUMN public.latest_plan_assignments.hours IS 'Flight hours of that mission for the aircraft in the year.';
COMMENT ON COLUMN public.latest_plan_assignments.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_plan_assignments.location IS 'Location of the limit that ends the programme, if any.';
COMMENT ON COLUMN public.latest_plan_assignments.mission IS 'Name of the mission in the plan.';
COMMENT ON COLUMN public.latest_plan_assignments.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_plan_assignments.plan IS 'Name of the saved plan.';
COMMENT ON COLUMN public.latest_plan_assignments.tail IS 'Tail number, as text.';
COMMENT ON COLUMN public.latest_plan_assignments.year IS 'Year of the plan, from 1. Each has 365.25 days.';
COMMENT ON COLUMN public.latest_plans.aircraft_at_start IS 'Aircraft that may fly on the first day.';
COMMENT ON COLUMN public.latest_plans.assessed_at IS 'When it was last computed.';
COMMENT ON COLUMN public.latest_plans.assessment_id IS 'The newest of the assessments that it was computed from.';
COMMENT ON COLUMN public.latest_plans.binding_limit IS 'Source of the limit that ends the programme, as in latest_limits, or retirement.';
COMMENT ON COLUMN public.latest_plans.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_plans.gain_years IS 'What optimising adds to that.';
COMMENT ON COLUMN public.latest_plans.gap_years IS 'The most that a finished search could add; 0 if it finished.';
COMMENT ON COLUMN public.latest_plans.is_optimised IS 'Whether missions are assigned to make the fleet last longest, or shared evenly.';
COMMENT ON COLUMN public.latest_plans.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_plans.location IS 'Location of the limit that ends the programme, if any.';
COMMENT ON COLUMN public.latest_plans.min_aircraft IS 'The fewest aircraft inside their limits that will do.';
COMMENT ON COLUMN public.latest_plans.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_plans.plan IS 'Name of the saved plan.';
COMMENT ON COLUMN public.latest_plans.saved_at IS 'When it was saved.';
COMMENT ON COLUMN public.latest_plans.settings IS 'The plan as it was saved.';
COMMENT ON COLUMN public.latest_plans.starts_on IS 'First day of the plan, which is the day on which it was computed.';
COMMENT ON COLUMN public.latest_plans.years_shared_evenly IS 'The same if missions were shared evenly; NULL unless optimised.';
COMMENT ON COLUMN public.latest_plans.years_sustained IS 'Years for which the demand is met with min_aircraft inside their limits; at most the plan''s years.';
COMMENT ON COLUMN public.latest_projections.aircraft_available IS 'Aircraft inside all their limits at the end of the year.';
COMMENT ON COLUMN public.latest_projections.assessed_at IS 'When the plan was last computed.';
COMMENT ON COLUMN public.latest_projections.assessment_id IS 'The newest of the assessments that it was computed from.';
COMMENT ON COLUMN public.latest_projections.cost IS 'Expected cost of those inspections and their repairs, where costs are set.';
COMMENT ON COLUMN public.latest_projections.economic_limits_reached IS 'Economic limits that are passed in the year. The aircraft fly on.';
COMMENT ON COLUMN public.latest_projections.ends_on IS 'Last day of that year.';
COMMENT ON COLUMN public.latest_projections.expected_failures IS 'Expected first failures in the year, over the locations with a fitted life.';
COMMENT ON COLUMN public.latest_projections.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_projections.flight_hours IS 'Hours that the fleet flies in the year.';
COMMENT ON COLUMN public.latest_projections.hours_short IS 'Hours of the year''s demand that it cannot fly.';
COMMENT ON COLUMN public.latest_projections.inspections IS 'Inspections of one part that fall due in the year.';
COMMENT ON COLUMN public.latest_projections.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_projections.limits_reached IS 'Aircraft that a limit stops in the year.';
COMMENT ON COLUMN public.latest_projections.limits_reached_at IS 'The locations of those limits, each with its number of aircraft.';
COMMENT ON COLUMN public.latest_projections.location IS 'Location of the limit that ends the programme, if any.';
COMMENT ON COLUMN public.latest_projections.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_projections.plan IS 'Name of the saved plan.';
COMMENT ON COLUMN public.latest_projections.retirements IS 'Aircraft that reach their retired_on in the year.';
COMMENT ON COLUMN public.latest_projections.year IS 'Year of the plan, from 1. Each has 365.25 days.';
COMMENT ON COLUMN public.latest_projections.years_sustained IS 'Years for which the demand is met with min_aircraft inside their limits; at most the plan''s years.';
COMMENT ON COLUMN public.usage_records.mission IS 'Kind of flying, stored in small letters with single spaces; NULL for none.';
COMMENT ON VIEW public.latest_due_items IS 'A row per part and limit, next inspection, economic limit or open crack. Retired aircraft have none.';
COMMENT ON VIEW public.latest_mission_severities IS 'A row per location and logged mission. The basis flight_hours has none: every severity is 1.';
COMMENT ON VIEW public.latest_plan_assignments IS 'A row per year, aircraft and mission that a saved plan flies.';
COMMENT ON VIEW public.latest_plans IS 'A row per saved plan. One that is impossible or has failed has NULLs, and the reason in note.';
COMMENT ON VIEW public.latest_projections IS 'A row per year of each saved plan. One with no result is a single row of NULLs, with the reason in note.';
