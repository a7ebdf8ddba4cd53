-- Serialised parts: the view through which their installations are written.

CREATE VIEW public.installations AS
SELECT f.name AS fleet, l.name AS location, i.serial, i.installed_on, a.tail, i.position,
    i.removed_on, i.flight_hours, i.part_number, i.prior_hours, i.prior_flights, i.prior_damage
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
            removed_on, flight_hours, part_number, prior_hours, prior_flights, prior_damage)
        VALUES (location_id_of(NEW.fleet, NEW.location), btrim(NEW.serial), NEW.installed_on,
            aircraft_id_of(NEW.fleet, NEW.tail), NEW.position, NEW.removed_on, NEW.flight_hours,
            NEW.part_number, NEW.prior_hours, NEW.prior_flights, NEW.prior_damage)
        RETURNING serial, position INTO NEW.serial, NEW.position;
    ELSE
        UPDATE installation SET (location_id, serial, installed_on, aircraft_id, position,
            removed_on, flight_hours, part_number, prior_hours, prior_flights, prior_damage)
            = (location_id_of(NEW.fleet, NEW.location), btrim(NEW.serial), NEW.installed_on,
               aircraft_id_of(NEW.fleet, NEW.tail), NEW.position, NEW.removed_on, NEW.flight_hours,
               NEW.part_number, NEW.prior_hours, NEW.prior_flights, NEW.prior_damage)
        WHERE (location_id, serial, installed_on) = (old_location, OLD.serial, OLD.installed_on)
            AND (aircraft_id, position, removed_on, flight_hours, part_number, prior_hours,
                 prior_flights, prior_damage)
                IS NOT DISTINCT FROM (aircraft_id_of(OLD.fleet, OLD.tail), OLD.position,
                    OLD.removed_on, OLD.flight_hours, OLD.part_number, OLD.prior_hours,
                    OLD.prior_flights, OLD.prior_damage)
        RETURNING serial, position INTO NEW.serial, NEW.position;
        PERFORM require_unchanged(FOUND);
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER write INSTEAD OF INSERT OR UPDATE OR DELETE ON public.installations
FOR EACH ROW EXECUTE FUNCTION write_installation();
CREATE TRIGGER require_own_right BEFORE INSERT OR UPDATE OR DELETE ON public.installations
EXECUTE FUNCTION require_own_right('writing records needs the role logger');

-- A part keeps the spelling of its serial that was stored first, so that rows can be grouped by it.
CREATE FUNCTION spell_serial() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    NEW.serial := coalesce((
        SELECT serial FROM installation
        WHERE location_id = NEW.location_id AND name_key(serial) = name_key(NEW.serial)
            AND (location_id, serial, installed_on)
                IS DISTINCT FROM (OLD.location_id, OLD.serial, OLD.installed_on)
        LIMIT 1), NEW.serial);
    RETURN NEW;
END $$;
CREATE TRIGGER spell_serial BEFORE INSERT OR UPDATE ON installation
FOR EACH ROW EXECUTE FUNCTION spell_serial();
