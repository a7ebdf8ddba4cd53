-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.

CREATE FUNCTION name_key(name text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
BEGIN
    IF octet_length(name) = length(name) OR getdatabaseencoding() <> 'UTF8' THEN
        RETURN lower(name COLLATE "C");
    END IF;
    RETURN (
        SELECT replace(string_agg(chr(code + coalesce(shift, 0)), '' ORDER BY place), chr(223), 'ss')
        FROM string_to_table(normalize(name, NFKC), NULL) WITH ORDINALITY AS c (letter, place)
        CROSS JOIN ascii(letter) AS code
        -- The simple case folding of Unicode 14.0, by code point: each `step`th letter from
        -- `first` to `last` has its small form `shift` further on.
        LEFT JOIN (VALUES
            (65,90,1,32), (192,214,1,32), (216,222,1,32), (256,302,2,1), (308,310,2,1),
            (313,317,2,1), (321,327,2,1), (330,374,2,1), (376,376,1,-121), (377,381,2,1),
            (385,385,1,210), (386,388,2,1), (390,390,1,206), (391,391,1,1), (393,394,1,205),
            (395,395,1,1), (398,398,1,79), (399,399,1,202), (400,400,1,203), (401,401,1,1),
            (403,403,1,205), (404,404,1,207), (406,406,1,211), (407,407,1,209), (408,408,1,1),
            (412,412,1,211), (413,413,1,213), (415,415,1,214), (416,420,2,1), (422,422,1,218),
            (423,423,1,1), (425,425,1,218), (428,428,1,1), (430,430,1,218), (431,431,1,1),
            (433,434,1,217), (435,437,2,1), (439,439,1,219), (440,440,1,1), (444,444,1,1),
            (461,475,2,1), (478,494,2,1), (500,500,1,1), (502,502,1,-97), (503,503,1,-56),
            (504,542,2,1), (544,544,1,-130), (546,562,2,1), (570,570,1,10795), (571,571,1,1),
            (573,573,1,-163), (574,574,1,10792), (577,577,1,1), (579,579,1,-195), (580,580,1,69),
            (581,581,1,71), (582,590,2,1), (837,837,1,116), (880,882,2,1), (886,886,1,1),
            (895,895,1,116), (902,902,1,38), (904,906,1,37), (908,908,1,64), (910,911,1,63),
            (913,929,1,32), (931,939,1,32), (962,962,1,1), (975,975,1,8), (984,1006,2,1),
            (1015,1015,1,1), (1018,1018,1,1), (1021,1023,1,-130), (1024,1039,1,80),
            (1040,1071,1,32), (1120,1152,2,1), (1162,1214,2,1), (1216,1216,1,15), (1217,1229,2,1),
            (1232,1326,2,1), (1329,1366,1,48), (4256,4293,1,7264), (4295,4295,1,7264),
            (4301,4301,1,7264), (5112,5117,1,-8), (7296,7296,1,-6222), (7297,7297,1,-6221),
            (7298,7298,1,-6212), (7299,7300,1,-6210), (7301,7301,1,-6211), (7302,7302,1,-6204),
            (7303,7303,1,-6180), (7304,7304,1,35267), (7312,7354,1,-3008), (7357,7359,1,-3008),
            (7680,7828,2,1), (7838,7838,1,-7615), (7840,7934,2,1), (7944,7951,1,-8),
            (7960,7965,1,-8), (7976,7983,1,-8), (7992,7999,1,-8), (8008,8013,1,-8),
            (8025,8031,2,-8), (8040,8047,1,-8), (8072,8079,1,-8), (8088,8095,1,-8),
            (8104,8111,1,-8), (8120,8121,1,-8), (8122,8122,1,-74), (8124,8124,1,-9),
            (8136,8138,2,-86), (8140,8140,1,-9), (8152,8153,1,-8), (8154,8154,1,-100),
            (8168,8169,1,-8), (8170,8170,1,-112), (8172,8172,1,-7), (8184,8184,1,-128),
            (8186,8186,1,-126), (8188,8188,1,-9), (8498,8498,1,28), (8579,8579,1,1),
            (11264,11311,1,48), (11360,11360,1,1), (11362,11362,1,-10743), (11363,11363,1,-3814),
            (11364,11364,1,-10727), (11367,11371,2,1), (11373,11373,1,-10780),
            (11374,11374,1,-10749), (11375,11375,1,-10783), (11376,11376,1,-10782),
            (11378,11378,1,1), (11381,11381,1,1), (11390,11391,1,-10815), (11392,11490,2,1),
            (11499,11501,2,1), (11506,11506,1,1), (42560,42604,2,1), (42624,42650,2,1),
            (42786,42798,2,1), (42802,42862,2,1), (42873,42875,2,1), (42877,42877,1,-35332),
            (42878,42886,2,1), (42891,42891,1,1), (42893,42893,1,-42280), (42896,42898,2,1),
            (42902,42920,2,1), (42922,42922,1,-42308), (42923,42923,1,-42319),
            (42924,42924,1,-42315), (42925,42925,1,-42305), (42926,42926,1,-42308),
            (42928,42928,1,-42258), (42929,42929,1,-42282), (42930,42930,1,-42261),
            (42931,42931,1,928), (42932,42946,2,1), (42948,42948,1,-48), (42949,42949,1,-42307),
            (42950,42950,1,-35384), (42951,42953,2,1), (42960,42960,1,1), (42966,42968,2,1),
            (42997,42997,1,1), (43888,43967,1,-38864), (66560,66599,1,40), (66736,66771,1,40),
            (66928,66938,1,39), (66940,66954,1,39), (66956,66962,1,39), (66964,66965,1,39),
            (68736,68786,1,64), (71840,71871,1,32), (93760,93791,1,32), (125184,125217,1,34)
        ) AS folding (first, last, step, shift)
            ON code BETWEEN first AND last AND (code - first) % step = 0);
END $$;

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

CREATE OR REPLACE FUNCTION rebalance_totals(aircraft_ids integer[]) RETURNS void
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

CREATE OR REPLACE FUNCTION capture_usage() RETURNS trigger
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

CREATE OR REPLACE FUNCTION capture_definition() RETURNS trigger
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

CREATE OR REPLACE FUNCTION named_values(source regclass, stored jsonb) RETURNS jsonb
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

CREATE OR REPLACE FUNCTION keep_old_values() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp
SET extra_float_digits = 1 AS $$
DECLARE
    old_values jsonb := named_values(TG_RELID, to_jsonb(OLD));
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
        INSERT INTO record_change
            (changed_by, client, kind, operation, fleet, location, tail, old_values, new_values)
        VALUES (acting_user(), current_setting('application_name'), TG_ARGV[0], lower(TG_OP),
            old_values ->> 'fleet', old_values ->> 'location', old_values ->> 'tail',
            old_values, new_values);
    END IF;
    RETURN NULL;
END $$;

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
    ELSIF matches = 0 THEN
        RAISE foreign_key_violation USING
            MESSAGE = format('fleet %L has no aircraft %L', fleet_name, given_tail),
            HINT = 'Insert it into aircraft first.';
    END IF;
    RETURN found_id;
END $$;

CREATE OR REPLACE FUNCTION write_aircraft() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    IF TG_OP = 'DELETE' THEN
        DELETE FROM aircraft WHERE fleet_id = fleet_id_of(OLD.fleet) AND tail = OLD.tail;
        RETURN CASE WHEN FOUND THEN OLD END;
    END IF;
    NEW.tail := btrim(NEW.tail);
    IF TG_OP = 'INSERT' THEN
        INSERT INTO aircraft (fleet_id, tail, entered_service, retired_on)
        VALUES (fleet_id_of(NEW.fleet), NEW.tail, NEW.entered_service, NEW.retired_on);
    ELSE
        UPDATE aircraft SET (fleet_id, tail, entered_service, retired_on)
            = (fleet_id_of(NEW.fleet), NEW.tail, NEW.entered_service, NEW.retired_on),
            namesake = CASE WHEN NEW.tail = OLD.tail THEN namesake ELSE 0 END
        WHERE fleet_id = fleet_id_of(OLD.fleet) AND tail = OLD.tail
            AND (entered_service, retired_on)
                IS NOT DISTINCT FROM (OLD.entered_service, OLD.retired_on);
        PERFORM require_unchanged(FOUND);
    END IF;
    RETURN NEW;
END $$;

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

CREATE OR REPLACE FUNCTION write_load_cycle() RETURNS trigger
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
        INSERT INTO load_spectrum (aircraft_id, date, record, article_id, ranges, means, counts)
        VALUES (s.aircraft_id, s.date, s.record, s.article_id,
            ARRAY[NEW.range], ARRAY[NEW.mean], ARRAY[NEW.count])
        ON CONFLICT DO NOTHING;
        PERFORM require_unchanged(FOUND);  -- another writer has stored the first cycle
    ELSE
        UPDATE load_spectrum SET ranges = ranges || NEW.range, means = means || NEW.mean,
            counts = counts || NEW.count
        WHERE id = s.id;
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON fleetrel_store.fleet FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('changing settings needs the role engineer');
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON fleetrel_store.import_log FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('history is never changed');
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON fleetrel_store.location FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('changing settings needs the role engineer');
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON fleetrel_store.record_change FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('history is never changed');
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON public.aircraft FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('writing records needs the role logger');
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON public.damage_records FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('writing records needs the role logger');
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON public.findings FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('writing records needs the role logger');
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON public.load_cycles FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('writing records needs the role logger');
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON public.test_articles FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('writing records needs the role logger');
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON public.usage_records FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('writing records needs the role logger');
