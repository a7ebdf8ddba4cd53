-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.
DROP TRIGGER immutable ON fleetrel_store.economy;

CREATE VIEW document_of AS
SELECT a.assessment_id, a.analysis, d.result
FROM assessment_document a JOIN document d ON d.id = a.document_id;

CREATE VIEW latest_assessment AS
SELECT l.fleet_id, l.id AS location_id, f.name AS fleet, l.name AS location,
    w.assessment_id, a.assessed_at, a.unit, a.reliability, a.confidence, a.forecast_hours,
    l.settings,
    coalesce(a.governing, l.settings ->> 'governing', 'calibrated') AS governing,
    EXISTS (SELECT FROM pending_change p WHERE p.fleet_id = l.fleet_id AND p.location_id = l.id)
        OR EXISTS (SELECT FROM pending_change p WHERE p.fleet_id = l.fleet_id
            AND p.location_id IS NULL) AS is_stale,
    'Not assessed yet.' AS waiting
FROM location l
JOIN fleet f ON f.id = l.fleet_id
JOIN location_work w ON w.location_id = l.id
LEFT JOIN assessment a ON a.id = w.assessment_id;

CREATE OR REPLACE VIEW public.latest_safe_lives AS
SELECT s.fleet, s.location, m.method, m.method = s.governing AS is_governing, r.safe_life, s.unit,
    r.central_life, r.scatter_factor, r.sigma, r.shape, s.reliability, s.confidence,
    r.achieved_confidence, r.n_failures, r.n_survivors, s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.method IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
CROSS JOIN unnest(ARRAY['test_only', 'fused', 'calibrated', 'first_failure', 'bayes', 'fuzzy',
    'hierarchical', 'service_only', 'factored']) AS m (method)
LEFT JOIN LATERAL (
    SELECT * FROM safe_life WHERE assessment_id = s.assessment_id AND method = m.method LIMIT 1
) r ON true
WHERE m.method <> 'factored' OR r.method IS NOT NULL OR s.settings ? 'required_factor';

CREATE OR REPLACE VIEW public.assessments AS
SELECT s.fleet, s.location, a.id AS assessment_id, a.assessed_at,
    (SELECT n.assessed_at FROM assessment n WHERE n.location_id = a.location_id AND n.id > a.id
     ORDER BY n.id LIMIT 1) AS superseded_at,
    s.is_stale OR a.id <> s.assessment_id AS is_stale,
    a.program_version, a.settings, a.counts, a.changes, a.warnings,
    nullif(array_to_string(a.warnings, ' '), '') AS note
FROM assessment a JOIN latest_assessment s USING (location_id);

CREATE OR REPLACE VIEW public.latest_aircraft_status AS
SELECT s.fleet, s.location, c.tail, coalesce(r.state, 'unknown') AS state, r.flight_hours,
    r.equivalent_hours, r.part_age, s.unit, r.severity, r.coverage, r.life_used,
    r.remaining_flight_hours, r.limit_date, r.failure_probability, r.characteristic_life,
    r.characteristic_life_lower, r.flight_hours_to_economic_limit,
    r.expected_details_beyond_limit, r.limited_by, s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.tail IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
JOIN aircraft c USING (fleet_id)
LEFT JOIN LATERAL (
    SELECT * FROM aircraft_status WHERE location_id = s.location_id AND tail = c.tail LIMIT 1
) r ON true;

CREATE OR REPLACE VIEW public.latest_fleet_reliability AS
SELECT s.fleet, s.location, m.model, s.forecast_hours, r.reliability, r.expected_failures,
    r.failures_lower, r.failures_upper, s.confidence, r.failure_rate, r.rate_class,
    s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.model IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
CROSS JOIN unnest(ARRAY['pooled', 'hierarchical']) AS m (model)
LEFT JOIN LATERAL (
    SELECT * FROM fleet_forecast WHERE assessment_id = s.assessment_id AND model = m.model LIMIT 1
) r ON true;

CREATE OR REPLACE VIEW public.latest_failure_forecasts AS
SELECT s.fleet, s.location, r.model, p.flight_hours AS forecast_hours, p.reliability,
    p.expected_failures, p.failures_lower, p.failures_upper, s.confidence,
    s.assessment_id, s.assessed_at, s.is_stale, r.note
