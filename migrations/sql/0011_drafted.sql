-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.
ALTER VIEW fleetrel_store.due_item RENAME TO due_item_replaced;

CREATE VIEW public.settings_history AS
SELECT c.id AS change_id, c.applied_at, c.applied_by, c.client, f.name AS fleet, c.reason, c.changes
FROM settings_change c JOIN fleet f ON f.id = c.fleet_id;

CREATE FUNCTION date_of(day float8) RETURNS date LANGUAGE sql IMMUTABLE
RETURN date '0001-01-01' + (day::integer - 1);

CREATE FUNCTION moving(numbers float8[], place integer, n integer) RETURNS float8
LANGUAGE sql IMMUTABLE
RETURN nullif(numbers[place % 32 + 1][n], 'NaN');

CREATE VIEW latest_row AS
SELECT r.location_id, r.analysis, r.place, r.content, p.numbers
FROM result_row r, LATERAL (
    SELECT numbers FROM result_page
    WHERE (location_id, analysis, page) = (r.location_id, r.analysis, r.place / 32) LIMIT 1) p;

CREATE VIEW derived_margin AS
SELECT t.id AS tail_id, t.location_id, t.tail, a.id AS assessment_id, a.assessed_at, m.state,
    coalesce(m.life_used, m.age / f.computed_life) AS life_used,
    coalesce(m.remaining_flight_hours, (f.computed_life - m.age) / m.rate)
        AS remaining_flight_hours,
    date_of(coalesce(m.limit_day,
        m.last_logged_day + floor((f.computed_life - m.age) / m.rate / m.hours_per_day)))
        AS limit_date,
    CASE WHEN m.forecast_ages IS NULL THEN m.failure_probability ELSE (
        SELECT coalesce(2 / (1 + 1 / tanh(nullif(sum(atanh(p / (2 - p))), 0))), 0)
        FROM (
            SELECT least(greatest((
                SELECT sum(weight * 2 / (1 + 1 / tanh(f.u * asinh(
                    added / (2 * sqrt((known + omega) * (known + omega + added)))))))
                FROM (SELECT unnest(f.omegas) AS omega, unnest(f.weights) AS weight) AS node
                WHERE added > 0), 0), 1) AS p
            FROM (
                SELECT power(m.forecast_ages[n][1] / f.reference_life, f.shape) AS known,
                    power(m.forecast_ages[n][3] / f.reference_life, f.shape)
                        - power(m.forecast_ages[n][2] / f.reference_life, f.shape) AS added
                FROM (SELECT generate_subscripts(m.forecast_ages, 1) AS n) AS part OFFSET 0
            ) AS exposure OFFSET 0
        ) AS chance) END AS failure_probability
FROM history_tail t
JOIN assessment a ON a.location_id = t.location_id
    AND a.id >= t.since_id AND a.id < coalesce(t.until_id, 9223372036854775807)
JOIN margin_fit f ON f.assessment_id = a.id,
LATERAL (
    SELECT * FROM margin_terms
    WHERE tail_id = t.id AND assessment_id <= a.id ORDER BY assessment_id DESC LIMIT 1) m;

CREATE VIEW whole_aircraft_status AS
SELECT r.location_id, r.tail, r.state, r.flight_hours, r.equivalent_hours, r.part_age, r.severity,
    r.coverage, r.flight_hours_to_economic_limit, r.expected_details_beyond_limit, r.limited_by,
    r.flight_hours_to_inspection, r.next_inspection_date, r.note, r.notes, r.serial, r.position,
    r.limit_source, r.limit_name, r.recent_severity, r.present_severity, r.present_severity_lower,
    r.present_severity_upper, r.usage_note,
    moving(p.numbers, r.place, 1) AS life_used,
    moving(p.numbers, r.place, 2) AS remaining_flight_hours,
    date_of(moving(p.numbers, r.place, 3)) AS limit_date,
    coalesce((
        SELECT failure_probability FROM derived_margin
        WHERE (location_id, tail) = (r.location_id, r.tail) AND assessment_id = (
            SELECT assessment_id FROM location_work WHERE location_id = r.location_id)),
        moving(p.numbers, r.place, 4)) AS failure_probability,
    moving(p.numbers, r.place, 5) AS characteristic_life,
    moving(p.numbers, r.place, 6) AS characteristic_life_lower,
    date_of(moving(p.numbers, r.place, 7)) AS limit_date_earliest,
    date_of(moving(p.numbers, r.place, 8)) AS limit_date_latest
