-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.

CREATE OR REPLACE FUNCTION capture_at_location() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    crosses_fleets boolean;
BEGIN
    WITH noted AS (
        INSERT INTO pending_change (fleet_id, location_id, aircraft_id)
        SELECT (SELECT fleet_id FROM location WHERE id = c.location_id), location_id, aircraft_id
        FROM changed c GROUP BY location_id, aircraft_id
        RETURNING fleet_id, aircraft_id
    )
    SELECT bool_or(fleet_id <> (SELECT a.fleet_id FROM aircraft a WHERE a.id = noted.aircraft_id))
    INTO crosses_fleets FROM noted;
    IF crosses_fleets THEN
        RAISE foreign_key_violation USING MESSAGE = 'aircraft and location are of different fleets';
    END IF;
    -- The airframe's totals on a finding or an installation count at every location.
    IF TG_TABLE_NAME = 'finding' THEN
        INSERT INTO pending_change (fleet_id, aircraft_id)
        SELECT fleet_id, id FROM aircraft WHERE id IN (
            SELECT aircraft_id FROM changed WHERE num_nonnulls(flight_hours, flights) > 0);
    ELSIF TG_TABLE_NAME = 'installation' THEN
        INSERT INTO pending_change (fleet_id, aircraft_id)
        SELECT fleet_id, id FROM aircraft WHERE id IN (
            SELECT aircraft_id FROM changed WHERE flight_hours IS NOT NULL);
    END IF;
    NOTIFY fleetrel_changes;
    RETURN NULL;
END $$;

CREATE OR REPLACE VIEW public.aircraft AS
SELECT f.name AS fleet, a.tail, a.entered_service, a.retired_on, a.observed_from_hours
FROM aircraft a JOIN fleet f ON f.id = a.fleet_id;

CREATE OR REPLACE FUNCTION write_aircraft() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    IF TG_OP = 'DELETE' THEN
        DELETE FROM aircraft WHERE fleet_id = fleet_id_of(OLD.fleet) AND tail = OLD.tail;
        RETURN CASE WHEN FOUND THEN OLD END;
    END IF;
    NEW.tail := btrim(NEW.tail);
    IF TG_OP = 'INSERT' THEN
        INSERT INTO aircraft (fleet_id, tail, entered_service, retired_on, observed_from_hours)
        VALUES (fleet_id_of(NEW.fleet), NEW.tail, NEW.entered_service, NEW.retired_on,
            NEW.observed_from_hours);
    ELSE
        UPDATE aircraft SET (fleet_id, tail, entered_service, retired_on, observed_from_hours)
            = (fleet_id_of(NEW.fleet), NEW.tail, NEW.entered_service, NEW.retired_on,
               NEW.observed_from_hours),
            namesake = CASE WHEN NEW.tail = OLD.tail THEN namesake ELSE 0 END
        WHERE fleet_id = fleet_id_of(OLD.fleet) AND tail = OLD.tail
            AND (entered_service, retired_on, observed_from_hours)
                IS NOT DISTINCT FROM (OLD.entered_service, OLD.retired_on, OLD.observed_from_hours);
        PERFORM require_unchanged(FOUND);
    END IF;
    RETURN NEW;
END $$;

CREATE OR REPLACE VIEW public.test_articles AS
SELECT f.name AS fleet, l.name AS location, t.article, t.outcome, t.hours, t.flights, t.damage,
    t.weights, t.configuration
FROM test_article t JOIN location l ON l.id = t.location_id JOIN fleet f ON f.id = l.fleet_id;

