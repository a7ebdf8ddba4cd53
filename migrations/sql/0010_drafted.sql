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
COMMENT ON COLUMN public.latest_mission_severities.aircraft IS 'Number of aircraft that have flown it.';
COMMENT ON COLUMN public.latest_mission_severities.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_mission_severities.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_mission_severities.confidence IS 'Confidence asked for, as a fraction; also that of intervals.';
COMMENT ON COLUMN public.latest_mission_severities.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_mission_severities.flight_hours IS 'Hours that the fleet has flown on it.';
COMMENT ON COLUMN public.latest_mission_severities.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_mission_severities.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_mission_severities.measured_hours IS 'Those of them with damage (or flights) recorded.';
COMMENT ON COLUMN public.latest_mission_severities.mission IS 'Name of the mission. Names that differ only by case are one.';
COMMENT ON COLUMN public.latest_mission_severities.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_mission_severities.recorded_severity IS 'Its age over its measured hours as written, with no allowance for who flew it, gaps or doubts.';
COMMENT ON COLUMN public.latest_mission_severities.severity IS 'Mean age per flight hour of this mission on an average aircraft of the fleet, in unit per hour.';
COMMENT ON COLUMN public.latest_mission_severities.severity_lower IS 'Lower end of its central interval at the location''s confidence.';
COMMENT ON COLUMN public.latest_mission_severities.severity_upper IS 'Upper end of that interval.';
COMMENT ON COLUMN public.latest_mission_severities.unit IS 'Unit of lives and ages: flight_hours, equivalent_hours or flights.';
COMMENT ON COLUMN public.usage_records.mission IS 'Kind of flying, stored in small letters with single spaces; NULL for none.';
COMMENT ON VIEW public.latest_mission_severities IS 'A row per location and logged mission. The basis flight_hours has none: every severity is 1.';
