-- Change capture, correction history and airframe totals, in the writer's own transaction.

-- Orders the writers of these aircraft's usage, at every isolation level.
--
-- The increment of a reading of totals depends on the aircraft's other records. A lock is not
-- enough to keep it right: at REPEATABLE READ, a writer that has waited for a lock still cannot see
-- what the holder wrote. So writers write a common row. The later one then waits and sees the
-- earlier one's records, or fails with SQLSTATE 40001 if its snapshot is too old.
--
-- Each aircraft has 16 such rows. A writer that computes increments works `alone`, and writes them
-- all. Any other writes one that no open transaction uses, so plain flights wait for no one.
CREATE FUNCTION claim_usage(aircraft_ids integer[], alone boolean) RETURNS void
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    slots CONSTANT integer := 16;
    first_slot integer := 0;
    last_slot integer := slots - 1;
BEGIN
    IF NOT alone THEN
        -- If all are in use, this ends on one of them and waits its turn.
        FOR tried IN 0 .. slots - 1 LOOP
            first_slot := (pg_backend_pid() + tried) % slots;
            EXIT WHEN pg_try_advisory_xact_lock(x'464C06'::integer, first_slot);
        END LOOP;
        last_slot := first_slot;
    END IF;
    INSERT INTO usage_claim AS held (aircraft_id, slot, transaction_id)
    SELECT id, slot, pg_current_xact_id()::text::bigint
    FROM unnest(aircraft_ids) AS id, generate_series(first_slot, last_slot) AS slot
    ORDER BY id, slot
    ON CONFLICT (aircraft_id, slot) DO UPDATE SET transaction_id = excluded.transaction_id
    WHERE held.transaction_id <> excluded.transaction_id;  -- once is enough for a transaction
END $$;

-- Those of the aircraft that have a reading of airframe totals; NULL if none has.
CREATE FUNCTION with_readings(aircraft_ids integer[]) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT array_agg(id) FROM unnest(aircraft_ids) AS id
        WHERE EXISTS (
            SELECT FROM fleetrel_store.usage
            WHERE aircraft_id = id AND (total_hours IS NOT NULL OR total_flights IS NOT NULL)
            OFFSET 0));  -- keeps this an index probe per aircraft
END $$;

-- A reading of airframe totals stands for whatever the records before it do not account for.
-- This gives those hours and flights for each reading, whether they differ from those stored, and
-- whether either would be negative.
CREATE FUNCTION increments_due(aircraft_ids integer[])
RETURNS TABLE (aircraft_id integer, date date, record text, hours float8, flights bigint,
    differs boolean, backwards boolean)