CREATE OR REPLACE FUNCTION write_test_article() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    IF TG_OP = 'DELETE' THEN
        DELETE FROM test_article
        WHERE location_id = location_id_of(OLD.fleet, OLD.location) AND article = OLD.article;
        RETURN CASE WHEN FOUND THEN OLD END;
    END IF;
    NEW.article := btrim(NEW.article);
    NEW.weights := nullif(btrim(NEW.weights), '');
    NEW.configuration := coalesce(btrim(NEW.configuration), '');
    IF TG_OP = 'INSERT' THEN
        INSERT INTO test_article
            (location_id, article, outcome, hours, flights, damage, weights, configuration)
        VALUES (location_id_of(NEW.fleet, NEW.location), NEW.article, NEW.outcome, NEW.hours,
            NEW.flights, NEW.damage, NEW.weights, NEW.configuration);
    ELSE
        UPDATE test_article
        SET (location_id, article, outcome, hours, flights, damage, weights, configuration)
            = (location_id_of(NEW.fleet, NEW.location), NEW.article, NEW.outcome, NEW.hours,
               NEW.flights, NEW.damage, NEW.weights, NEW.configuration)
        WHERE location_id = location_id_of(OLD.fleet, OLD.location) AND article = OLD.article
            AND (outcome, hours, flights, damage, weights, configuration) IS NOT DISTINCT FROM
                (OLD.outcome, OLD.hours, OLD.flights, OLD.damage, OLD.weights, OLD.configuration);
        PERFORM require_unchanged(FOUND);
    END IF;
    RETURN NEW;
END $$;

CREATE OR REPLACE VIEW public.findings AS
SELECT f.name AS fleet, a.tail, l.name AS location, n.date, n.detail, n.result, n.flight_hours,
    n.flights, n.crack_mm, n.details_inspected, n.action, n.position, n.modification
FROM finding n
JOIN aircraft a ON a.id = n.aircraft_id
JOIN fleet f ON f.id = a.fleet_id
JOIN location l ON l.id = n.location_id;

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
        DELETE FROM finding WHERE (aircraft_id, location_id, date, detail, position)
            = (old_aircraft, old_location, OLD.date, OLD.detail, OLD.position);
        RETURN CASE WHEN FOUND THEN OLD END;
    END IF;
    NEW.detail := coalesce(btrim(NEW.detail), '');
    NEW.action := coalesce(NEW.action, 'none');
    NEW.position := coalesce(btrim(NEW.position), '');
    NEW.modification := nullif(btrim(NEW.modification), '');
    IF NEW.action <> 'none' AND NEW.date > current_date + 1 THEN
        RAISE check_violation USING
            MESSAGE = 'a modification, repair or replacement cannot be in the future',
            HINT = 'It would clear the aircraft at once: log it when it is done.';
    END IF;
    IF TG_OP = 'INSERT' THEN
        INSERT INTO finding (aircraft_id, location_id, date, detail, result, flight_hours, flights,
                             crack_mm, details_inspected, action, position, modification)
        VALUES (aircraft_id_of(NEW.fleet, NEW.tail),
            location_id_of(NEW.fleet, NEW.location), NEW.date, NEW.detail, NEW.result,
            NEW.flight_hours, NEW.flights, NEW.crack_mm, NEW.details_inspected, NEW.action,
            NEW.position, NEW.modification);
    ELSE
        UPDATE finding SET (aircraft_id, location_id, date, detail, result, flight_hours, flights,
                            crack_mm, details_inspected, action, position, modification)
            = (aircraft_id_of(NEW.fleet, NEW.tail), location_id_of(NEW.fleet, NEW.location),
               NEW.date, NEW.detail, NEW.result, NEW.flight_hours, NEW.flights, NEW.crack_mm,
               NEW.details_inspected, NEW.action, NEW.position, NEW.modification)
        WHERE (aircraft_id, location_id, date, detail, position)
                = (old_aircraft, old_location, OLD.date, OLD.detail, OLD.position)
            AND (result, flight_hours, flights, crack_mm, details_inspected, action, modification)
                IS NOT DISTINCT FROM (OLD.result, OLD.flight_hours, OLD.flights, OLD.crack_mm,
                                      OLD.details_inspected, OLD.action, OLD.modification);
        PERFORM require_unchanged(FOUND);
    END IF;
    RETURN NEW;
END $$;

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

CREATE FUNCTION keep_former_tail() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    INSERT INTO former_tail (fleet_id, aircraft_id, tail) VALUES (OLD.fleet_id, OLD.id, OLD.tail)
    ON CONFLICT (aircraft_id, tail) DO UPDATE SET renamed_at = excluded.renamed_at;
    RETURN NULL;
END $$;

