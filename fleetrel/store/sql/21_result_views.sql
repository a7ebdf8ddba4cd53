-- The views that people read. Each starts from what exists, not from what has been assessed,
-- so that a location or aircraft with no result yet is a row of NULLs and not a missing row.
-- LATERAL with LIMIT keeps each look-up on its index, whatever the planner's statistics say.

CREATE VIEW noted_safe_life AS
SELECT assessment_id, method, safe_life, central_life, scatter_factor, sigma, shape,
    achieved_confidence, n_failures, n_survivors,
    coalesce(note, (SELECT result -> method ->> 0 FROM document_of
        WHERE assessment_id = r.assessment_id AND analysis = 'safe_life_notes')) AS note
FROM safe_life r;

CREATE VIEW public.latest_safe_lives AS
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

CREATE VIEW public.assessments AS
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

CREATE VIEW public.safe_life_history AS
SELECT h.fleet, h.location, r.method, r.method = a.governing AS is_governing, r.safe_life, a.unit,
    r.central_life, r.scatter_factor, r.sigma, r.shape, a.reliability, a.confidence,
    r.achieved_confidence, r.n_failures, r.n_survivors, h.assessment_id, h.assessed_at, h.is_stale,
    r.note, h.superseded_at
FROM public.assessments h
JOIN assessment a ON a.id = h.assessment_id
JOIN noted_safe_life r ON r.assessment_id = a.id;

CREATE FUNCTION public.safe_lives_on(day date) RETURNS SETOF public.safe_life_history
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT * FROM public.safe_life_history WHERE assessment_id = ANY (ARRAY(
        SELECT max(id) FROM assessment WHERE assessed_at < day + 1 GROUP BY location_id));
END;


-- After a lapse, a row that would let the aircraft fly stands for the part that has lapsed.
CREATE VIEW public.latest_aircraft_status AS
SELECT s.fleet, s.location, c.tail,
    CASE WHEN x.date IS NULL THEN coalesce(r.state, 'unknown') ELSE 'exceeded' END AS state,
    r.flight_hours, r.equivalent_hours,
    CASE WHEN x.date IS NULL OR (x.serial, x.position)
        IS NOT DISTINCT FROM (r.serial, nullif(r.position, '')) THEN r.part_age END AS part_age,
    s.unit, r.severity, r.coverage,
    CASE WHEN x.date IS NULL THEN r.life_used ELSE greatest(r.life_used, 1) END AS life_used,
    CASE WHEN x.date IS NULL THEN r.remaining_flight_hours
        ELSE least(r.remaining_flight_hours, 0) END AS remaining_flight_hours,
    coalesce(x.date, r.limit_date) AS limit_date, r.failure_probability, r.characteristic_life,
    r.characteristic_life_lower, r.flight_hours_to_economic_limit,
    r.expected_details_beyond_limit,
    CASE WHEN x.date IS NOT NULL AND r.flight_hours_to_economic_limit >= 0 THEN 'safety'
        ELSE r.limited_by END AS limited_by, s.assessment_id, s.assessed_at,
    s.is_stale OR x.date IS NOT NULL AS is_stale,
    CASE WHEN x.date IS NOT NULL THEN concat_ws(' ', x.note, r.note)
        WHEN r.tail IS NULL THEN s.waiting ELSE r.note END AS note,
    CASE WHEN x.date IS NULL THEN r.serial ELSE x.serial END AS serial,
    CASE WHEN x.date IS NULL THEN r.position ELSE x.position END AS position,
    CASE WHEN x.date IS NULL THEN r.limit_source ELSE 'fixed' END AS limit_source,
    r.recent_severity, coalesce(x.limit_name, r.limit_name) AS limit_name,
    r.present_severity, r.present_severity_lower, r.present_severity_upper,
    CASE WHEN x.date IS NULL THEN r.limit_date_earliest END AS limit_date_earliest,
    CASE WHEN x.date IS NULL THEN r.limit_date_latest END AS limit_date_latest, r.usage_note
FROM latest_assessment s
JOIN aircraft c USING (fleet_id)
LEFT JOIN LATERAL (
    SELECT * FROM whole_aircraft_status
    WHERE location_id = s.location_id AND tail = c.tail LIMIT 1
) r ON true
LEFT JOIN aircraft_lapse x ON (x.location_id, x.tail) = (s.location_id, r.tail)
    AND r.state NOT IN ('cracked', 'exceeded');

-- A location of unknown state comes before those that are ok: it might be the one that limits.
-- The nearest limit need not be the one that is due soon, so the state is the worse of the two.
CREATE VIEW public.latest_aircraft_limits AS
SELECT DISTINCT ON (fleet, tail) fleet, location, tail,
    CASE WHEN status.state = 'ok' AND is_due THEN 'due_soon' ELSE status.state END AS state,
    flight_hours, equivalent_hours,
    part_age, unit, severity, coverage, life_used, remaining_flight_hours, limit_date,
    failure_probability, characteristic_life, characteristic_life_lower,
    flight_hours_to_economic_limit, expected_details_beyond_limit, limited_by, assessment_id,
    assessed_at, bool_or(is_stale) OVER same_aircraft AS is_stale,
    nullif(concat_ws(' ', note, CASE
        WHEN state <> 'unknown' AND bool_or(state = 'unknown') OVER same_aircraft
        THEN 'Another location has no known limit.' END, CASE
        WHEN state = 'ok' AND is_due THEN 'It is due soon at another location.' END), '') AS note,
    serial, position, limit_source, recent_severity, limit_name,
    present_severity, present_severity_lower, present_severity_upper,
    -- Another location may come first, so each end is the soonest of them all.
    CASE WHEN limit_date_earliest IS NOT NULL
        THEN min(coalesce(limit_date_earliest, limit_date)) OVER same_aircraft
        END AS limit_date_earliest,
    CASE WHEN limit_date_earliest IS NOT NULL
        THEN nullif(greatest(limit_date, min(CASE WHEN limit_date_earliest IS NULL THEN limit_date
            ELSE coalesce(limit_date_latest, 'infinity') END) OVER same_aircraft), 'infinity')
        END AS limit_date_latest,
    usage_note