FROM aircraft_status r, LATERAL (
    SELECT numbers FROM result_page
    WHERE (location_id, analysis, page) = (r.location_id, 'status', r.place / 32) LIMIT 1) p;

CREATE VIEW aircraft_margin AS
SELECT m.assessment_id, named.tail, m.tail AS tail_then, m.state, m.life_used,
    m.remaining_flight_hours, m.limit_date, m.failure_probability
FROM (
    SELECT t.id, c.tail FROM history_tail t JOIN aircraft c ON c.id = t.aircraft_id
    UNION ALL
    SELECT id, tail FROM history_tail WHERE aircraft_id IS NULL
) named
JOIN derived_margin m ON m.tail_id = named.id
UNION ALL
SELECT a.id, coalesce(c.tail, r.tail), r.tail, r.state, r.life_used,
    r.remaining_flight_hours, r.limit_date, r.failure_probability
FROM aircraft_history h
JOIN assessment a ON a.id = h.assessment_id
CROSS JOIN unnest(h.tail, h.state, h.life_used, h.remaining_flight_hours, h.limit_date,
    h.failure_probability)
    AS r (tail, state, life_used, remaining_flight_hours, limit_date, failure_probability)
LEFT JOIN history_tail t ON (t.location_id, t.tail) = (a.location_id, r.tail)
    AND a.id >= t.since_id AND a.id < t.until_id
LEFT JOIN aircraft c ON c.id = t.aircraft_id;

CREATE VIEW noted_safe_life AS
SELECT assessment_id, method, safe_life, central_life, scatter_factor, sigma, shape,
    achieved_confidence, n_failures, n_survivors,
    coalesce(note, (SELECT result -> method ->> 0 FROM document_of
        WHERE assessment_id = r.assessment_id AND analysis = 'safe_life_notes')) AS note
FROM safe_life r;

CREATE OR REPLACE VIEW public.latest_safe_lives AS
SELECT s.fleet, s.location, m.method, m.method = s.governing AS is_governing, r.safe_life, s.unit,
    r.central_life, r.scatter_factor, r.sigma, r.shape, s.reliability, s.confidence,
    r.achieved_confidence, r.n_failures, r.n_survivors, s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.method IS NULL THEN s.waiting ELSE r.note END AS note,
    (SELECT result::float8 FROM document_of
        WHERE assessment_id = s.assessment_id AND analysis = 'without_exclusions'
            AND m.method = s.governing) AS life_without_exclusions
FROM latest_assessment s
CROSS JOIN unnest(ARRAY['test_only', 'fused', 'calibrated', 'first_failure', 'bayes', 'fuzzy',
    'hierarchical', 'service_only', 'factored']) AS m (method)
LEFT JOIN LATERAL (
    SELECT * FROM noted_safe_life
    WHERE assessment_id = s.assessment_id AND method = m.method LIMIT 1
) r ON true
WHERE m.method <> 'factored' OR r.method IS NOT NULL OR s.settings ? 'required_factor';

CREATE OR REPLACE VIEW public.assessments AS
SELECT s.fleet, s.location, a.id AS assessment_id, a.assessed_at,
    (SELECT n.assessed_at FROM assessment n WHERE n.location_id = a.location_id AND n.id > a.id
     ORDER BY n.id LIMIT 1) AS superseded_at,
    s.is_stale OR a.id <> s.assessment_id AS is_stale,
    a.program_version,
    coalesce(a.settings, (SELECT result FROM document_of
        WHERE assessment_id = a.id AND analysis = 'settings')) AS settings,
    a.counts, a.changes, a.warnings,
    nullif(array_to_string(a.warnings, ' '), '') AS note
