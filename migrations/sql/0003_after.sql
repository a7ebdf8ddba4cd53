-- Tails that differ only in case stay two aircraft: only their operator knows if they are one.

DROP INDEX IF EXISTS aircraft_tail_key;  -- a restore has dropped it already
DROP INDEX aircraft_by_tail;
UPDATE aircraft a SET namesake = numbered.namesake
FROM (
    SELECT id, row_number() OVER (PARTITION BY fleet_id, name_key(tail) ORDER BY id) - 1 AS namesake
    FROM aircraft
) AS numbered
WHERE numbered.id = a.id AND numbered.namesake > 0;
CREATE UNIQUE INDEX aircraft_tail_key ON aircraft (fleet_id, name_key(tail), namesake);
CREATE UNIQUE INDEX aircraft_by_tail ON aircraft (tail, fleet_id);

DO $$
DECLARE
    clash record;
BEGIN
    FOR clash IN
        SELECT f.name AS fleet, string_agg(quote_literal(a.tail), ' and ' ORDER BY a.id) AS tails
        FROM aircraft a JOIN fleet f ON f.id = a.fleet_id
        GROUP BY f.name, name_key(a.tail) HAVING count(*) > 1
    LOOP
        RAISE WARNING USING MESSAGE = format(
            'fleet %L has the tails %s, which now count as one name. Each is kept, and must be '
            'spelled exactly. If they are one aircraft, its hours are split: move the records to '
            'one tail', clash.fleet, clash.tails);
    END LOOP;
END $$;


-- Until this revision, two writers at once could leave increments that do not add up to the
-- airframe totals. They are corrected here, and record_history keeps the old values.

-- Fails any writer whose snapshot is older than this revision.
SELECT claim_usage(ARRAY(SELECT id FROM aircraft), alone => true);

-- These would refuse an aircraft whose totals run backwards. Every location is assessed again.
ALTER TABLE usage DISABLE TRIGGER capture_insert_new, DISABLE TRIGGER capture_update_old,
    DISABLE TRIGGER capture_update_new, DISABLE TRIGGER keep_damage_to_its_hours;

DO $$
DECLARE
    wrong record;
    reading text;
    gap CONSTANT text := 'hours restored from the next reading';
BEGIN
    FOR wrong IN
        SELECT due.*, u.flight_hours AS stored_hours, u.flights AS stored_flights, a.tail,
            f.name AS fleet,
            u.flight_hours > 0 AND due.hours > 1.1 * u.flight_hours + 0.1 AND (
                EXISTS (SELECT FROM damage d
                    WHERE (d.aircraft_id, d.date, d.record) = (u.aircraft_id, u.date, u.record))
                OR EXISTS (SELECT FROM load_spectrum s
                    WHERE (s.aircraft_id, s.date, s.record) = (u.aircraft_id, u.date, u.record))
            ) AS outgrows_damage
        FROM increments_due(ARRAY(
            SELECT DISTINCT aircraft_id FROM usage
            WHERE total_hours IS NOT NULL OR total_flights IS NOT NULL)) AS due
        JOIN usage u USING (aircraft_id, date, record)
        JOIN aircraft a ON a.id = u.aircraft_id
        JOIN fleet f ON f.id = a.fleet_id
        WHERE due.backwards OR due.differs
        ORDER BY f.name, a.tail, u.date, length(u.record), u.record
    LOOP
        reading := format('fleet %L: the reading of %L on %s', wrong.fleet, wrong.tail, wrong.date);
        IF wrong.backwards THEN
            -- One of hours and flights may still be short, so each takes the greater value.
            wrong.hours := greatest(wrong.hours, wrong.stored_hours);
            wrong.flights := greatest(wrong.flights, wrong.stored_flights);
            RAISE WARNING '% is less than the usage before it. %', reading,
                'Correct it: until then that aircraft takes no other usage';
        ELSE
            RAISE WARNING USING MESSAGE = format(
                '%s stood for %s hours and %s flights, but its totals make it %s and %s. Corrected',
                reading, wrong.stored_hours, coalesce(wrong.stored_flights::text, 'unknown'),
                wrong.hours, coalesce(wrong.flights::text, 'unknown'));
        END IF;
        -- Its damage must not seem to cover the lost hours, so they get a record of their own on
        -- the day before, unless another reading would then lie between the two.
        IF wrong.outgrows_damage AND NOT EXISTS (
            SELECT FROM usage
            WHERE aircraft_id = wrong.aircraft_id AND total_hours IS NOT NULL
                AND (date, length(record), record) > (wrong.date - 1, length(gap), gap)
                AND (date, length(record), record) < (wrong.date, length(wrong.record), wrong.record))
        THEN
            INSERT INTO usage (aircraft_id, date, record, flight_hours) VALUES (wrong.aircraft_id,
                wrong.date - 1, gap, wrong.hours::numeric - wrong.stored_hours::numeric);
            wrong.hours := wrong.stored_hours;
            RAISE WARNING '% has damage, so the lost hours are a new record with none', reading;
        ELSIF wrong.outgrows_damage THEN
            RAISE WARNING '% has damage that may not cover those hours: check it', reading;
        END IF;
        UPDATE usage SET flight_hours = wrong.hours, flights = wrong.flights
        WHERE (aircraft_id, date, record) = (wrong.aircraft_id, wrong.date, wrong.record);
    END LOOP;
END $$;

ALTER TABLE usage ENABLE TRIGGER capture_insert_new, ENABLE TRIGGER capture_update_old,
    ENABLE TRIGGER capture_update_new, ENABLE TRIGGER keep_damage_to_its_hours;
