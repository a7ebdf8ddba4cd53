-- Serialised parts: the view of their installations, and how serials and positions are spelled.

CREATE VIEW public.installations AS
SELECT f.name AS fleet, l.name AS location, i.serial, i.installed_on, a.tail, i.position,
    i.removed_on, i.flight_hours, i.part_number, i.prior_hours, i.prior_flights, i.prior_damage,
    i.in_service_since, i.import_id
FROM installation i
JOIN aircraft a ON a.id = i.aircraft_id
JOIN fleet f ON f.id = a.fleet_id
JOIN location l ON l.id = i.location_id;

CREATE FUNCTION write_installation() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    old_location integer;
BEGIN
    IF TG_OP <> 'INSERT' THEN
        old_location := location_id_of(OLD.fleet, OLD.location);
    END IF;
    IF TG_OP = 'DELETE' THEN
        DELETE FROM installation
        WHERE (location_id, serial, installed_on) = (old_location, OLD.serial, OLD.installed_on);
        RETURN CASE WHEN FOUND THEN OLD END;
    END IF;
    NEW.position := coalesce(btrim(NEW.position), '');
    NEW.part_number := nullif(btrim(NEW.part_number), '');
    IF TG_OP = 'INSERT' THEN
        INSERT INTO installation (location_id, serial, installed_on, aircraft_id, position,
            removed_on, flight_hours, part_number, prior_hours, prior_flights, prior_damage,
            in_service_since)
        VALUES (location_id_of(NEW.fleet, NEW.location), btrim(NEW.serial), NEW.installed_on,
            aircraft_id_of(NEW.fleet, NEW.tail), NEW.position, NEW.removed_on, NEW.flight_hours,
            NEW.part_number, NEW.prior_hours, NEW.prior_flights, NEW.prior_damage,
            NEW.in_service_since)
        RETURNING serial, position INTO NEW.serial, NEW.position;
    ELSE
        UPDATE installation SET (location_id, serial, installed_on, aircraft_id, position,
            removed_on, flight_hours, part_number, prior_hours, prior_flights, prior_damage,
            in_service_since)
            = (location_id_of(NEW.fleet, NEW.location), btrim(NEW.serial), NEW.installed_on,
               aircraft_id_of(NEW.fleet, NEW.tail), NEW.position, NEW.removed_on, NEW.flight_hours,
               NEW.part_number, NEW.prior_hours, NEW.prior_flights, NEW.prior_damage,
               NEW.in_service_since)
        WHERE (location_id, serial, installed_on) = (old_location, OLD.serial, OLD.installed_on)
            AND (aircraft_id, position, removed_on, flight_hours, part_number, prior_hours,
                 prior_flights, prior_damage, in_service_since)
                IS NOT DISTINCT FROM (aircraft_id_of(OLD.fleet, OLD.tail), OLD.position,
                    OLD.removed_on, OLD.flight_hours, OLD.part_number, OLD.prior_hours,
                    OLD.prior_flights, OLD.prior_damage, OLD.in_service_since)
        RETURNING serial, position INTO NEW.serial, NEW.position;
        PERFORM require_unchanged(FOUND);
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER write INSTEAD OF INSERT OR UPDATE OR DELETE ON public.installations
FOR EACH ROW EXECUTE FUNCTION write_installation();
CREATE TRIGGER require_own_right BEFORE INSERT OR UPDATE OR DELETE ON public.installations
EXECUTE FUNCTION require_own_right('writing records needs the role logger');


-- The positions that a location's settings list.
CREATE FUNCTION positions_of(settings jsonb) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT jsonb_array_elements_text(settings -> 'positions')
        WHERE jsonb_typeof(settings -> 'positions') = 'array')
$$;