FROM assessment a JOIN latest_assessment s USING (location_id);

CREATE OR REPLACE VIEW public.safe_life_history AS
SELECT h.fleet, h.location, r.method, r.method = a.governing AS is_governing, r.safe_life, a.unit,
    r.central_life, r.scatter_factor, r.sigma, r.shape, a.reliability, a.confidence,
    r.achieved_confidence, r.n_failures, r.n_survivors, h.assessment_id, h.assessed_at, h.is_stale,
    r.note, h.superseded_at
FROM public.assessments h
JOIN assessment a ON a.id = h.assessment_id
JOIN noted_safe_life r ON r.assessment_id = a.id;

CREATE OR REPLACE VIEW public.latest_aircraft_status AS
SELECT s.fleet, s.location, c.tail, coalesce(r.state, 'unknown') AS state, r.flight_hours,
    r.equivalent_hours, r.part_age, s.unit, r.severity, r.coverage, r.life_used,
    r.remaining_flight_hours, r.limit_date, r.failure_probability, r.characteristic_life,
    r.characteristic_life_lower, r.flight_hours_to_economic_limit,
    r.expected_details_beyond_limit, r.limited_by, s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.tail IS NULL THEN s.waiting ELSE r.note END AS note,
    r.serial, r.position, r.limit_source, r.recent_severity, r.limit_name,
    r.present_severity, r.present_severity_lower, r.present_severity_upper,
    r.limit_date_earliest, r.limit_date_latest, r.usage_note
FROM latest_assessment s
JOIN aircraft c USING (fleet_id)
LEFT JOIN LATERAL (
    SELECT * FROM whole_aircraft_status
    WHERE location_id = s.location_id AND tail = c.tail LIMIT 1
) r ON true;

CREATE OR REPLACE VIEW public.aircraft_status_history AS
SELECT h.fleet, h.location, r.tail, r.state, r.life_used, r.remaining_flight_hours, r.limit_date,
    r.failure_probability, h.assessment_id, h.assessed_at, h.superseded_at, h.is_stale, h.note,
    r.tail_then
FROM public.assessments h JOIN aircraft_margin r USING (assessment_id);

CREATE VIEW noted_forecast AS
SELECT assessment_id, model, reliability, expected_failures, failures_lower, failures_upper,
    failure_rate, rate_class, curve_flight_hours, curve_reliability, curve_expected_failures,
    curve_failures_lower, curve_failures_upper,
    coalesce(note, (SELECT result -> model ->> 0 FROM document_of
        WHERE assessment_id = r.assessment_id AND analysis = 'forecast_notes')) AS note
FROM fleet_forecast r;

CREATE OR REPLACE VIEW public.latest_fleet_reliability AS
SELECT s.fleet, s.location, m.model, s.forecast_hours, r.reliability, r.expected_failures,
    r.failures_lower, r.failures_upper, s.confidence, r.failure_rate, r.rate_class,
    s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.model IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
CROSS JOIN unnest(ARRAY['pooled', 'hierarchical']) AS m (model)
LEFT JOIN LATERAL (
    SELECT * FROM noted_forecast WHERE assessment_id = s.assessment_id AND model = m.model LIMIT 1
) r ON true;

CREATE OR REPLACE VIEW public.latest_failure_forecasts AS
SELECT s.fleet, s.location, r.model, p.flight_hours AS forecast_hours, p.reliability,
    p.expected_failures, p.failures_lower, p.failures_upper, s.confidence,
    s.assessment_id, s.assessed_at, s.is_stale, r.note
