-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.
ALTER VIEW fleetrel_store.decision_state RENAME TO decision_state_replaced;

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
    serial, position, limit_source, recent_severity, limit_name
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

CREATE OR REPLACE FUNCTION sign_decision() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    NEW.decided_at := now();
    NEW.decided_by := acting_user();
    NEW.client := current_setting('application_name');
    IF NEW.kind = 'exclude' THEN
        NEW.excluded := coalesce(
            (SELECT records FROM excludable_findings
                WHERE (location_id, aircraft_id, date) = (NEW.location_id, NEW.aircraft_id, NEW.date)),
            (SELECT records FROM excludable_article
                WHERE (location_id, article) = (NEW.location_id, NEW.article)));
    END IF;
    INSERT INTO pending_change (fleet_id, location_id) VALUES (NEW.fleet_id, NEW.location_id);
    NOTIFY fleetrel_changes;
    RETURN NEW;
END $$;

CREATE VIEW excludable_findings AS
SELECT location_id, aircraft_id, date,
    jsonb_agg(jsonb_build_array(position, detail, result, flight_hours, flights, crack_mm)
        ORDER BY position COLLATE "C", detail) AS records
FROM finding GROUP BY location_id, aircraft_id, date;

CREATE VIEW excludable_article AS
SELECT location_id, article, jsonb_build_array(outcome, hours, flights, damage) AS records
FROM test_article;

CREATE VIEW decision_state AS
SELECT d.*, a.tail, w.id AS withdrawn_by,
    CASE WHEN w.id IS NOT NULL THEN 'withdrawn'
        WHEN d.kind = 'exclude' AND d.excluded IS DISTINCT FROM coalesce(
            (SELECT records FROM excludable_findings
                WHERE (location_id, aircraft_id, date) = (d.location_id, d.aircraft_id, d.date)),
            (SELECT records FROM excludable_article
                WHERE (location_id, article) = (d.location_id, d.article)))
        THEN 'lapsed'
        WHEN d.kind = 'approve' AND EXISTS (
            SELECT FROM decision later
            WHERE later.kind = 'approve' AND later.location_id = d.location_id AND later.id > d.id
                AND NOT EXISTS (SELECT FROM decision WHERE withdraws = later.id)) THEN 'superseded'
        ELSE 'in_force' END AS state
FROM decision d
LEFT JOIN decision w ON w.withdraws = d.id
LEFT JOIN aircraft a ON a.id = d.aircraft_id;

CREATE OR REPLACE VIEW public.decisions AS
SELECT d.id AS decision_id, f.name AS fleet, l.name AS location, d.kind, d.subject, d.reason,
    d.decided_by, d.client, d.decided_at,
    CASE WHEN d.state = 'in_force' AND d.kind = 'confirm' AND (d.fleet_id, d.doubt) NOT IN (
        SELECT fleet_id, doubt FROM doubt) THEN 'lapsed' ELSE d.state END AS state,
    d.doubt, d.tail, d.date, d.article, d.life, d.unit, d.withdraws, d.withdrawn_by
FROM decision_state d
JOIN fleet f ON f.id = d.fleet_id
LEFT JOIN location l ON l.id = d.location_id;

CREATE OR REPLACE VIEW public.latest_part_status AS
SELECT s.fleet, s.location, r.serial, r.part_number, r.tail, nullif(r.position, '') AS position,
    r.state, r.part_age, s.unit, r.part_hours, r.life_used, r.remaining_flight_hours, r.limit_date,
    r.limit_source, r.limit_name, r.modifications, s.assessment_id, s.assessed_at, s.is_stale, r.note,
    r.part_flights
FROM latest_assessment s
JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'parts'
CROSS JOIN jsonb_to_recordset(d.result) AS r (serial text, part_number text, tail text,
    position text, state text, part_age float8, part_hours float8, life_used float8,
    remaining_flight_hours float8, limit_date date, limit_source text, limit_name text,
    modifications text[], note text, part_flights float8)
UNION ALL
SELECT fleet, location, NULL, NULL, tail, NULL, state, part_age, unit, NULL, life_used,
    remaining_flight_hours, limit_date, limit_source, limit_name, '{}', assessment_id, assessed_at,
    is_stale, note, NULL
FROM public.latest_aircraft_status a
WHERE NOT EXISTS (
    SELECT FROM assessment_document WHERE assessment_id = a.assessment_id AND analysis = 'parts');
DROP VIEW fleetrel_store.decision_state_replaced;
DROP FUNCTION fleetrel_store.records_to_exclude(integer,integer,date,text);
COMMENT ON COLUMN public.latest_part_status.part_flights IS 'Its own flights, gaps charged, likewise; given only where the basis or a limit counts them.';