FROM (
    SELECT *, min(remaining_flight_hours) FILTER (WHERE state = 'due_soon')
        OVER (PARTITION BY fleet, tail) AS first_due,
        bool_or(state = 'due_soon') OVER (PARTITION BY fleet, tail) AS is_due
    FROM public.latest_aircraft_status
) AS status
WINDOW same_aircraft AS (PARTITION BY fleet, tail)
ORDER BY fleet, tail,
    CASE WHEN state = 'cracked' THEN 0 WHEN state = 'exceeded' THEN 1
        WHEN remaining_flight_hours <= first_due OR state = 'due_soon' AND first_due IS NULL THEN 2
        WHEN state = 'unknown' THEN 3 ELSE 4 END,
    remaining_flight_hours, life_used DESC NULLS LAST, location;

CREATE VIEW public.aircraft_status_history AS
SELECT h.fleet, h.location, r.tail, r.state, r.life_used, r.remaining_flight_hours, r.limit_date,
    r.failure_probability, h.assessment_id, h.assessed_at, h.superseded_at, h.is_stale, h.note,
    r.tail_then
FROM public.assessments h JOIN aircraft_margin r USING (assessment_id);

CREATE FUNCTION public.aircraft_status_on(day date) RETURNS SETOF public.aircraft_status_history
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT * FROM public.aircraft_status_history WHERE assessment_id = ANY (ARRAY(
        SELECT max(id) FROM assessment WHERE assessed_at < day + 1 GROUP BY location_id));
END;


CREATE VIEW noted_forecast AS
SELECT assessment_id, model, reliability, expected_failures, failures_lower, failures_upper,
    failure_rate, rate_class, curve_flight_hours, curve_reliability, curve_expected_failures,
    curve_failures_lower, curve_failures_upper,
    coalesce(note, (SELECT result -> model ->> 0 FROM document_of
        WHERE assessment_id = r.assessment_id AND analysis = 'forecast_notes')) AS note
FROM fleet_forecast r;

CREATE VIEW public.latest_fleet_reliability AS
SELECT s.fleet, s.location, m.model, s.forecast_hours, r.reliability, r.expected_failures,
    r.failures_lower, r.failures_upper, s.confidence, r.failure_rate, r.rate_class,
    s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.model IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
CROSS JOIN unnest(ARRAY['pooled', 'hierarchical']) AS m (model)
LEFT JOIN LATERAL (
    SELECT * FROM noted_forecast WHERE assessment_id = s.assessment_id AND model = m.model LIMIT 1
) r ON true;

CREATE VIEW public.latest_failure_forecasts AS
SELECT s.fleet, s.location, r.model, p.flight_hours AS forecast_hours, p.reliability,
    p.expected_failures, p.failures_lower, p.failures_upper, s.confidence,
    s.assessment_id, s.assessed_at, s.is_stale, r.note
FROM latest_assessment s
JOIN noted_forecast r USING (assessment_id)
CROSS JOIN unnest(r.curve_flight_hours, r.curve_reliability, r.curve_expected_failures,
    r.curve_failures_lower, r.curve_failures_upper)
    AS p (flight_hours, reliability, expected_failures, failures_lower, failures_upper);


CREATE VIEW public.latest_economic_lives AS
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

CREATE VIEW public.latest_economic_curves AS
SELECT s.fleet, s.location, r.evidence, p.age, s.unit, p.exceedance_probability,
    p.life_gain_ratio, p.cost_ratio, s.assessment_id, s.assessed_at, s.is_stale, r.note
FROM latest_assessment s
JOIN document_of e ON e.assessment_id = s.assessment_id AND e.analysis = 'economy'
CROSS JOIN jsonb_to_recordset(e.result -> 'lives') AS r (evidence text, curve jsonb, note text)
CROSS JOIN jsonb_to_recordset(r.curve)
    AS p (age float8, exceedance_probability float8, life_gain_ratio float8, cost_ratio float8);

CREATE VIEW public.latest_inspection_plans AS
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


CREATE VIEW public.assessment_status AS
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

CREATE VIEW public.events AS
SELECT e.id AS event_id, a.assessed_at AS occurred_at, f.name AS fleet, l.name AS location, e.tail,
    e.kind, e.message, e.assessment_id
FROM event e
JOIN assessment a ON a.id = e.assessment_id
JOIN location l ON l.id = a.location_id
JOIN fleet f ON f.id = l.fleet_id;