FROM latest_assessment s
JOIN fleet_forecast r USING (assessment_id)
CROSS JOIN jsonb_to_recordset(r.curve) AS p (flight_hours float8, reliability float8,
    expected_failures float8, failures_lower integer, failures_upper integer);

CREATE OR REPLACE VIEW public.latest_economic_lives AS
SELECT s.fleet, s.location, coalesce(r.evidence, 'design') AS evidence, r.economic_life, s.unit,
    r.window_start, r.exceedance_probability, r.life_gain_ratio, r.cost_ratio, r.initiation_scale,
    r.initiation_scale_lower, r.initiation_scale_upper, s.confidence,
    s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN e.result IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
LEFT JOIN document_of e ON e.assessment_id = s.assessment_id AND e.analysis = 'economy'
LEFT JOIN jsonb_to_recordset(e.result -> 'lives') AS r (evidence text, economic_life float8,
    window_start float8, exceedance_probability float8, life_gain_ratio float8, cost_ratio float8,
    initiation_scale float8, initiation_scale_lower float8, initiation_scale_upper float8,
    note text) ON true
WHERE e.result IS NOT NULL OR jsonb_typeof(s.settings -> 'economy') = 'object';

CREATE OR REPLACE VIEW public.latest_economic_curves AS
SELECT s.fleet, s.location, r.evidence, p.age, s.unit, p.exceedance_probability,
    p.life_gain_ratio, p.cost_ratio, s.assessment_id, s.assessed_at, s.is_stale, r.note
FROM latest_assessment s
JOIN document_of e ON e.assessment_id = s.assessment_id AND e.analysis = 'economy'
CROSS JOIN jsonb_to_recordset(e.result -> 'lives') AS r (evidence text, curve jsonb, note text)
CROSS JOIN jsonb_to_recordset(r.curve)
    AS p (age float8, exceedance_probability float8, life_gain_ratio float8, cost_ratio float8);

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
    SELECT * FROM aircraft_status WHERE location_id = s.location_id AND tail = c.tail LIMIT 1
) r ON true
WHERE p.plan OR jsonb_typeof(s.settings #> '{economy,plan}') = 'object';

CREATE OR REPLACE VIEW public.assessment_status AS
SELECT s.fleet, s.location,
    CASE WHEN NOT s.is_stale THEN 'fresh' WHEN t.running THEN 'running'
        WHEN w.attempts >= 5 AND p.changes <= w.changes_tried THEN 'failed'
        ELSE 'pending' END AS state,
    p.since AS pending_since, p.changes AS pending_changes, w.attempts, e.last_error, w.checked_at,
    s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN e.last_error IS NOT NULL THEN 'The last attempt failed; earlier results stand, stale.'
        WHEN s.assessment_id IS NULL THEN s.waiting END AS note
FROM latest_assessment s
JOIN location_work w USING (location_id),
LATERAL (
    SELECT min(created_at) AS since, count(*) AS changes FROM pending_change
    WHERE fleet_id = s.fleet_id AND (location_id = s.location_id OR location_id IS NULL)) p,
LATERAL (SELECT w.started_at IS NOT NULL AND is_running(s.location_id) AS running) t,
LATERAL (
    SELECT CASE WHEN w.started_at IS NOT NULL AND NOT t.running
        THEN 'The attempt ended with no result: its worker died, ran out of time or lost the database.'
        ELSE w.last_error END AS last_error) e;
CREATE TRIGGER immutable BEFORE UPDATE ON fleetrel_store.assessment_document FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.refuse('results and history are never changed');
CREATE TRIGGER immutable BEFORE UPDATE ON fleetrel_store.document FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.refuse('results and history are never changed');
DROP VIEW fleetrel_store.standing;
COMMENT ON COLUMN public.latest_safe_lives.method IS 'test_only, fused, calibrated, first_failure, bayes, fuzzy, hierarchical, service_only or factored.';
COMMENT ON COLUMN public.safe_life_history.method IS 'test_only, fused, calibrated, first_failure, bayes, fuzzy, hierarchical, service_only or factored.';
