-- What makes a set of installations impossible, and the triggers that refuse it at commit.

-- Why a location with these settings has no such position; NULL if it has.
CREATE FUNCTION position_fault(settings jsonb, given text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE
        WHEN given = ANY (known) OR given = '' AND cardinality(known) = 0 THEN NULL
        WHEN cardinality(known) = 0 THEN 'the location has no positions'
        ELSE 'the position must be one of ' || array_to_string(known, ', ') END
    FROM fleetrel_store.positions_of(settings) AS known
$$;

-- Each installation with its end: its removal, the next fitting at its position, or a replacement
-- there on a later day, whichever is first. `ends_at_hours` is the airframe's total, if one is given.
-- Where there are several positions, a replacement that names none ends no installation.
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

-- The least that a part has flown in a stay that has ended, going by the usage that is logged.
-- Of a record that a fitting cuts in two, the hours are shared out; flights and damage are left out.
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

-- Every fault in the installations of these parts of a location; NULL stands for all its parts.
-- A row gives the key of the installation at fault, that of the one it clashes with, if any, and a
-- message that names both. `fault` is one of: future, removed_before_fitted, position, two_places,
-- same_day, overlap, prior_hours, prior_flights, prior_damage.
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

-- Lists a part for check_parts. Its priors count only from the day `priors_from`: usage that was
-- corrected later may have overtaken an earlier one, and that must not stop other records.
CREATE FUNCTION require_sound_part(at_location integer, part text, priors_from date) RETURNS void
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    INSERT INTO unchecked_part AS listed VALUES (at_location, part, priors_from)
    ON CONFLICT (location_id, serial) DO UPDATE SET priors_from = excluded.priors_from
    WHERE excluded.priors_from < listed.priors_from;
END $$;

-- Raises the first fault of a location's listed parts. The first call takes them all off the list,
-- as one query for all is far quicker than one for each.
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
CREATE CONSTRAINT TRIGGER check_parts AFTER INSERT ON unchecked_part
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_parts();

-- Checks the parts that stay on for longer, now that what ended their stay on that day is gone.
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
CREATE CONSTRAINT TRIGGER check_installation AFTER INSERT OR UPDATE OR DELETE ON installation
INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_installation();

-- A new replacement only shortens a stay. One that is corrected or deleted may lengthen it.
CREATE FUNCTION check_replacement() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    PERFORM require_sound_before(OLD.aircraft_id, id, spelled_position(settings, OLD.position), OLD.date)
    FROM location WHERE id = OLD.location_id;
    RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER check_replacement AFTER UPDATE OR DELETE ON finding
INITIALLY DEFERRED FOR EACH ROW WHEN (OLD.action = 'replaced') EXECUTE FUNCTION check_replacement();

-- Settings may not leave a record at a position that no longer exists: its part would drop from view.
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
CREATE CONSTRAINT TRIGGER check_positions AFTER UPDATE ON location INITIALLY DEFERRED FOR EACH ROW
WHEN (OLD.settings -> 'positions' IS DISTINCT FROM NEW.settings -> 'positions')
EXECUTE FUNCTION check_positions();

REVOKE EXECUTE ON FUNCTION check_parts, check_installation, check_replacement FROM PUBLIC;
