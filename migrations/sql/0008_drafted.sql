-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.
DROP TRIGGER sign_import ON fleetrel_store.import_log;
ALTER VIEW fleetrel_store.stay RENAME TO stay_replaced;
ALTER FUNCTION fleetrel_store.flown_during(fleetrel_store.stay_replaced) RENAME TO flown_during_replaced;

CREATE OR REPLACE FUNCTION keep_old_values() RETURNS trigger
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

CREATE OR REPLACE VIEW public.aircraft AS
SELECT f.name AS fleet, a.tail, a.entered_service, a.retired_on, a.observed_from_hours, a.import_id
FROM aircraft a JOIN fleet f ON f.id = a.fleet_id;

CREATE OR REPLACE VIEW public.usage_records AS
SELECT f.name AS fleet, a.tail, u.date, u.record, u.flight_hours, u.flights,
    u.total_hours, u.total_flights, u.import_id
FROM usage u JOIN aircraft a ON a.id = u.aircraft_id JOIN fleet f ON f.id = a.fleet_id;

CREATE OR REPLACE VIEW public.damage_records AS
SELECT f.name AS fleet, a.tail, d.date, d.record, l.name AS location, d.damage, d.import_id
FROM damage d
JOIN aircraft a ON a.id = d.aircraft_id
JOIN fleet f ON f.id = a.fleet_id
JOIN location l ON l.id = d.location_id;

CREATE OR REPLACE VIEW public.test_articles AS
SELECT f.name AS fleet, l.name AS location, t.article, t.outcome, t.hours, t.flights, t.damage,
    t.weights, t.configuration, t.import_id
FROM test_article t JOIN location l ON l.id = t.location_id JOIN fleet f ON f.id = l.fleet_id;

CREATE OR REPLACE VIEW public.findings AS
SELECT f.name AS fleet, a.tail, l.name AS location, n.date, n.detail, n.result, n.flight_hours,
    n.flights, n.crack_mm, n.details_inspected, n.action, n.position, n.modification, n.import_id
FROM finding n
JOIN aircraft a ON a.id = n.aircraft_id
JOIN fleet f ON f.id = a.fleet_id
JOIN location l ON l.id = n.location_id;

CREATE OR REPLACE VIEW public.load_cycles AS
SELECT f.name AS fleet, a.tail, s.date, s.record, l.name AS location, t.article,
    c.range, c.mean, c.count, s.recorded_hours, s.import_id
FROM load_spectrum s
LEFT JOIN aircraft a ON a.id = s.aircraft_id
LEFT JOIN test_article t ON t.id = s.article_id
LEFT JOIN location l ON l.id = t.location_id
JOIN fleet f ON f.id = coalesce(a.fleet_id, l.fleet_id)
CROSS JOIN unnest(s.ranges, s.means, s.counts) AS c (range, mean, count);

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

CREATE OR REPLACE VIEW public.installations AS
SELECT f.name AS fleet, l.name AS location, i.serial, i.installed_on, a.tail, i.position,
    i.removed_on, i.flight_hours, i.part_number, i.prior_hours, i.prior_flights, i.prior_damage,
    i.in_service_since, i.import_id
FROM installation i
JOIN aircraft a ON a.id = i.aircraft_id
JOIN fleet f ON f.id = a.fleet_id
JOIN location l ON l.id = i.location_id;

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

CREATE FUNCTION sign_entry() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    RETURN jsonb_populate_record(NEW, jsonb_build_object(
        TG_ARGV[0] || '_at', now(), TG_ARGV[0] || '_by', acting_user(),
        'client', current_setting('application_name')));
END $$;

CREATE OR REPLACE VIEW public.import_history AS
SELECT id AS import_id, imported_at, imported_by, client, kind, file_name, sha256, rows_read,
    added, replaced, unchanged, skipped,
    (SELECT undone_at FROM import_undo WHERE import_id = import_log.id) AS undone_at,
    (SELECT undone_by FROM import_undo WHERE import_id = import_log.id) AS undone_by
FROM import_log;

CREATE VIEW public.import_profiles AS
SELECT name AS profile, kind, options, saved_at, saved_by FROM import_profile;
CREATE TRIGGER require_own_right BEFORE INSERT OR DELETE OR UPDATE ON fleetrel_store.import_profile FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.require_own_right('changing profiles needs the role logger');
CREATE TRIGGER sign_entry BEFORE INSERT ON fleetrel_store.import_log FOR EACH ROW EXECUTE FUNCTION fleetrel_store.sign_entry('imported');
CREATE TRIGGER sign_entry BEFORE INSERT OR UPDATE ON fleetrel_store.import_profile FOR EACH ROW EXECUTE FUNCTION fleetrel_store.sign_entry('saved');
CREATE TRIGGER sign_entry BEFORE INSERT ON fleetrel_store.import_undo FOR EACH ROW EXECUTE FUNCTION fleetrel_store.sign_entry('undone');
DROP FUNCTION fleetrel_store.flown_during_replaced(fleetrel_store.stay_replaced);
DROP FUNCTION fleetrel_store.sign_import();
DROP VIEW fleetrel_store.stay_replaced;
COMMENT ON COLUMN public.aircraft.import_id IS 'Number of the import that last wrote it; NULL if it came by SQL or an earlier release.';
COMMENT ON COLUMN public.damage_records.import_id IS 'Number of the import that last wrote it; NULL if it came by SQL or an earlier release.';
COMMENT ON COLUMN public.findings.import_id IS 'Number of the import that last wrote it; NULL if it came by SQL or an earlier release.';
COMMENT ON COLUMN public.import_history.undone_at IS 'When the import was taken back; NULL if it stands.';
COMMENT ON COLUMN public.import_history.undone_by IS 'The database user who took it back.';
COMMENT ON COLUMN public.import_profiles.kind IS 'Kind of record.';
COMMENT ON COLUMN public.import_profiles.options IS 'The options, as JSON, named as in Python.';
COMMENT ON COLUMN public.import_profiles.profile IS 'Name of the profile.';
COMMENT ON COLUMN public.import_profiles.saved_at IS 'When it was last saved.';
COMMENT ON COLUMN public.import_profiles.saved_by IS 'The database user.';
COMMENT ON COLUMN public.installations.import_id IS 'Number of the import that last wrote it; NULL if it came by SQL or an earlier release.';
COMMENT ON COLUMN public.load_cycles.import_id IS 'Number of the import that last wrote it; NULL if it came by SQL or an earlier release.';
COMMENT ON COLUMN public.load_cycles.recorded_hours IS 'How long the recording lasts, in hours; NULL means all of its usage record.';
COMMENT ON COLUMN public.test_articles.import_id IS 'Number of the import that last wrote it; NULL if it came by SQL or an earlier release.';
COMMENT ON COLUMN public.usage_records.import_id IS 'Number of the import that last wrote it; NULL if it came by SQL or an earlier release.';
COMMENT ON VIEW public.import_history IS 'A row per imported file or logged record.';
COMMENT ON VIEW public.import_profiles IS 'A row per saved set of import options. Takes DELETE.';
