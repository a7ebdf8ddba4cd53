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
COMMENT ON COLUMN public.usage_records.mission IS 'Kind of flying, stored in small letters with single spaces; NULL for none.';
COMMENT ON VIEW public.latest_mission_severities IS 'A row per location and logged mission. The basis flight_hours has none: every severity is 1.';
