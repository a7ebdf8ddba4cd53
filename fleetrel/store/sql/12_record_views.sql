-- The views through which users write records and settings. COPY needs the INSTEAD OF triggers.

CREATE FUNCTION fleet_id_of(fleet_name text) RETURNS integer LANGUAGE plpgsql STABLE AS $$
DECLARE
    found_id integer := (SELECT id FROM fleetrel_store.fleet WHERE name = fleet_name);
BEGIN
    IF found_id IS NULL THEN
        RAISE foreign_key_violation USING MESSAGE = format('there is no fleet %L', fleet_name),
            HINT = 'fleetrel apply creates one.';
    END IF;
    RETURN found_id;
END $$;

-- A tail in use is tried as it is spelled, then by name_key. Former tails come last.
CREATE FUNCTION aircraft_id_of(fleet_name text, given_tail text) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    in_fleet integer := fleetrel_store.fleet_id_of(fleet_name);
    found_id integer := (
        SELECT id FROM fleetrel_store.aircraft
        WHERE fleet_id = in_fleet AND tail = btrim(given_tail));
    matches bigint;
BEGIN
    IF found_id IS NOT NULL THEN
        RETURN found_id;
    END IF;
    SELECT min(id), count(*) INTO found_id, matches FROM fleetrel_store.aircraft
    WHERE fleet_id = in_fleet
        AND fleetrel_store.name_key(tail) = fleetrel_store.name_key(btrim(given_tail));
    IF matches > 1 THEN
        RAISE foreign_key_violation USING
            MESSAGE = format('fleet %L has several aircraft like %L', fleet_name, given_tail),
            HINT = 'Spell the tail exactly.';
    ELSIF matches = 1 THEN
        RETURN found_id;
    END IF;
    SELECT min(aircraft_id), count(DISTINCT aircraft_id) INTO found_id, matches
    FROM fleetrel_store.former_tail
    WHERE fleet_id = in_fleet
        AND fleetrel_store.name_key(tail) = fleetrel_store.name_key(btrim(given_tail));
    IF matches > 1 THEN
        RAISE foreign_key_violation USING
            MESSAGE = format('several aircraft of fleet %L have had the tail %L', fleet_name, given_tail),
            HINT = 'Give its present tail: former_tails lists them.';
    ELSIF matches = 0 THEN
        RAISE foreign_key_violation USING
            MESSAGE = format('fleet %L has no aircraft %L', fleet_name, given_tail),
            HINT = 'If an aircraft has a new registration, run fleetrel rename. '
                || 'If this is another airframe, insert it into aircraft first.';
    END IF;
    RETURN found_id;
END $$;

CREATE FUNCTION location_id_of(fleet_name text, location_name text) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    in_fleet integer := fleetrel_store.fleet_id_of(fleet_name);
    found_id integer := (
        SELECT id FROM fleetrel_store.location WHERE fleet_id = in_fleet AND name = location_name);
BEGIN
    IF found_id IS NULL THEN
        RAISE foreign_key_violation USING
            MESSAGE = format('fleet %L has no location %L', fleet_name, location_name);
    END IF;
    RETURN found_id;
END $$;