FROM latest_assessment s
JOIN noted_forecast r USING (assessment_id)
CROSS JOIN unnest(r.curve_flight_hours, r.curve_reliability, r.curve_expected_failures,
    r.curve_failures_lower, r.curve_failures_upper)
    AS p (flight_hours, reliability, expected_failures, failures_lower, failures_upper);

CREATE OR REPLACE VIEW public.latest_inspection_plans AS
SELECT s.fleet, s.location, c.tail,
    r.flight_hours + r.flight_hours_to_inspection AS next_inspection_flight_hours,
    r.flight_hours_to_inspection, r.next_inspection_date,
    p.first_inspection, p.repeat_interval, s.unit, p.inspections, p.expected_cost,
    p.peak_exceedance, s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.tail IS NULL OR p.plan IS NULL THEN s.waiting
        ELSE nullif(concat_ws(' ', p.note, r.note), '') END AS note
FROM latest_assessment s
LEFT JOIN LATERAL (
    SELECT true AS plan, fields.* FROM document_of e, jsonb_to_record(e.result -> 'plan')
        AS fields (first_inspection float8, repeat_interval float8, inspections integer,
            expected_cost float8, peak_exceedance float8, note text)
    WHERE e.assessment_id = s.assessment_id AND e.analysis = 'economy'
        AND jsonb_typeof(e.result -> 'plan') = 'object' LIMIT 1
) p ON true
LEFT JOIN aircraft c USING (fleet_id)
LEFT JOIN LATERAL (
    SELECT tail, flight_hours, flight_hours_to_inspection, next_inspection_date, note
    FROM aircraft_status WHERE location_id = s.location_id AND tail = c.tail LIMIT 1
) r ON true
WHERE p.plan OR jsonb_typeof(s.settings #> '{economy,plan}') = 'object';

CREATE OR REPLACE VIEW public.latest_part_status AS
SELECT s.fleet, s.location, r.serial, r.part_number, r.tail, nullif(r.position, '') AS position,
    r.state, r.part_age, s.unit, r.part_hours, moving(d.numbers, d.place, 1) AS life_used,
    moving(d.numbers, d.place, 2) AS remaining_flight_hours,
    date_of(moving(d.numbers, d.place, 3)) AS limit_date,
    r.limit_source, r.limit_name, r.modifications, s.assessment_id, s.assessed_at, s.is_stale, r.note,
    r.part_flights
FROM latest_assessment s
JOIN latest_row d ON d.location_id = s.location_id AND d.analysis = 'parts'
CROSS JOIN jsonb_to_record(d.content) AS r (serial text, part_number text, tail text,
    position text, state text, part_age float8, part_hours float8, limit_source text,
    limit_name text, modifications text[], note text, part_flights float8)
UNION ALL
SELECT fleet, location, NULL, NULL, tail, NULL, state, part_age, unit, NULL, life_used,
    remaining_flight_hours, limit_date, limit_source, limit_name, '{}', assessment_id, assessed_at,
    is_stale, note, NULL
FROM public.latest_aircraft_status a
JOIN (SELECT fleet, location, location_id FROM latest_assessment) s USING (fleet, location)
WHERE NOT EXISTS (SELECT FROM result_page WHERE location_id = s.location_id AND analysis = 'parts');

CREATE OR REPLACE VIEW public.latest_aircraft_risk AS
SELECT s.fleet, s.location, r.tail, r.serial, r.position,
    (r.risk #>> '{next_flight,sfpof}')::float8 AS sfpof, l.result ->> 'definition' AS definition,
    (r.risk #>> '{next_flight,fracture_share}')::float8 AS fracture_share,
    (r.risk #>> '{next_flight,critical_size_share}')::float8 AS critical_size_share,
    (l.result ->> 'max_risk')::float8 AS max_risk, (r.risk ->> 'limit_age')::float8 AS risk_limit_age,
    s.unit, r.flight_hours_to_risk_limit, r.risk_limit_date,
    s.assessment_id, s.assessed_at, s.is_stale, r.note
FROM latest_assessment s
JOIN LATERAL (
    SELECT jsonb_build_object('definition', result -> 'definition', 'max_risk', result -> 'max_risk')
    FROM document_of WHERE assessment_id = s.assessment_id AND analysis = 'crack_risk' LIMIT 1
) AS l (result) ON true
JOIN result_row d ON d.location_id = s.location_id AND d.analysis = 'part_risks'
CROSS JOIN jsonb_to_record(d.content) AS r (tail text, serial text, position text, risk jsonb,
    flight_hours_to_risk_limit float8, risk_limit_date date, note text)
WHERE r.tail IS NOT NULL
UNION ALL
-- An aircraft that is waiting for its first result is a row of NULLs, and not a missing row.
SELECT s.fleet, s.location, c.tail, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, s.unit, NULL,
    NULL, s.assessment_id, s.assessed_at, s.is_stale, s.waiting
FROM latest_assessment s JOIN aircraft c USING (fleet_id)
WHERE jsonb_typeof(s.settings -> 'risk') = 'object' AND s.is_stale AND NOT (
    EXISTS (SELECT FROM aircraft_status WHERE location_id = s.location_id AND tail = c.tail)
    AND EXISTS (SELECT FROM result_page
        WHERE location_id = s.location_id AND analysis = 'part_risks'));

CREATE OR REPLACE VIEW public.latest_mission_severities AS
SELECT s.fleet, s.location, r.mission, r.severity, r.severity_lower, r.severity_upper, s.unit,
    s.confidence, r.recorded_severity, r.flight_hours, r.measured_hours, r.aircraft,
    s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN s.assessment_id IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
LEFT JOIN latest_row d ON d.location_id = s.location_id AND d.analysis = 'missions'
LEFT JOIN jsonb_to_record(d.content) AS r (mission text, severity float8, severity_lower float8,
    severity_upper float8, recorded_severity float8, flight_hours float8, measured_hours float8,
    aircraft integer, note text) ON true
WHERE d.content IS NOT NULL OR s.assessment_id IS NULL;

CREATE VIEW due_item AS
SELECT d.location_id, r.tail, r.serial, r.position, r.item, r.limit_source, r.limit_name,
    r.limit_unit, r.is_passed,
    CASE WHEN r.item = 'calendar_limit'
        THEN (date_of(moving(d.numbers, place, 2)) - current_date) * r.hours_per_day
        ELSE moving(d.numbers, place, 1) END AS hours,
    date_of(moving(d.numbers, place, 2)) AS date, r.note,
    date_of(moving(d.numbers, place, 3)) AS date_earliest
FROM result_page d,
-- A look-up for each page, and only the fields that a query uses: the board reads all the rows.
LATERAL (
    SELECT place, content FROM result_row
    WHERE (location_id, analysis) = (d.location_id, d.analysis)
        AND place BETWEEN 32 * d.page AND 32 * d.page + 31 OFFSET 0) stored,
LATERAL (
    SELECT content ->> 'tail' AS tail, content ->> 'serial' AS serial,
        content ->> 'position' AS position, content ->> 'item' AS item,
        content ->> 'limit_source' AS limit_source, content ->> 'limit_name' AS limit_name,
        content ->> 'limit_unit' AS limit_unit, (content ->> 'is_passed')::boolean AS is_passed,
        (content ->> 'hours_per_day')::float8 AS hours_per_day, content ->> 'note' AS note) r
WHERE d.analysis = 'due'
UNION ALL
-- One row stands for all the items of an aircraft that is new or is back from retirement.
SELECT s.location_id, c.tail, NULL, NULL, 'limit', NULL, NULL, NULL, NULL, NULL, NULL,
    s.waiting, NULL
FROM latest_assessment s
JOIN aircraft c USING (fleet_id)
LEFT JOIN aircraft_status a ON a.location_id = s.location_id AND a.tail = c.tail
WHERE a.tail IS NULL OR a.state = 'retired' AND coalesce(c.retired_on, 'infinity') > current_date
UNION ALL
-- The results of a release with no due list still say what is overdue. The rest is not known.
SELECT l.id, a.tail, a.serial, a.position, i.item, NULL, NULL, NULL, i.is_passed, i.hours, i.date,
    'From the results of an earlier release: assess again for the whole list.', NULL
FROM location l,
LATERAL (
    SELECT serial, position, tail, state, life_used, remaining_flight_hours, limit_date,
        flight_hours_to_inspection, next_inspection_date, flight_hours_to_economic_limit
    FROM whole_aircraft_status
    WHERE location_id = l.id AND state <> 'retired'
        AND NOT EXISTS (SELECT FROM result_page WHERE location_id = l.id AND analysis = 'due')
    OFFSET 0) a,
LATERAL (VALUES
    ('crack', a.state = 'cracked', 0, NULL),
    ('limit', nullif(a.state = 'exceeded' OR a.life_used >= 1, false), a.remaining_flight_hours,
        a.limit_date),
    ('inspection', a.flight_hours_to_inspection <= 0, a.flight_hours_to_inspection,
        a.next_inspection_date),
    ('economic_limit', a.flight_hours_to_economic_limit <= 0, a.flight_hours_to_economic_limit, NULL)
) AS i (item, is_passed, hours, date)
WHERE i.is_passed OR i.item = 'limit';

CREATE OR REPLACE VIEW public.latest_due_items AS
SELECT s.fleet, s.location, i.tail, i.item,
    CASE WHEN o.is_overdue IS NOT NULL THEN i.date END AS due_date,
    CASE WHEN o.is_overdue IS NOT NULL THEN i.hours END AS flight_hours_left,
    o.is_overdue, u.urgency, i.serial, nullif(i.position, '') AS position,
    i.limit_source, i.limit_name, i.limit_unit, s.assessment_id, s.assessed_at, s.is_stale,
    nullif(concat_ws(' ', i.note, CASE u.urgency
        WHEN 'date_passed' THEN 'At its usual pace it would have flown these hours by now: '
            'bring its log up to date before it flies.'
        WHEN 'undated' THEN 'No date: its log gives no recent pace, or none that gets there '
            'within a hundred years.'
        WHEN 'on_shelf' THEN 'It is not fitted; any hours are at the reference severity.' END,
        (SELECT note_with_code(a.notes, 'in_doubt') FROM aircraft_status a
            WHERE a.location_id = s.location_id AND a.tail = i.tail)), '') AS note,
    CASE WHEN o.is_overdue IS NOT NULL THEN least(i.date_earliest, i.date) END AS due_date_earliest
FROM due_item i
JOIN latest_assessment s USING (location_id)
JOIN fleet f ON f.id = s.fleet_id,
LATERAL (
    SELECT CASE WHEN i.item = 'calendar_limit' AND i.date <= current_date THEN true
        ELSE i.is_passed END AS is_overdue) o,
LATERAL (
    SELECT CASE WHEN i.tail IS NULL THEN 'on_shelf'
        WHEN o.is_overdue THEN 'overdue'
        WHEN o.is_overdue IS NULL THEN 'unknown'
        WHEN i.date IS NULL THEN 'undated'
        WHEN i.date < current_date THEN 'date_passed'
        WHEN i.date <= current_date + f.due_soon_days THEN 'soon'
        ELSE 'later' END AS urgency) u;

CREATE FUNCTION queue_alert(location_id integer, tail text, kind text, message text) RETURNS void
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    -- The lock skips a destination that is being removed, where the foreign key would fail.
    INSERT INTO alert_outbox (destination, fleet, location, tail, kind, message)
    SELECT d.name, f.name, l.name, queue_alert.tail, queue_alert.kind, queue_alert.message
    FROM location l JOIN fleet f ON f.id = l.fleet_id, alert_destination d
    WHERE l.id = queue_alert.location_id AND f.name = coalesce(d.fleet, f.name)
        AND (d.kinds IS NULL OR queue_alert.kind = ANY (d.kinds))
    FOR KEY SHARE OF d;
END $$;

CREATE FUNCTION life_drop_to_tell(dropped event, place integer) RETURNS text
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    lives float8[];
    units text[];
    peak float8;
BEGIN
    SELECT array_agg(r.safe_life ORDER BY a.id), array_agg(a.unit) INTO lives, units
    FROM (SELECT id, unit, governing FROM assessment
        WHERE location_id = place AND id <= dropped.assessment_id ORDER BY id DESC LIMIT 2) a
    LEFT JOIN safe_life r ON (r.assessment_id, r.method) = (a.id, a.governing);
    DELETE FROM alert_peak WHERE location_id = place
    RETURNING CASE WHEN unit = units[1] THEN life END INTO peak;
    peak := greatest(peak, lives[1]);
    IF units[1] = units[2] AND lives[2] > 0.98 * peak THEN
        INSERT INTO alert_peak VALUES (place, peak, units[1]);
        RETURN NULL;
    ELSIF units[1] = units[2] AND lives[2] IS NOT NULL AND peak > lives[1] THEN
        RETURN format('%s With earlier small drops, it has fallen by %s%%.', dropped.message,
            round((100 * (1 - lives[2] / peak))::numeric, 1));
    END IF;
    RETURN dropped.message;
END $$;

CREATE FUNCTION queue_event() RETURNS trigger
LANGUAGE plpgsql SET search_path = fleetrel_store, pg_temp AS $$
DECLARE
    place integer;
    words text := NEW.message;
BEGIN
    IF EXISTS (SELECT FROM alert_destination) THEN
        SELECT location_id INTO place FROM assessment WHERE id = NEW.assessment_id;
        IF NEW.kind = 'life_dropped' THEN
            words := life_drop_to_tell(NEW, place);
        END IF;
        PERFORM queue_alert(place, NEW.tail, NEW.kind, words) WHERE words IS NOT NULL;
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION next_time_of_day(wanted time) RETURNS timestamptz LANGUAGE sql STABLE
RETURN (
    SELECT min(moment) FROM generate_series(0, 2) AS days,
        CAST(current_date + days + wanted AS timestamptz) AS moment
    WHERE moment > now());

CREATE VIEW public.alert_destinations AS
SELECT d.name AS destination, d.service, d.fleet, d.kinds,
    CASE WHEN NOT EXISTS (SELECT FROM alert_url u WHERE u.destination = d.name) THEN 'no_url'
        WHEN d.fleet NOT IN (SELECT name FROM fleet) THEN 'no_fleet'
        WHEN d.attempts > t.sending::integer THEN 'failing'
        WHEN w.since < now() - interval '5 minutes' THEN 'overdue'
        WHEN w.since IS NOT NULL THEN 'waiting' ELSE 'ok' END AS state,
    w.waiting, w.since AS waiting_since, d.sent_at AS last_sent_at, d.attempts,
    d.retry_at AS next_try_at,
    CASE WHEN d.started_at IS NOT NULL AND NOT t.sending
        THEN 'its worker died or lost the database while sending' ELSE d.last_error END AS last_error,
    d.digest_due_at AS next_digest_at,
    CASE WHEN d.digest_at IS NOT NULL THEN d.digest_within END AS digest_within, d.pages_url
FROM alert_destination d,
LATERAL (SELECT CASE WHEN d.digest_due_at <= now() THEN d.digest_due_at END AS since) digest,
LATERAL (
    SELECT count(*) + num_nonnulls(digest.since) AS waiting,
        least(min(o.occurred_at), digest.since) AS since
    FROM alert_outbox o WHERE o.destination = d.name) w,
LATERAL (
    SELECT d.started_at IS NOT NULL AND EXISTS (
        SELECT FROM pg_locks
        WHERE locktype = 'advisory' AND granted
            AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
            AND classid = x'464C08'::integer AND objid = d.id AND objsubid = 2) AS sending) t;
CREATE TRIGGER immutable BEFORE UPDATE ON fleetrel_store.margin_fit FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.refuse('results and history are never changed');
CREATE TRIGGER immutable BEFORE UPDATE ON fleetrel_store.margin_terms FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.refuse('results and history are never changed');
CREATE TRIGGER queue AFTER INSERT ON fleetrel_store.event FOR EACH ROW EXECUTE FUNCTION fleetrel_store.queue_event();
CREATE TRIGGER sign_entry BEFORE INSERT ON fleetrel_store.answered_request FOR EACH ROW EXECUTE FUNCTION fleetrel_store.sign_entry('sent');
CREATE TRIGGER sign_entry BEFORE INSERT ON fleetrel_store.settings_change FOR EACH ROW EXECUTE FUNCTION fleetrel_store.sign_entry('applied');
DROP VIEW fleetrel_store.due_item_replaced;
COMMENT ON COLUMN public.alert_destinations.attempts IS 'Attempts since then.';
COMMENT ON COLUMN public.alert_destinations.destination IS 'The name that fleetrel alerts add gave it.';
COMMENT ON COLUMN public.alert_destinations.digest_within IS 'How far ahead the digest looks, such as 30d.';
COMMENT ON COLUMN public.alert_destinations.fleet IS 'The fleet that it hears of; NULL for all.';
COMMENT ON COLUMN public.alert_destinations.kinds IS 'The kinds of event that it hears of; NULL for all.';
COMMENT ON COLUMN public.alert_destinations.last_error IS 'Why the last attempt failed; NULL after a success.';
COMMENT ON COLUMN public.alert_destinations.last_sent_at IS 'When the service last accepted a message.';
COMMENT ON COLUMN public.alert_destinations.next_digest_at IS 'When the next digest is due; NULL if it gets none.';
COMMENT ON COLUMN public.alert_destinations.next_try_at IS 'After a failure, the first sweep from this time on tries again.';
COMMENT ON COLUMN public.alert_destinations.pages_url IS 'The address of the pages, to which its messages link.';
COMMENT ON COLUMN public.alert_destinations.service IS 'The kind of service, as Apprise names it.';
COMMENT ON COLUMN public.alert_destinations.state IS 'ok, waiting, overdue (waiting for over 5 minutes), failing, no_url (after a restore) or no_fleet.';
COMMENT ON COLUMN public.alert_destinations.waiting IS 'Number of events not yet sent, and the digest if it is due.';
COMMENT ON COLUMN public.alert_destinations.waiting_since IS 'When the oldest of them arose.';
COMMENT ON COLUMN public.latest_due_items.due_date_earliest IS 'Start of the interval on that forecast, should the flying get harder; due_date where there is no interval.';
COMMENT ON COLUMN public.latest_fleet_reliability.rate_class IS 'How low that rate is, from best to worst: catastrophic (low enough even where a failure would be catastrophic), hazardous, major, or above_major (too high for all three).';
COMMENT ON COLUMN public.settings_history.applied_at IS 'When its transaction began, as changed_at in record_history.';
COMMENT ON COLUMN public.settings_history.applied_by IS 'The database user.';
COMMENT ON COLUMN public.settings_history.change_id IS 'Number of the change.';
COMMENT ON COLUMN public.settings_history.changes IS 'Each value that changed, in words.';
COMMENT ON COLUMN public.settings_history.client IS 'The program, by its own account; fleetrel adds the login name.';
COMMENT ON COLUMN public.settings_history.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.settings_history.reason IS 'The engineer''s reason; NULL if none was given.';
COMMENT ON VIEW public.alert_destinations IS 'A row per destination of alerts, with how its sending goes. No view has its URL.';
COMMENT ON VIEW public.settings_history IS 'A row per applying of settings that changed them. An UPDATE by SQL is in record_history alone.';