-- A position as the settings spell it, or as given if they lack it. An only one need not be named.
CREATE FUNCTION spelled_position(settings jsonb, given text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce((
        SELECT name FROM fleetrel_store.positions_of(settings) AS known, unnest(known) AS name
        WHERE fleetrel_store.name_key(name) = fleetrel_store.name_key(given)
            OR given = '' AND cardinality(known) = 1
        ORDER BY name = given DESC LIMIT 1), given)
$$;

-- These two name a record in a message.
CREATE FUNCTION describe_installation(i installation) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT concat(format('%L fitted to %L', i.serial, tail), ' (' || nullif(i.position, '') || ')',
        to_char(i.installed_on, '" on "YYYY-MM-DD'), to_char(i.removed_on, '" until "YYYY-MM-DD'))
    FROM fleetrel_store.aircraft WHERE id = i.aircraft_id
$$;

CREATE FUNCTION describe_finding(f finding) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT concat(format('the finding of %L', tail), ' (' || nullif(f.position, '') || ')',
        to_char(f.date, '" on "YYYY-MM-DD'), ' at detail ' || quote_literal(nullif(f.detail, '')))
    FROM fleetrel_store.aircraft WHERE id = f.aircraft_id
$$;

-- Orders the writers of these locations' parts by a common row, for the reason that claim_usage
-- gives. The row is the location's, as two records of one part may have no aircraft in common.
CREATE FUNCTION claim_parts(VARIADIC location_ids integer[]) RETURNS void
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    INSERT INTO part_claim AS held (location_id, transaction_id)
    SELECT id, pg_current_xact_id()::text::bigint FROM location WHERE id = ANY (location_ids)
    ORDER BY id
    ON CONFLICT (location_id) DO UPDATE SET transaction_id = excluded.transaction_id
    WHERE held.transaction_id <> excluded.transaction_id;
END $$;

-- A part keeps the spelling of its serial that was stored first, so that rows can be grouped by it.
CREATE FUNCTION prepare_installation() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    other installation;
BEGIN
    PERFORM claim_parts(OLD.location_id, NEW.location_id);
    IF TG_OP = 'DELETE' THEN
        RETURN OLD;
    END IF;
    NEW.position := spelled_position(
        (SELECT settings FROM location WHERE id = NEW.location_id), NEW.position);
    SELECT * INTO other FROM installation
    WHERE location_id = NEW.location_id AND name_key(serial) = name_key(NEW.serial)
        AND (location_id, serial, installed_on)
            IS DISTINCT FROM (OLD.location_id, OLD.serial, OLD.installed_on)
    ORDER BY installed_on = NEW.installed_on DESC LIMIT 1;
    NEW.serial := coalesce(other.serial, NEW.serial);
    IF other.installed_on = NEW.installed_on THEN  -- the key would refuse it, but name neither row
        RAISE unique_violation USING MESSAGE = format('%s: that day already has %s',
            describe_installation(NEW), describe_installation(other));
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER prepare_installation BEFORE INSERT OR UPDATE OR DELETE ON installation
FOR EACH ROW EXECUTE FUNCTION prepare_installation();

-- A finding may leave its position empty, but may not name one that the location lacks.
CREATE FUNCTION prepare_finding() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    at_location location;
BEGIN
    IF OLD.action = 'replaced' OR NEW.position <> '' THEN
        PERFORM claim_parts(OLD.location_id, NEW.location_id);
    END IF;
    IF NEW.position <> '' THEN
        SELECT * INTO at_location FROM location WHERE id = NEW.location_id;
        NEW.position := spelled_position(at_location.settings, NEW.position);
        IF position_fault(at_location.settings, NEW.position) IS NOT NULL THEN
            RAISE check_violation USING MESSAGE = format('at location %L, %s: %s', at_location.name,
                describe_finding(NEW), position_fault(at_location.settings, NEW.position));
        END IF;
    END IF;
    RETURN CASE WHEN TG_OP = 'DELETE' THEN OLD ELSE NEW END;
END $$;
CREATE TRIGGER prepare_finding BEFORE INSERT OR UPDATE OR DELETE ON finding
FOR EACH ROW EXECUTE FUNCTION prepare_finding();

-- When settings spell a position anew, its records follow.
CREATE FUNCTION respell_positions() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    PERFORM claim_parts(NEW.id);
    UPDATE installation SET position = spelled_position(NEW.settings, position)
    WHERE location_id = NEW.id AND position <> spelled_position(NEW.settings, position);
    UPDATE finding SET position = spelled_position(NEW.settings, position)
    WHERE location_id = NEW.id AND position NOT IN ('', spelled_position(NEW.settings, position));
    RETURN NULL;
END $$;
CREATE TRIGGER respell_positions AFTER UPDATE ON location FOR EACH ROW
WHEN (OLD.settings -> 'positions' IS DISTINCT FROM NEW.settings -> 'positions')
EXECUTE FUNCTION respell_positions();

REVOKE EXECUTE ON FUNCTION prepare_installation, prepare_finding, respell_positions FROM PUBLIC;