CREATE VIEW public.former_tails AS
SELECT f.name AS fleet, a.tail, t.tail AS former_tail, t.renamed_at
FROM former_tail t JOIN aircraft a ON a.id = t.aircraft_id JOIN fleet f ON f.id = t.fleet_id;
CREATE TRIGGER capture_delete_old AFTER DELETE ON fleetrel_store.installation REFERENCING OLD TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.capture_at_location();
CREATE TRIGGER capture_insert_new AFTER INSERT ON fleetrel_store.installation REFERENCING NEW TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.capture_at_location();
CREATE TRIGGER capture_update_new AFTER UPDATE ON fleetrel_store.installation REFERENCING NEW TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.capture_at_location();
CREATE TRIGGER capture_update_old AFTER UPDATE ON fleetrel_store.installation REFERENCING OLD TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.capture_at_location();
CREATE TRIGGER keep_former_tail AFTER UPDATE ON fleetrel_store.aircraft FOR EACH ROW WHEN ((old.tail <> new.tail)) EXECUTE FUNCTION fleetrel_store.keep_former_tail();
CREATE TRIGGER keep_old_values AFTER DELETE OR UPDATE ON fleetrel_store.installation FOR EACH ROW EXECUTE FUNCTION fleetrel_store.keep_old_values('installations');
CREATE TRIGGER no_truncate BEFORE TRUNCATE ON fleetrel_store.installation FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.refuse('TRUNCATE would leave no history: use DELETE');
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON public.installations FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('writing records needs the role logger');
CREATE TRIGGER spell_serial BEFORE INSERT OR UPDATE ON fleetrel_store.installation FOR EACH ROW EXECUTE FUNCTION fleetrel_store.spell_serial();
CREATE TRIGGER write INSTEAD OF INSERT OR DELETE OR UPDATE ON public.installations FOR EACH ROW EXECUTE FUNCTION fleetrel_store.write_installation();
REVOKE EXECUTE ON FUNCTION fleetrel_store.keep_former_tail() FROM PUBLIC;
COMMENT ON COLUMN public.aircraft.observed_from_hours IS 'Airframe total in flight hours from which cracks are on record; NULL means from new.';
COMMENT ON COLUMN public.findings."position" IS 'Which of the location''s positions; empty by default.';
COMMENT ON COLUMN public.findings.action IS 'none (the default), repaired, replaced or modified.';
COMMENT ON COLUMN public.findings.modification IS 'Name of the modification, with the action modified.';
COMMENT ON COLUMN public.former_tails.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.former_tails.former_tail IS 'The tail that the aircraft had.';
COMMENT ON COLUMN public.former_tails.renamed_at IS 'When the renaming was stored.';
COMMENT ON COLUMN public.former_tails.tail IS 'Tail number, as text.';
COMMENT ON COLUMN public.installations."position" IS 'Which of the location''s positions; empty if it has none.';
COMMENT ON COLUMN public.installations.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.installations.flight_hours IS 'Airframe total in flight hours at the fitting; NULL takes it from usage.';
COMMENT ON COLUMN public.installations.installed_on IS 'Date of the fitting, which follows that day''s flying unless flight_hours is given.';
COMMENT ON COLUMN public.installations.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.installations.part_number IS 'Part number, as text.';
COMMENT ON COLUMN public.installations.prior_damage IS 'The part''s total fatigue damage when fitted.';
COMMENT ON COLUMN public.installations.prior_flights IS 'The part''s total flights when fitted.';
COMMENT ON COLUMN public.installations.prior_hours IS 'The part''s total flight hours when fitted; 0 for a new one.';
COMMENT ON COLUMN public.installations.removed_on IS 'Date of the removal; NULL if it stays until it is replaced.';
COMMENT ON COLUMN public.installations.serial IS 'Serial number, which tells a part from the others of its location.';
COMMENT ON COLUMN public.installations.tail IS 'Tail number, as text.';
COMMENT ON COLUMN public.test_articles.configuration IS 'Build standard of the article; empty (the default) is the baseline.';
COMMENT ON VIEW public.former_tails IS 'A row per tail that an aircraft had before a renaming.';
COMMENT ON VIEW public.installations IS 'A row per fitting of a serialised part to an aircraft. Writable.';
