-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.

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
    IF TG_OP = 'INSERT' THEN
        INSERT INTO usage
            (aircraft_id, date, record, flight_hours, flights, total_hours, total_flights)
        VALUES (aircraft_id_of(NEW.fleet, NEW.tail), NEW.date, NEW.record,
            coalesce(NEW.flight_hours, 0 * NEW.total_hours), NEW.flights,
            NEW.total_hours, NEW.total_flights);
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
    UPDATE usage SET (aircraft_id, date, record, flight_hours, flights, total_hours, total_flights)
        = (aircraft_id_of(NEW.fleet, NEW.tail), NEW.date, NEW.record, NEW.flight_hours,
           NEW.flights, NEW.total_hours, NEW.total_flights)
    WHERE (aircraft_id, date, record) = (old_aircraft, OLD.date, OLD.record)
        AND (coalesce(total_hours, flight_hours), coalesce(total_flights, flights))
            IS NOT DISTINCT FROM
            (coalesce(OLD.total_hours, OLD.flight_hours), coalesce(OLD.total_flights, OLD.flights));
    PERFORM require_unchanged(FOUND);
    RETURN NEW;
END $$;

CREATE OR REPLACE FUNCTION write_damage() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    old_aircraft integer;
    old_location integer;
    flown usage;
BEGIN
    IF TG_OP <> 'INSERT' THEN
        old_aircraft := aircraft_id_of(OLD.fleet, OLD.tail);
        old_location := location_id_of(OLD.fleet, OLD.location);
    END IF;
    IF TG_OP = 'DELETE' THEN
        DELETE FROM damage WHERE (aircraft_id, date, record, location_id)
            = (old_aircraft, OLD.date, OLD.record, old_location);
        RETURN CASE WHEN FOUND THEN OLD END;
    END IF;
    flown := usage_of(NEW.fleet, NEW.tail, NEW.date, NEW.record);
    NEW.record := flown.record;
    IF TG_OP = 'INSERT' THEN
        INSERT INTO damage (aircraft_id, date, record, location_id, flight_hours, damage)
        VALUES (flown.aircraft_id, flown.date, flown.record,
            location_id_of(NEW.fleet, NEW.location), flown.flight_hours, NEW.damage);
    ELSE
        UPDATE damage d SET (aircraft_id, date, record, location_id, flight_hours, damage)
            = (flown.aircraft_id, flown.date, flown.record,
               location_id_of(NEW.fleet, NEW.location), flown.flight_hours, NEW.damage)
        WHERE (aircraft_id, date, record, location_id, d.damage)
            = (old_aircraft, OLD.date, OLD.record, old_location, OLD.damage);
        PERFORM require_unchanged(FOUND);
    END IF;
    RETURN NEW;
END $$;

CREATE OR REPLACE FUNCTION write_finding() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    old_aircraft integer;
    old_location integer;
BEGIN
    IF TG_OP <> 'INSERT' THEN
        old_aircraft := aircraft_id_of(OLD.fleet, OLD.tail);
        old_location := location_id_of(OLD.fleet, OLD.location);
    END IF;
    IF TG_OP = 'DELETE' THEN
        DELETE FROM finding WHERE (aircraft_id, location_id, date, detail)
            = (old_aircraft, old_location, OLD.date, OLD.detail);
        RETURN CASE WHEN FOUND THEN OLD END;
    END IF;
    NEW.detail := coalesce(btrim(NEW.detail), '');
    NEW.action := coalesce(NEW.action, 'none');
    IF NEW.action <> 'none' AND NEW.date > current_date + 1 THEN
        RAISE check_violation USING MESSAGE = 'a repair or replacement cannot be in the future',
            HINT = 'It would clear the aircraft at once: log it when it is done.';
    END IF;
    IF TG_OP = 'INSERT' THEN
        INSERT INTO finding (aircraft_id, location_id, date, detail, result, flight_hours, flights,
                             crack_mm, details_inspected, action)
        VALUES (aircraft_id_of(NEW.fleet, NEW.tail),
            location_id_of(NEW.fleet, NEW.location), NEW.date, NEW.detail, NEW.result,
            NEW.flight_hours, NEW.flights, NEW.crack_mm, NEW.details_inspected, NEW.action);
    ELSE
        UPDATE finding SET (aircraft_id, location_id, date, detail, result, flight_hours, flights,
                            crack_mm, details_inspected, action)
            = (aircraft_id_of(NEW.fleet, NEW.tail), location_id_of(NEW.fleet, NEW.location),
               NEW.date, NEW.detail, NEW.result, NEW.flight_hours, NEW.flights, NEW.crack_mm,
               NEW.details_inspected, NEW.action)
        WHERE (aircraft_id, location_id, date, detail)
                = (old_aircraft, old_location, OLD.date, OLD.detail)
            AND (result, flight_hours, flights, crack_mm, details_inspected, action)
                IS NOT DISTINCT FROM (OLD.result, OLD.flight_hours, OLD.flights, OLD.crack_mm,
                                      OLD.details_inspected, OLD.action);
        PERFORM require_unchanged(FOUND);
    END IF;
    RETURN NEW;
END $$;