-- PostgreSQL does not lock or re-read the rows of a view with INSTEAD OF triggers. So each UPDATE
-- below matches the values that it read, and fails here rather than overwrite another's correction.
CREATE FUNCTION require_unchanged(unchanged boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF NOT unchanged THEN
        RAISE serialization_failure USING MESSAGE = 'the record was changed by another writer',
            HINT = 'Run the statement again.';
    END IF;
END $$;


CREATE VIEW public.fleets AS
SELECT name AS fleet, forecast_hours, due_soon_days, due_soon_life_used FROM fleet;

CREATE VIEW public.location_settings AS
SELECT (SELECT name FROM fleet WHERE id = fleet_id) AS fleet, name AS location, settings
FROM location;


CREATE VIEW public.aircraft AS
SELECT f.name AS fleet, a.tail, a.entered_service, a.retired_on, a.observed_from_hours, a.import_id
FROM aircraft a JOIN fleet f ON f.id = a.fleet_id;

CREATE FUNCTION write_aircraft() RETURNS trigger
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


CREATE VIEW public.usage_records AS
SELECT f.name AS fleet, a.tail, u.date, u.record, u.flight_hours, u.flights,
    u.total_hours, u.total_flights, u.import_id, u.mission
FROM usage u JOIN aircraft a ON a.id = u.aircraft_id JOIN fleet f ON f.id = a.fleet_id;

CREATE FUNCTION write_usage() RETURNS trigger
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


CREATE VIEW public.damage_records AS
SELECT f.name AS fleet, a.tail, d.date, d.record, l.name AS location, d.damage, d.import_id
FROM damage d
JOIN aircraft a ON a.id = d.aircraft_id
JOIN fleet f ON f.id = a.fleet_id
JOIN location l ON l.id = d.location_id;

CREATE FUNCTION usage_of(fleet_name text, tail text, day date, given_record text) RETURNS usage
LANGUAGE plpgsql STABLE AS $$
DECLARE
    of_aircraft integer := fleetrel_store.aircraft_id_of(fleet_name, tail);
    flown fleetrel_store.usage;
BEGIN
    SELECT * INTO flown FROM fleetrel_store.usage
    WHERE (aircraft_id, date, record) = (of_aircraft, day, coalesce(btrim(given_record), ''));
    IF NOT FOUND THEN
        RAISE foreign_key_violation USING
            MESSAGE = format('%L has no usage record on %s with record %L',
                tail, day, coalesce(given_record, '')),
            HINT = 'Insert it into usage_records first.';
    END IF;
    RETURN flown;
END $$;

CREATE FUNCTION write_damage() RETURNS trigger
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
    -- The damage is that of the hours just read, which another writer may be changing.
    PERFORM FROM usage WHERE (aircraft_id, date, record, flight_hours)
        = (flown.aircraft_id, flown.date, flown.record, flown.flight_hours) FOR KEY SHARE;
    PERFORM require_unchanged(FOUND);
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


CREATE VIEW public.test_articles AS
SELECT f.name AS fleet, l.name AS location, t.article, t.outcome, t.hours, t.flights, t.damage,
    t.weights, t.configuration, t.import_id
FROM test_article t JOIN location l ON l.id = t.location_id JOIN fleet f ON f.id = l.fleet_id;

CREATE FUNCTION write_test_article() RETURNS trigger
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


CREATE VIEW public.findings AS
SELECT f.name AS fleet, a.tail, l.name AS location, n.date, n.detail, n.result, n.flight_hours,
    n.flights, n.crack_mm, n.details_inspected, n.action, n.position, n.modification, n.import_id
FROM finding n
JOIN aircraft a ON a.id = n.aircraft_id
JOIN fleet f ON f.id = a.fleet_id
JOIN location l ON l.id = n.location_id;

CREATE FUNCTION write_finding() RETURNS trigger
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


CREATE VIEW public.load_cycles AS
SELECT f.name AS fleet, a.tail, s.date, s.record, l.name AS location, t.article,
    c.range, c.mean, c.count, s.recorded_hours, s.import_id
FROM load_spectrum s
LEFT JOIN aircraft a ON a.id = s.aircraft_id
LEFT JOIN test_article t ON t.id = s.article_id
LEFT JOIN location l ON l.id = t.location_id
JOIN fleet f ON f.id = coalesce(a.fleet_id, l.fleet_id)
CROSS JOIN unnest(s.ranges, s.means, s.counts) AS c (range, mean, count);

-- The spectrum that a row of load_cycles belongs to, locked; with no id if it is not stored yet.
CREATE FUNCTION spectrum_of(cycle public.load_cycles) RETURNS load_spectrum
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    flown usage;
    tested integer;
    spectrum load_spectrum;
BEGIN
    IF num_nonnulls(cycle.tail, cycle.article) <> 1 THEN
        RAISE check_violation USING
            MESSAGE = 'a load cycle has either a tail and date, or a location and article';
    ELSIF cycle.tail IS NOT NULL THEN
        flown := usage_of(cycle.fleet, cycle.tail, cycle.date, cycle.record);
        SELECT * INTO spectrum FROM load_spectrum
        WHERE (aircraft_id, date, record) = (flown.aircraft_id, flown.date, flown.record)
        FOR UPDATE;
    ELSE
        SELECT id INTO tested FROM test_article
        WHERE location_id = location_id_of(cycle.fleet, cycle.location) AND article = cycle.article;
        IF NOT FOUND THEN
            RAISE foreign_key_violation USING MESSAGE = format(
                'location %L has no test article %L', cycle.location, cycle.article);
        END IF;
        SELECT * INTO spectrum FROM load_spectrum WHERE article_id = tested FOR UPDATE;
    END IF;
    spectrum.aircraft_id := flown.aircraft_id;
    spectrum.date := flown.date;
    spectrum.record := flown.record;
    spectrum.article_id := tested;
    RETURN spectrum;
END $$;

CREATE FUNCTION write_load_cycle() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    s load_spectrum;
    place integer;
BEGIN
    IF TG_OP <> 'INSERT' THEN
        s := spectrum_of(OLD);
        SELECT min(c.place) INTO place
        FROM unnest(s.ranges, s.means, s.counts) WITH ORDINALITY AS c (range, mean, count, place)
        WHERE (c.range, c.mean, c.count) = (OLD.range, OLD.mean, OLD.count);
        PERFORM require_unchanged(place IS NOT NULL);
        IF cardinality(s.ranges) = 1 THEN
            DELETE FROM load_spectrum WHERE id = s.id;
        ELSE
            UPDATE load_spectrum SET ranges = ranges[:place - 1] || ranges[place + 1:],
                means = means[:place - 1] || means[place + 1:],
                counts = counts[:place - 1] || counts[place + 1:]
            WHERE id = s.id;
        END IF;
    END IF;
    IF TG_OP = 'DELETE' THEN
        RETURN OLD;
    END IF;
    s := spectrum_of(NEW);
    IF s.id IS NULL THEN
        INSERT INTO load_spectrum
            (aircraft_id, date, record, article_id, ranges, means, counts, recorded_hours)
        VALUES (s.aircraft_id, s.date, s.record, s.article_id,
            ARRAY[NEW.range], ARRAY[NEW.mean], ARRAY[NEW.count], NEW.recorded_hours)
        ON CONFLICT DO NOTHING;
        PERFORM require_unchanged(FOUND);  -- another writer has stored the first cycle
    ELSE
        -- Added cycles leave no history, so the spectrum stops being its import's, which does.
        UPDATE load_spectrum SET ranges = ranges || NEW.range, means = means || NEW.mean,
            counts = counts || NEW.count, import_id = NULL,
            recorded_hours = CASE WHEN NEW.recorded_hours IS DISTINCT FROM OLD.recorded_hours
                THEN NEW.recorded_hours ELSE recorded_hours END
        WHERE id = s.id;
    END IF;
    RETURN NEW;
END $$;


DO $$
DECLARE
    writable record;
BEGIN
    FOR writable IN SELECT * FROM (VALUES
        ('aircraft', 'write_aircraft'),
        ('usage_records', 'write_usage'),
        ('damage_records', 'write_damage'),
        ('test_articles', 'write_test_article'),
        ('findings', 'write_finding'),
        ('load_cycles', 'write_load_cycle')
    ) AS v (view, writer) LOOP
        EXECUTE format(
            'CREATE TRIGGER write INSTEAD OF INSERT OR UPDATE OR DELETE ON public.%I
             FOR EACH ROW EXECUTE FUNCTION %I()', writable.view, writable.writer);
        -- Without it, a user with no role would be told that the table does not exist.
        EXECUTE format(
            'CREATE TRIGGER require_own_right BEFORE INSERT OR UPDATE OR DELETE ON public.%I
             EXECUTE FUNCTION require_own_right(%L)',
            writable.view, 'writing records needs the role logger');
    END LOOP;
END $$;


CREATE VIEW public.record_history AS
SELECT id AS change_id, changed_at, changed_by, client, kind, operation, fleet, location, tail,
    old_values, new_values
FROM record_change;
