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

CREATE OR REPLACE FUNCTION aircraft_id_of(fleet_name text, given_tail text) RETURNS integer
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

CREATE FUNCTION positions_of(settings jsonb) RETURNS text[] LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT jsonb_array_elements_text(settings -> 'positions')
        WHERE jsonb_typeof(settings -> 'positions') = 'array')
$$;

CREATE FUNCTION spelled_position(settings jsonb, given text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce((
        SELECT name FROM fleetrel_store.positions_of(settings) AS known, unnest(known) AS name
        WHERE fleetrel_store.name_key(name) = fleetrel_store.name_key(given)
            OR given = '' AND cardinality(known) = 1
        ORDER BY name = given DESC LIMIT 1), given)
$$;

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

CREATE FUNCTION claim_parts(VARIADIC location_ids integer[]) RETURNS void
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    INSERT INTO part_claim AS held (location_id, transaction_id)
    SELECT id, pg_current_xact_id()::text::bigint FROM location WHERE id = ANY (location_ids)
    ORDER BY id
    ON CONFLICT (location_id) DO UPDATE SET transaction_id = excluded.transaction_id
    WHERE held.transaction_id <> excluded.transaction_id;
END $$;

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

CREATE FUNCTION position_fault(settings jsonb, given text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE
        WHEN given = ANY (known) OR given = '' AND cardinality(known) = 0 THEN NULL
        WHEN cardinality(known) = 0 THEN 'the location has no positions'
        ELSE 'the position must be one of ' || array_to_string(known, ', ') END
    FROM fleetrel_store.positions_of(settings) AS known
$$;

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

CREATE FUNCTION installation_faults(at_location integer, serials text[] DEFAULT NULL)
RETURNS TABLE (serial text, installed_on date, other_serial text, other_installed_on date,
    fault text, message text)
LANGUAGE plpgsql STABLE SET search_path = fleetrel_store, pg_temp SET jit = off
SET plan_cache_mode = force_generic_plan AS $$
#variable_conflict use_column
BEGIN
    serials := coalesce(serials,
        ARRAY(SELECT serial FROM installation WHERE location_id = at_location));
    RETURN QUERY
    WITH asked AS (
        SELECT s.*, s AS whole,
            lead(s.installed_on) OVER onward AS refitted_on,
            -- Flying is summed only where a later prior needs it.
            max(s.installed_on) FILTER (WHERE num_nonnulls(prior_hours, prior_flights, prior_damage) > 0)
                OVER (PARTITION BY s.serial) AS last_prior_on
        FROM stay s WHERE location_id = at_location
            AND name_key(serial) = ANY (ARRAY(SELECT name_key(unnest(serials))))
        WINDOW onward AS (PARTITION BY s.serial ORDER BY s.installed_on)
    ), neighbours AS (  -- each fitting with the one before it at its position, from either side
        SELECT n.serial, n.installed_on, n.flight_hours, s.serial AS before_serial,
            s.installed_on AS before_on, s.removed_on AS before_until, s.flight_hours AS before_hours
        FROM asked s JOIN installation n USING (aircraft_id, location_id, position)
        WHERE (n.installed_on, n.serial) > (s.installed_on, s.serial)
        UNION
        SELECT s.serial, s.installed_on, s.flight_hours, n.serial, n.installed_on, n.removed_on,
            n.flight_hours
        FROM asked s JOIN installation n USING (aircraft_id, location_id, position)
        WHERE (n.installed_on, n.serial) < (s.installed_on, s.serial)
    ), measures AS (
        SELECT s.serial, s.installed_on, m.name, m.prior,
            coalesce(sum(m.flown) OVER (PARTITION BY s.serial, m.name ORDER BY s.installed_on
                ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0) AS flown_before
        FROM asked s
        LEFT JOIN LATERAL (
            SELECT * FROM flown_during(s.whole) WHERE s.installed_on < s.last_prior_on OFFSET 0
        ) AS f ON true
        CROSS JOIN LATERAL (VALUES
            ('prior_hours', s.prior_hours, f.hours),
            ('prior_flights', s.prior_flights, f.flights),
            ('prior_damage', s.prior_damage, f.damage)) AS m (name, prior, flown)
        WHERE s.installed_on <= s.last_prior_on
    ), on_record AS (  -- the most that any earlier prior, with the flying since, comes to
        SELECT DISTINCT ON (m.serial, m.installed_on, m.name)
            m.serial, m.installed_on, m.name, m.prior, e.installed_on AS since,
            coalesce(e.prior, 0) + m.flown_before - e.flown_before AS total
        FROM measures m JOIN measures e USING (serial, name)
        WHERE e.installed_on < m.installed_on
        ORDER BY m.serial, m.installed_on, m.name, total DESC, since DESC
    ), faults (serial, installed_on, other_serial, other_installed_on, fault, wording) AS (
        -- A day's grace, as the writer may be in a later time zone.
        SELECT serial, installed_on, NULL::text, NULL::date, 'future',
            'a fitting or removal cannot be in the future'
        FROM asked WHERE greatest(installed_on, removed_on) > current_date + 1
        UNION ALL
        SELECT serial, installed_on, NULL, NULL, 'removed_before_fitted',
            'it is removed before it is fitted'
        FROM asked WHERE removed_on < installed_on
        UNION ALL
        SELECT serial, installed_on, NULL, NULL, 'position', reason
        FROM asked s JOIN location l ON l.id = s.location_id
        CROSS JOIN position_fault(l.settings, s.position) AS reason WHERE reason IS NOT NULL
        UNION ALL
        SELECT serial, refitted_on, serial, installed_on, 'two_places',
            'the part would be in two places, as it is still'
        FROM asked WHERE refitted_on < coalesce(ends_on, 'infinity')
        UNION ALL
        SELECT serial, installed_on, before_serial, before_on,
            CASE WHEN installed_on = before_on THEN 'same_day' ELSE 'overlap' END,
            CASE WHEN installed_on = before_on THEN 'that position has two fittings on one day, with'
                WHEN installed_on < before_until THEN 'its dates overlap those of'
                ELSE format('its flight_hours of %s is below the %s of the earlier',
                    flight_hours, before_hours) END
        FROM neighbours
        WHERE installed_on = before_on OR installed_on < before_until OR flight_hours < before_hours
        UNION ALL
        SELECT serial, installed_on, serial, since, name,
            format('%s is %s, below the %s on record from the prior and the flying since',
                name, prior, total::float4)
        FROM on_record
        WHERE prior < total - CASE name  -- what a logbook may have lost to rounding
            WHEN 'prior_hours' THEN greatest(1, 0.001 * total)
            WHEN 'prior_damage' THEN 0.01 * total ELSE 0 END
    )
    SELECT f.serial, f.installed_on, f.other_serial, f.other_installed_on, f.fault,
        concat_ws(' ', describe_installation(i) || ':', f.wording, describe_installation(other))
    FROM faults f
    JOIN installation i
        ON (i.location_id, i.serial, i.installed_on) = (at_location, f.serial, f.installed_on)
    LEFT JOIN installation other ON (other.location_id, other.serial, other.installed_on)
        = (at_location, f.other_serial, f.other_installed_on)
    ORDER BY f.installed_on, f.serial, f.fault, f.other_installed_on, f.other_serial;
END $$;

CREATE FUNCTION require_sound_part(at_location integer, part text, priors_from date) RETURNS void
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    refused record;
BEGIN
    SELECT * INTO refused FROM installation_faults(at_location, ARRAY[part])
    WHERE fault NOT LIKE 'prior%' OR installed_on >= priors_from LIMIT 1;
    IF FOUND THEN
        RAISE check_violation USING MESSAGE = format('at location %L, %s',
            (SELECT name FROM location WHERE id = at_location), refused.message);
    END IF;
END $$;

CREATE FUNCTION require_sound_before(of_aircraft integer, at_location integer, place text, day date)
RETURNS void LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    PERFORM require_sound_part(at_location, serial, installed_on + 1)
    FROM (
        SELECT * FROM installation
        WHERE (aircraft_id, location_id, position) = (of_aircraft, at_location, place)
            AND installed_on < day
        ORDER BY installed_on DESC LIMIT 1
    ) AS last_fitted
    WHERE removed_on IS NULL OR removed_on >= day;
END $$;

CREATE FUNCTION check_installation() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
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

CREATE FUNCTION check_replacement() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    PERFORM require_sound_before(OLD.aircraft_id, id, spelled_position(settings, OLD.position), OLD.date)
    FROM location WHERE id = OLD.location_id;
    RETURN NULL;
END $$;

CREATE FUNCTION check_positions() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    refused text := (
        SELECT message FROM installation_faults(NEW.id) WHERE fault NOT LIKE 'prior%'
        UNION ALL
        SELECT describe_finding(f) || ': ' || position_fault(l.settings, f.position)
        FROM finding f JOIN location l ON l.id = f.location_id
        WHERE l.id = NEW.id AND f.position <> '' AND position_fault(l.settings, f.position) IS NOT NULL
        LIMIT 1);
BEGIN
    IF refused IS NOT NULL THEN
        RAISE check_violation USING
            MESSAGE = format('the new positions of location %L do not suit %s', NEW.name, refused),
            HINT = 'Update location_settings and then those records, in one transaction.';
    END IF;
    RETURN NULL;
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
CREATE CONSTRAINT TRIGGER check_installation AFTER INSERT OR DELETE OR UPDATE ON fleetrel_store.installation DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION fleetrel_store.check_installation();
CREATE CONSTRAINT TRIGGER check_positions AFTER UPDATE ON fleetrel_store.location DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN (((old.settings -> 'positions'::text) IS DISTINCT FROM (new.settings -> 'positions'::text))) EXECUTE FUNCTION fleetrel_store.check_positions();
CREATE CONSTRAINT TRIGGER check_replacement AFTER DELETE OR UPDATE ON fleetrel_store.finding DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN ((old.action = 'replaced'::text)) EXECUTE FUNCTION fleetrel_store.check_replacement();
CREATE TRIGGER keep_former_tail AFTER UPDATE ON fleetrel_store.aircraft FOR EACH ROW WHEN ((old.tail <> new.tail)) EXECUTE FUNCTION fleetrel_store.keep_former_tail();
CREATE TRIGGER keep_old_values AFTER DELETE OR UPDATE ON fleetrel_store.installation FOR EACH ROW EXECUTE FUNCTION fleetrel_store.keep_old_values('installations');
CREATE TRIGGER no_truncate BEFORE TRUNCATE ON fleetrel_store.installation FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.refuse('TRUNCATE would leave no history: use DELETE');
CREATE TRIGGER prepare_finding BEFORE INSERT OR DELETE OR UPDATE ON fleetrel_store.finding FOR EACH ROW EXECUTE FUNCTION fleetrel_store.prepare_finding();
CREATE TRIGGER prepare_installation BEFORE INSERT OR DELETE OR UPDATE ON fleetrel_store.installation FOR EACH ROW EXECUTE FUNCTION fleetrel_store.prepare_installation();
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON public.installations FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('writing records needs the role logger');
CREATE TRIGGER respell_positions AFTER UPDATE ON fleetrel_store.location FOR EACH ROW WHEN (((old.settings -> 'positions'::text) IS DISTINCT FROM (new.settings -> 'positions'::text))) EXECUTE FUNCTION fleetrel_store.respell_positions();
CREATE TRIGGER write INSTEAD OF INSERT OR DELETE OR UPDATE ON public.installations FOR EACH ROW EXECUTE FUNCTION fleetrel_store.write_installation();
REVOKE EXECUTE ON FUNCTION fleetrel_store.keep_former_tail() FROM PUBLIC;
REVOKE EXECUTE ON FUNCTION fleetrel_store.prepare_finding() FROM PUBLIC;
REVOKE EXECUTE ON FUNCTION fleetrel_store.prepare_installation() FROM PUBLIC;
REVOKE EXECUTE ON FUNCTION fleetrel_store.respell_positions() FROM PUBLIC;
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