LANGUAGE sql STABLE AS $$
    WITH spans AS (
        SELECT *,
            count(total_hours) OVER before AS hours_span,
            count(total_flights) OVER before AS flights_span,
            coalesce(max(total_hours) OVER before, 0) AS hours_read,
            coalesce(max(total_flights) OVER before, 0) AS flights_read
        FROM fleetrel_store.usage WHERE aircraft_id = ANY (aircraft_ids)
        WINDOW before AS (PARTITION BY aircraft_id ORDER BY date, length(record), record
                          ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
    ), increments AS (
        SELECT aircraft_id, date, record, flight_hours AS logged_hours, flights AS logged_flights,
            total_hours::numeric - hours_read::numeric - coalesce(
                sum(flight_hours::numeric) FILTER (WHERE total_hours IS NULL)
                OVER (PARTITION BY aircraft_id, hours_span), 0) AS hours,
            total_flights - flights_read - coalesce(
                sum(flights) FILTER (WHERE total_flights IS NULL)
                OVER (PARTITION BY aircraft_id, flights_span), 0) AS flights
        FROM spans
    ), due AS (
        SELECT *,
            CASE WHEN hours IS NULL THEN logged_hours ELSE greatest(hours, 0) END AS due_hours,
            coalesce(flights, logged_flights) AS due_flights
        FROM increments WHERE hours IS NOT NULL OR flights IS NOT NULL
    )
    SELECT aircraft_id, date, record, due_hours, due_flights,
        (due_hours, due_flights) IS DISTINCT FROM (logged_hours, logged_flights),
        (hours < -1e-6 OR flights < 0) IS TRUE
    FROM due
$$;

-- Stores the increments that are due, and refuses totals that run backwards.
CREATE FUNCTION rebalance_totals(aircraft_ids integer[]) RETURNS void
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    refused record;
BEGIN
    PERFORM claim_usage(aircraft_ids, alone => true);
    WITH due AS (
        SELECT * FROM increments_due(aircraft_ids)
    ), mended AS (
        UPDATE usage u SET flight_hours = due.hours, flights = due.flights
        FROM due
        WHERE (u.aircraft_id, u.date, u.record) = (due.aircraft_id, due.date, due.record)
            AND u.aircraft_id = ANY (aircraft_ids)  -- or the planner may scan the whole table
            AND due.differs AND NOT due.backwards
    )
    SELECT a.tail, due.date INTO refused
    FROM due JOIN aircraft a ON a.id = due.aircraft_id WHERE due.backwards ORDER BY 1, 2 LIMIT 1;
    IF FOUND THEN
        RAISE check_violation USING MESSAGE = format(
            'the airframe totals of %L on %s are less than its usage before that record',
            refused.tail, refused.date);
    END IF;
END $$;

-- When a record goes, the next reading takes over its hours. That reading's damage must not seem
-- to cover them. Checked at commit, so that one statement can delete both records.
CREATE FUNCTION keep_damage_to_its_hours() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    PERFORM FROM usage u
    WHERE (aircraft_id, date, record) = (NEW.aircraft_id, NEW.date, NEW.record)
        AND flight_hours >= NEW.flight_hours
        AND (EXISTS (SELECT FROM damage d WHERE (d.aircraft_id, d.date, d.record)
                = (u.aircraft_id, u.date, u.record))
            OR EXISTS (SELECT FROM load_spectrum s WHERE (s.aircraft_id, s.date, s.record)
                = (u.aircraft_id, u.date, u.record)));
    IF FOUND THEN
        RAISE check_violation USING MESSAGE = format(
            'the reading of %L on %s would grow from %s to %s hours, which its damage does not cover',
            (SELECT tail FROM aircraft WHERE id = NEW.aircraft_id), NEW.date,
            OLD.flight_hours, NEW.flight_hours),
            HINT = 'Delete that record''s damage and loads first.';
    END IF;
    RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER keep_damage_to_its_hours AFTER UPDATE ON usage INITIALLY DEFERRED
FOR EACH ROW
WHEN (NEW.total_hours = OLD.total_hours AND OLD.flight_hours > 0
    AND NEW.flight_hours > 1.1 * OLD.flight_hours + 0.1)
EXECUTE FUNCTION keep_damage_to_its_hours();

-- The capture functions note in pending_change what must be assessed again, and wake the listener.
-- Each reads the statement's old or new rows as `changed`.

CREATE FUNCTION capture_usage() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    written integer[];
    read integer[];
BEGIN
    WITH noted AS (
        INSERT INTO pending_change (fleet_id, aircraft_id)
        SELECT (SELECT fleet_id FROM aircraft WHERE id = c.aircraft_id), c.aircraft_id
        FROM changed c GROUP BY c.aircraft_id
        RETURNING aircraft_id
    )
    SELECT array_agg(aircraft_id) INTO written FROM noted;
    IF written IS NULL THEN
        RETURN NULL;
    END IF;
    -- Two writers of readings would deadlock if each took one claim and then asked for the rest.
    read := with_readings(written);
    IF read IS NOT NULL THEN
        PERFORM claim_usage(read, alone => true);
    END IF;
    PERFORM claim_usage(written, alone => false);
    -- Again, as the writer for whom this one has waited may have added a first reading.
    read := with_readings(written);
    IF read IS NOT NULL THEN
        PERFORM rebalance_totals(read);
    END IF;
    NOTIFY fleetrel_changes;
    RETURN NULL;
END $$;

CREATE FUNCTION capture_at_location() RETURNS trigger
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

CREATE FUNCTION capture_definition() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    CASE TG_TABLE_NAME
    WHEN 'fleet' THEN
        INSERT INTO pending_change (fleet_id) SELECT id FROM changed;
    WHEN 'location' THEN
        INSERT INTO location_work (location_id)
        SELECT id FROM changed WHERE TG_OP = 'INSERT';
        INSERT INTO pending_change (fleet_id, location_id, rebuild)
        SELECT fleet_id, id, true FROM changed WHERE TG_OP <> 'DELETE';
        DELETE FROM pending_change
        WHERE TG_OP = 'DELETE' AND location_id IN (SELECT id FROM changed);
    WHEN 'aircraft' THEN
        INSERT INTO pending_change (fleet_id, aircraft_id) SELECT fleet_id, id FROM changed;
    WHEN 'test_article' THEN
        INSERT INTO pending_change (fleet_id, location_id)
        SELECT fleet_id, id FROM location WHERE id IN (SELECT location_id FROM changed);
    WHEN 'load_spectrum' THEN
        -- So that keep_damage_to_its_hours, in another transaction, cannot miss these loads.
        PERFORM claim_usage(ARRAY(
            SELECT DISTINCT aircraft_id FROM changed WHERE aircraft_id IS NOT NULL), alone => false);
        INSERT INTO pending_change (fleet_id, location_id, aircraft_id)
        SELECT fleet_id, NULL, id FROM aircraft WHERE id IN (SELECT aircraft_id FROM changed)
        UNION
        SELECT l.fleet_id, l.id, NULL FROM location l JOIN test_article t ON t.location_id = l.id
        WHERE t.id IN (SELECT article_id FROM changed);
    END CASE;
    NOTIFY fleetrel_changes;
    RETURN NULL;
END $$;

-- Who is writing: the role taken with SET ROLE, or else the user who logged in.
CREATE FUNCTION acting_user() RETURNS text LANGUAGE sql STABLE
RETURN coalesce(nullif(current_setting('role'), 'none'), session_user);

-- A row as users know it: names in place of ids.
CREATE FUNCTION named_values(source regclass, stored jsonb) RETURNS jsonb
LANGUAGE plpgsql STABLE SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    names jsonb;
BEGIN
    SELECT jsonb_strip_nulls(jsonb_build_object(
        'fleet', CASE WHEN source = 'fleet'::regclass THEN stored ->> 'name' ELSE f.name END,
        'location', CASE WHEN source = 'location'::regclass THEN stored ->> 'name' ELSE l.name END,
        'tail', a.tail, 'article', t.article))
    INTO names
    FROM (SELECT) AS one
    LEFT JOIN aircraft a ON a.id = (stored ->> 'aircraft_id')::integer
    LEFT JOIN test_article t ON t.id = (stored ->> 'article_id')::integer
    LEFT JOIN location l ON l.id = coalesce((stored ->> 'location_id')::integer, t.location_id)
    LEFT JOIN fleet f ON f.id = coalesce((stored ->> 'fleet_id')::integer, a.fleet_id, l.fleet_id);
    RETURN names
        || (stored - '{id,name,namesake,fleet_id,location_id,aircraft_id,article_id}'::text[]);
END $$;

-- Writes record_history. The writer's own extra_float_digits could round the values in it.
CREATE FUNCTION keep_old_values() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp
SET extra_float_digits = 1 AS $$
DECLARE
    stored jsonb := to_jsonb(OLD);
    old_values jsonb := named_values(TG_RELID, stored);
    new_values jsonb;
BEGIN
    IF TG_OP = 'UPDATE' THEN
        new_values := named_values(TG_RELID, to_jsonb(NEW));
        IF TG_TABLE_NAME = 'damage' AND old_values - 'flight_hours' = new_values - 'flight_hours'
        THEN
            RETURN NULL;  -- the usage record's own entry tells of it
        ELSIF TG_TABLE_NAME = 'load_spectrum' THEN
            IF old_values - '{ranges,means,counts}'::text[]
                    = new_values - '{ranges,means,counts}'::text[]
                AND OLD.ranges = NEW.ranges[:cardinality(OLD.ranges)]
                AND OLD.means = NEW.means[:cardinality(OLD.ranges)]
                AND OLD.counts = NEW.counts[:cardinality(OLD.ranges)]
            THEN
                RETURN NULL;  -- cycles added, none corrected
            END IF;
        END IF;
    END IF;
    IF old_values IS DISTINCT FROM new_values THEN
        INSERT INTO record_change (changed_by, client, kind, operation, fleet, location, tail,
            old_values, new_values, old_ids)
        VALUES (acting_user(), current_setting('application_name'), TG_ARGV[0], lower(TG_OP),
            old_values ->> 'fleet', old_values ->> 'location', old_values ->> 'tail',
            old_values, new_values, stored - ARRAY(SELECT jsonb_object_keys(old_values)));
    END IF;
    RETURN NULL;
END $$;

-- Refuses the statement, with the trigger's argument as the message.
CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE restrict_violation USING MESSAGE = TG_ARGV[0];
END $$;

DO $$
DECLARE
    watched record;
    event record;
BEGIN
    FOR watched IN SELECT * FROM (VALUES
        ('fleet', 'settings', 'capture_definition'),
        ('location', 'settings', 'capture_definition'),
        ('aircraft', 'aircraft', 'capture_definition'),
        ('usage', 'usage', 'capture_usage'),
        ('damage', 'damage', 'capture_at_location'),
        ('test_article', 'tests', 'capture_definition'),
        ('finding', 'findings', 'capture_at_location'),
        ('installation', 'installations', 'capture_at_location'),
        ('load_spectrum', 'cycles', 'capture_definition')
    ) AS v (name, kind, capture) LOOP
        FOR event IN SELECT * FROM (VALUES
            ('insert', 'new'), ('update', 'old'), ('update', 'new'), ('delete', 'old')
        ) AS v (name, side) LOOP
            EXECUTE format(
                'CREATE TRIGGER %I AFTER %s ON %I REFERENCING %s TABLE AS changed
                 FOR EACH STATEMENT EXECUTE FUNCTION %I()',
                concat_ws('_', 'capture', event.name, event.side),
                event.name, watched.name, event.side, watched.capture);
        END LOOP;
        EXECUTE format(
            'CREATE TRIGGER keep_old_values AFTER UPDATE OR DELETE ON %I
             FOR EACH ROW EXECUTE FUNCTION keep_old_values(%L)', watched.name, watched.kind);
        EXECUTE format(
            'CREATE TRIGGER no_truncate BEFORE TRUNCATE ON %I EXECUTE FUNCTION refuse(%L)',
            watched.name, 'TRUNCATE would leave no history: use DELETE');
    END LOOP;
END $$;

CREATE TRIGGER stays_in_its_fleet BEFORE UPDATE OF fleet_id, id ON aircraft FOR EACH ROW
WHEN ((OLD.fleet_id, OLD.id) <> (NEW.fleet_id, NEW.id))
EXECUTE FUNCTION refuse('an aircraft cannot move to another fleet');

CREATE TRIGGER stays_in_its_fleet BEFORE UPDATE OF fleet_id, id ON location FOR EACH ROW
WHEN ((OLD.fleet_id, OLD.id) <> (NEW.fleet_id, NEW.id))
EXECUTE FUNCTION refuse('a location cannot move to another fleet');

-- PostgreSQL writes through a simple view with the rights of the view's owner, so a grant on the
-- view would be enough. This asks for the writer's own right to the table, which a role gives.
-- Every table under such a view needs it; a test tries every public view.
CREATE FUNCTION require_own_right() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    IF NOT has_schema_privilege('fleetrel_store', 'USAGE')
        OR NOT has_table_privilege(TG_RELID, TG_OP)
    THEN
        RAISE insufficient_privilege USING MESSAGE = 'permission denied: ' || TG_ARGV[0];
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER require_own_right BEFORE INSERT OR UPDATE OR DELETE ON fleet
EXECUTE FUNCTION require_own_right('changing settings needs the role engineer');
CREATE TRIGGER require_own_right BEFORE INSERT OR UPDATE OR DELETE ON location
EXECUTE FUNCTION require_own_right('changing settings needs the role engineer');
CREATE TRIGGER require_own_right BEFORE INSERT OR UPDATE OR DELETE ON import_log
EXECUTE FUNCTION require_own_right('history is never changed');
CREATE TRIGGER require_own_right BEFORE INSERT OR UPDATE OR DELETE ON record_change
EXECUTE FUNCTION require_own_right('history is never changed');

-- These run with the owner's rights. Anyone who could execute them could make them triggers of a
-- table of their own, and so forge history.
REVOKE EXECUTE ON FUNCTION capture_usage, capture_at_location, capture_definition, keep_old_values
FROM PUBLIC;
