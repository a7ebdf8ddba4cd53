-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.
ALTER VIEW fleetrel_store.stay RENAME TO stay_replaced;
ALTER FUNCTION fleetrel_store.flown_during(fleetrel_store.stay_replaced) RENAME TO flown_during_replaced;

CREATE OR REPLACE VIEW public.installations AS
SELECT f.name AS fleet, l.name AS location, i.serial, i.installed_on, a.tail, i.position,
    i.removed_on, i.flight_hours, i.part_number, i.prior_hours, i.prior_flights, i.prior_damage,
    i.in_service_since
FROM installation i
JOIN aircraft a ON a.id = i.aircraft_id
JOIN fleet f ON f.id = a.fleet_id
JOIN location l ON l.id = i.location_id;

CREATE OR REPLACE FUNCTION write_installation() RETURNS trigger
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

CREATE VIEW stay AS
SELECT i.*, e.ends_on, e.ends_at_hours
FROM installation i
LEFT JOIN LATERAL (
    SELECT i.removed_on, NULL::float8 WHERE i.removed_on IS NOT NULL
    UNION ALL
    SELECT n.installed_on, n.flight_hours FROM installation n
    WHERE (n.aircraft_id, n.location_id, n.position) = (i.aircraft_id, i.location_id, i.position)
        AND n.installed_on > i.installed_on
    UNION ALL
    SELECT f.date, f.flight_hours FROM finding f JOIN location l ON l.id = f.location_id
    WHERE (f.aircraft_id, f.location_id) = (i.aircraft_id, i.location_id)
        AND f.action = 'replaced' AND f.date > i.installed_on
        AND spelled_position(l.settings, f.position) = i.position
    ORDER BY 1, 2 LIMIT 1
) AS e (ends_on, ends_at_hours) ON true;

CREATE FUNCTION flown_during(s stay, OUT hours float8, OUT flights float8, OUT damage float8)
LANGUAGE sql STABLE AS $$
    WITH logged AS (
        SELECT u.*, sum(flight_hours) OVER (ORDER BY date, length(record), record) AS reached
        FROM fleetrel_store.usage u WHERE aircraft_id = s.aircraft_id
    ), shared AS (
        SELECT *, least(reached, s.ends_at_hours)
            - greatest(reached - flight_hours, s.flight_hours) AS carried
        FROM logged
        WHERE (s.flight_hours IS NOT NULL OR date > s.installed_on)
            AND (s.ends_at_hours IS NOT NULL OR date <= s.ends_on)
    )
    SELECT coalesce(sum(carried), 0),
        coalesce(sum(u.flights) FILTER (WHERE carried > u.flight_hours - 1e-6), 0),
        coalesce(sum(d.damage) FILTER (WHERE carried > u.flight_hours - 1e-6), 0)
    FROM shared u
    LEFT JOIN fleetrel_store.damage d ON (d.aircraft_id, d.date, d.record, d.location_id)
        = (u.aircraft_id, u.date, u.record, s.location_id)
    WHERE carried > 0
$$;

CREATE OR REPLACE FUNCTION require_sound_part(at_location integer, part text, priors_from date) RETURNS void
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    INSERT INTO unchecked_part AS listed VALUES (at_location, part, priors_from)
    ON CONFLICT (location_id, serial) DO UPDATE SET priors_from = excluded.priors_from
    WHERE excluded.priors_from < listed.priors_from;
END $$;

CREATE FUNCTION check_parts() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    refused text;
BEGIN
    PERFORM FROM unchecked_part WHERE (location_id, serial) = (NEW.location_id, NEW.serial);
    IF NOT FOUND THEN
        RETURN NULL;
    END IF;
    WITH listed AS (
        DELETE FROM unchecked_part WHERE location_id = NEW.location_id RETURNING *
    )
    SELECT message INTO refused
    FROM installation_faults(NEW.location_id, ARRAY(SELECT serial FROM listed)) AS f
    WHERE fault NOT LIKE 'prior%' OR installed_on >= (
        SELECT min(priors_from) FROM listed WHERE name_key(listed.serial) = name_key(f.serial))
    LIMIT 1;
    IF FOUND THEN
        RAISE check_violation USING MESSAGE = format('at location %L, %s',
            (SELECT name FROM location WHERE id = NEW.location_id), refused);
    END IF;
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION check_installation() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    same_part boolean := (OLD.location_id, OLD.serial, OLD.installed_on)
        IS NOT DISTINCT FROM (NEW.location_id, NEW.serial, NEW.installed_on);
    same_priors boolean := same_part AND (OLD.prior_hours, OLD.prior_flights, OLD.prior_damage)
        IS NOT DISTINCT FROM (NEW.prior_hours, NEW.prior_flights, NEW.prior_damage);
    same_place boolean :=
        (OLD.aircraft_id, OLD.location_id, OLD.position, OLD.installed_on, OLD.flight_hours)
        IS NOT DISTINCT FROM
        (NEW.aircraft_id, NEW.location_id, NEW.position, NEW.installed_on, NEW.flight_hours);
BEGIN
    IF TG_OP <> 'DELETE' THEN
        PERFORM require_sound_part(NEW.location_id, NEW.serial, CASE
            WHEN NOT same_priors THEN NEW.installed_on
            WHEN NOT same_place OR OLD.removed_on IS DISTINCT FROM NEW.removed_on
                THEN NEW.installed_on + 1
            ELSE 'infinity' END);
    END IF;
    IF TG_OP <> 'INSERT' AND NOT same_place THEN
        PERFORM require_sound_before(OLD.aircraft_id, OLD.location_id, OLD.position, OLD.installed_on);
    END IF;
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION check_replacement() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    PERFORM require_sound_before(OLD.aircraft_id, id, spelled_position(settings, OLD.position), OLD.date)
    FROM location WHERE id = OLD.location_id;
    RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER check_parts AFTER INSERT ON fleetrel_store.unchecked_part DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION fleetrel_store.check_parts();
DROP FUNCTION fleetrel_store.flown_during_replaced(fleetrel_store.stay_replaced);
DROP VIEW fleetrel_store.stay_replaced;
REVOKE EXECUTE ON FUNCTION fleetrel_store.check_installation() FROM PUBLIC;
REVOKE EXECUTE ON FUNCTION fleetrel_store.check_parts() FROM PUBLIC;
REVOKE EXECUTE ON FUNCTION fleetrel_store.check_replacement() FROM PUBLIC;
COMMENT ON COLUMN public.installations.in_service_since IS 'Date on which a used part first entered service, for calendar limits.';
