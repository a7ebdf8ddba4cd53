-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.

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
    SELECT * FROM safe_life WHERE assessment_id = s.assessment_id AND method = m.method LIMIT 1
) r ON true
WHERE m.method <> 'factored' OR r.method IS NOT NULL OR s.settings ? 'required_factor';

CREATE OR REPLACE VIEW public.latest_aircraft_status AS
SELECT s.fleet, s.location, c.tail, coalesce(r.state, 'unknown') AS state, r.flight_hours,
    r.equivalent_hours, r.part_age, s.unit, r.severity, r.coverage, r.life_used,
    r.remaining_flight_hours, r.limit_date, r.failure_probability, r.characteristic_life,
    r.characteristic_life_lower, r.flight_hours_to_economic_limit,
    r.expected_details_beyond_limit, r.limited_by, s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.tail IS NULL THEN s.waiting ELSE r.note END AS note,
    r.serial, r.position, r.limit_source, r.recent_severity, r.limit_name
FROM latest_assessment s
JOIN aircraft c USING (fleet_id)
LEFT JOIN LATERAL (
    SELECT * FROM aircraft_status WHERE location_id = s.location_id AND tail = c.tail LIMIT 1
) r ON true;

CREATE OR REPLACE VIEW public.latest_aircraft_limits AS
SELECT DISTINCT ON (fleet, tail) fleet, location, tail, state, flight_hours, equivalent_hours,
    part_age, unit, severity, coverage, life_used, remaining_flight_hours, limit_date,
    failure_probability, characteristic_life, characteristic_life_lower,
    flight_hours_to_economic_limit, expected_details_beyond_limit, limited_by, assessment_id,
    assessed_at, bool_or(is_stale) OVER same_aircraft AS is_stale,
    nullif(concat_ws(' ', note, CASE
        WHEN state <> 'unknown' AND bool_or(state = 'unknown') OVER same_aircraft
        THEN 'Another location has no known limit.' END), '') AS note,
    serial, position, limit_source, recent_severity, limit_name
FROM (
    SELECT *, min(remaining_flight_hours) FILTER (WHERE state = 'due_soon')
        OVER (PARTITION BY fleet, tail) AS first_due
    FROM public.latest_aircraft_status
) AS status
WINDOW same_aircraft AS (PARTITION BY fleet, tail)
ORDER BY fleet, tail,
    CASE WHEN state = 'cracked' THEN 0 WHEN state = 'exceeded' THEN 1
        WHEN remaining_flight_hours <= first_due OR state = 'due_soon' AND first_due IS NULL THEN 2
        WHEN state = 'unknown' THEN 3 ELSE 4 END,
    remaining_flight_hours, life_used DESC NULLS LAST, location;

CREATE OR REPLACE VIEW public.aircraft_status_history AS
SELECT h.fleet, h.location, coalesce(renamed.tail, r.tail) AS tail, r.state, r.life_used,
    r.remaining_flight_hours, r.limit_date, r.failure_probability, h.assessment_id, h.assessed_at,
    h.superseded_at, h.is_stale, h.note, r.tail AS tail_then
FROM public.assessments h
JOIN aircraft_history a USING (assessment_id)
CROSS JOIN unnest(a.tail, a.state, a.life_used, a.remaining_flight_hours, a.limit_date,
    a.failure_probability)
    AS r (tail, state, life_used, remaining_flight_hours, limit_date, failure_probability)
LEFT JOIN (
    SELECT f.name AS fleet, t.tail AS former_tail, c.tail,
        lag(t.renamed_at, 1, '-infinity') OVER in_turn AS taken_after,
        CASE WHEN lead(t.renamed_at) OVER in_turn IS NULL AND NOT EXISTS (
                SELECT FROM aircraft WHERE fleet_id = t.fleet_id AND tail = t.tail)
            THEN 'infinity' ELSE t.renamed_at END AS held_until
    FROM former_tail t JOIN aircraft c ON c.id = t.aircraft_id JOIN fleet f ON f.id = t.fleet_id
    WINDOW in_turn AS (PARTITION BY t.fleet_id, t.tail ORDER BY t.renamed_at)
) renamed ON (renamed.fleet, renamed.former_tail) = (h.fleet, r.tail)
    AND h.assessed_at > renamed.taken_after AND h.assessed_at <= renamed.held_until;

CREATE FUNCTION public.aircraft_status_on(day date) RETURNS SETOF public.aircraft_status_history
LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT * FROM public.aircraft_status_history WHERE assessment_id = ANY (ARRAY(
        SELECT max(id) FROM assessment WHERE assessed_at < day + 1 GROUP BY location_id));
END;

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

CREATE FUNCTION sign_decision() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    NEW.decided_at := now();
    NEW.decided_by := acting_user();
    NEW.client := current_setting('application_name');
    IF NEW.kind = 'exclude' THEN
        NEW.excluded := records_to_exclude(NEW.location_id, NEW.aircraft_id, NEW.date, NEW.article);
    END IF;
    INSERT INTO pending_change (fleet_id, location_id) VALUES (NEW.fleet_id, NEW.location_id);
    NOTIFY fleetrel_changes;
    RETURN NEW;
END $$;

CREATE FUNCTION records_to_exclude(at_location integer, of_aircraft integer, day date, name text)
RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT coalesce(
        (SELECT jsonb_agg(
                jsonb_build_array(position, detail, result, flight_hours, flights, crack_mm)
                ORDER BY position COLLATE "C", detail)
            FROM fleetrel_store.finding
            WHERE (location_id, aircraft_id, date) = (at_location, of_aircraft, day)),
        (SELECT jsonb_build_array(outcome, hours, flights, damage)
            FROM fleetrel_store.test_article WHERE (location_id, article) = (at_location, name)))
$$;

CREATE VIEW decision_state AS
SELECT d.*, a.tail, w.id AS withdrawn_by,
    CASE WHEN w.id IS NOT NULL THEN 'withdrawn'
        WHEN d.kind = 'exclude' AND d.excluded IS DISTINCT FROM
            records_to_exclude(d.location_id, d.aircraft_id, d.date, d.article) THEN 'lapsed'
        WHEN d.kind = 'approve' AND EXISTS (
            SELECT FROM decision later
            WHERE later.kind = 'approve' AND later.location_id = d.location_id AND later.id > d.id
                AND NOT EXISTS (SELECT FROM decision WHERE withdraws = later.id)) THEN 'superseded'
        ELSE 'in_force' END AS state
FROM decision d
LEFT JOIN decision w ON w.withdraws = d.id
LEFT JOIN aircraft a ON a.id = d.aircraft_id;

CREATE VIEW doubt AS
SELECT s.fleet_id, s.fleet, s.location, r.*, s.assessment_id, s.assessed_at, s.is_stale
FROM latest_assessment s
JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'doubts'
CROSS JOIN jsonb_to_recordset(d.result) AS r (doubt text, tail text, code text, message text,
    assumed text, to_settle text, can_be_confirmed boolean, is_confirmed boolean);

CREATE VIEW public.latest_doubts AS
SELECT fleet, location, doubt, tail, code, message, assumed, to_settle, can_be_confirmed,
    assessment_id, assessed_at, is_stale, NULL::text AS note
FROM doubt WHERE NOT is_confirmed;

CREATE VIEW public.decisions AS
SELECT d.id AS decision_id, f.name AS fleet, l.name AS location, d.kind, d.subject, d.reason,
    d.decided_by, d.client, d.decided_at,
    CASE WHEN d.state = 'in_force' AND d.kind = 'confirm' AND (d.fleet_id, d.doubt) NOT IN (
        SELECT fleet_id, doubt FROM doubt) THEN 'lapsed' ELSE d.state END AS state,
    d.doubt, d.tail, d.date, d.article, d.life, d.unit, d.withdraws, d.withdrawn_by
FROM decision_state d
JOIN fleet f ON f.id = d.fleet_id
LEFT JOIN location l ON l.id = d.location_id;

CREATE VIEW public.latest_limits AS
SELECT s.fleet, s.location, coalesce(r.source, 'computed') AS source,
    coalesce(r.name, s.governing) AS name, r.value, coalesce(r.unit, s.unit) AS unit, r.reference,
    s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN d.result IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
LEFT JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'limits'
LEFT JOIN jsonb_to_recordset(d.result)
    AS r (source text, name text, value float8, unit text, reference text, note text) ON true;

CREATE VIEW public.latest_part_status AS
SELECT s.fleet, s.location, r.serial, r.part_number, r.tail, nullif(r.position, '') AS position,
    r.state, r.part_age, s.unit, r.part_hours, r.life_used, r.remaining_flight_hours, r.limit_date,
    r.limit_source, r.limit_name, r.modifications, s.assessment_id, s.assessed_at, s.is_stale, r.note
FROM latest_assessment s
JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'parts'
CROSS JOIN jsonb_to_recordset(d.result) AS r (serial text, part_number text, tail text,
    position text, state text, part_age float8, part_hours float8, life_used float8,
    remaining_flight_hours float8, limit_date date, limit_source text, limit_name text,
    modifications text[], note text)
UNION ALL
SELECT fleet, location, NULL, NULL, tail, NULL, state, part_age, unit, NULL, life_used,
    remaining_flight_hours, limit_date, limit_source, limit_name, '{}', assessment_id, assessed_at,
    is_stale, note
FROM public.latest_aircraft_status a
WHERE NOT EXISTS (
    SELECT FROM assessment_document WHERE assessment_id = a.assessment_id AND analysis = 'parts');

CREATE VIEW public.latest_modifications AS
SELECT s.fleet, s.location, r.*, s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN r.damage_factor IS NULL THEN 'The settings have no modification of this name.'
        WHEN r.tested_damage_factor IS NULL THEN 'No pair of tests is evidence for its factor.'
        WHEN r.damage_factor < r.tested_damage_factor
        THEN 'It is credited with more than its tests show.' END AS note
FROM latest_assessment s
JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'modifications'
CROSS JOIN jsonb_to_recordset(d.result) AS r (name text, age_retained float8, damage_factor float8,
    parts integer, articles text[], tested_damage_factor float8);

CREATE VIEW public.latest_aircraft_risk AS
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
JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'part_risks'
CROSS JOIN jsonb_to_recordset(d.result) AS r (tail text, serial text, position text, risk jsonb,
    flight_hours_to_risk_limit float8, risk_limit_date date, note text)
WHERE r.tail IS NOT NULL
UNION ALL
-- An aircraft that is waiting for its first result is a row of NULLs, and not a missing row.
SELECT s.fleet, s.location, c.tail, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, s.unit, NULL,
    NULL, s.assessment_id, s.assessed_at, s.is_stale, s.waiting
FROM latest_assessment s JOIN aircraft c USING (fleet_id)
WHERE jsonb_typeof(s.settings -> 'risk') = 'object' AND s.is_stale AND NOT (
    EXISTS (SELECT FROM aircraft_status WHERE location_id = s.location_id AND tail = c.tail)
    AND EXISTS (SELECT FROM assessment_document
        WHERE assessment_id = s.assessment_id AND analysis = 'part_risks'));

CREATE VIEW location_risk AS
SELECT s.fleet, s.location, s.unit, s.assessment_id, s.assessed_at, s.is_stale, r.*,
    (SELECT string_agg(pair ->> 1, ' ') FROM jsonb_array_elements(r.notes) AS pair) AS note
FROM latest_assessment s
JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'crack_risk'
CROSS JOIN jsonb_to_record(d.result) AS r (definition text, max_risk float8, flaw_factor float8,
    curve jsonb, uninspected_curve jsonb, limit_age float8, uninspected_limit_age float8,
    inspections jsonb, schedule jsonb, intervals jsonb, notes jsonb);

CREATE VIEW public.latest_location_risk AS
SELECT r.fleet, r.location, r.definition, r.max_risk, r.uninspected_limit_age,
    r.limit_age AS planned_limit_age, r.unit,
    (r.schedule ->> 'service_life')::float8 AS service_life,
    jsonb_array_length(nullif(r.schedule -> 'inspections', 'null')) AS fewest_inspections,
    (r.intervals ->> 'first_inspection')::float8 AS first_inspection,
    (r.intervals ->> 'repeat_interval')::float8 AS repeat_interval,
    u.cracks_found, u.cracks_expected, r.flaw_factor, u.factor_lower AS flaw_factor_lower,
    u.factor_upper AS flaw_factor_upper, r.assessment_id, r.assessed_at, r.is_stale,
    nullif(concat_ws(' ', r.note, r.schedule #>> '{note,1}', (
        SELECT string_agg(pair ->> 1, ' ')
        FROM jsonb_array_elements((r.intervals -> 'notes') || u.notes) AS pair)), '') AS note
FROM location_risk r
JOIN document_of d ON d.assessment_id = r.assessment_id AND d.analysis = 'flaw_update'
CROSS JOIN jsonb_to_record(d.result) AS u (cracks_found integer, cracks_expected float8,
    factor_lower float8, factor_upper float8, notes jsonb);

CREATE VIEW public.latest_risk_curves AS
SELECT r.fleet, r.location, c.name AS curve, p.age, r.unit, p.sfpof, r.definition, p.fracture_share,
    p.critical_size_share, r.max_risk, r.assessment_id, r.assessed_at, r.is_stale, r.note
FROM location_risk r
CROSS JOIN LATERAL (VALUES ('planned', r.curve), ('uninspected', r.uninspected_curve))
    AS c (name, points)
CROSS JOIN jsonb_to_recordset(c.points)
    AS p (age float8, sfpof float8, fracture_share float8, critical_size_share float8);

CREATE VIEW public.latest_risk_inspections AS
SELECT r.fleet, r.location, c.name AS schedule, p.age, r.unit, p.crack_probability,
    p.expected_cracks, p.sfpof_before, p.sfpof_after, r.definition,
    r.assessment_id, r.assessed_at, r.is_stale, c.note
FROM location_risk r
CROSS JOIN LATERAL (VALUES
    ('planned', r.inspections, NULL),
    ('fewest', nullif(r.schedule -> 'inspections', 'null'), r.schedule #>> '{note,1}')
) AS c (name, inspections, note)
LEFT JOIN jsonb_to_recordset(c.inspections) AS p (age float8, crack_probability float8,
    expected_cracks float8, sfpof_before float8, sfpof_after float8) ON true
WHERE p.age IS NOT NULL OR c.note IS NOT NULL;
CREATE TRIGGER immutable BEFORE UPDATE ON fleetrel_store.decision FOR EACH STATEMENT EXECUTE FUNCTION fleetrel_store.refuse('a decision is never changed: withdraw it');
CREATE TRIGGER sign_decision BEFORE INSERT ON fleetrel_store.decision FOR EACH ROW EXECUTE FUNCTION fleetrel_store.sign_decision();
REVOKE EXECUTE ON FUNCTION fleetrel_store.sign_decision() FROM PUBLIC;
COMMENT ON COLUMN public.aircraft_status_history.life_used IS 'The greatest share used of any limit; 1 is at the limit.';
COMMENT ON COLUMN public.aircraft_status_history.remaining_flight_hours IS 'Flight hours to the nearest limit, at the greater of the two severities. Negative past it; at most 0 when cracked.';
COMMENT ON COLUMN public.aircraft_status_history.tail IS 'The aircraft''s tail today.';
COMMENT ON COLUMN public.aircraft_status_history.tail_then IS 'Its tail at the time of the assessment.';
COMMENT ON COLUMN public.decisions.article IS 'The excluded test article.';
COMMENT ON COLUMN public.decisions.client IS 'The program, by its own account; fleetrel adds the login name.';
COMMENT ON COLUMN public.decisions.date IS 'Date of the excluded finding.';
COMMENT ON COLUMN public.decisions.decided_at IS 'When it was decided.';
COMMENT ON COLUMN public.decisions.decided_by IS 'The database user.';
COMMENT ON COLUMN public.decisions.decision_id IS 'Number of the decision.';
COMMENT ON COLUMN public.decisions.doubt IS 'Short key of the doubt. It lasts while the record is unchanged.';
COMMENT ON COLUMN public.decisions.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.decisions.kind IS 'confirm, exclude, approve or withdraw.';
COMMENT ON COLUMN public.decisions.life IS 'The approved life, in unit.';
COMMENT ON COLUMN public.decisions.location IS 'Name of the location; NULL for a confirmation, which holds at all of them.';
COMMENT ON COLUMN public.decisions.reason IS 'The engineer''s reason.';
COMMENT ON COLUMN public.decisions.state IS 'in_force, withdrawn, superseded by a later approval, or lapsed as its record changed.';
COMMENT ON COLUMN public.decisions.subject IS 'What was decided on, in words.';
COMMENT ON COLUMN public.decisions.tail IS 'The aircraft whose finding is excluded.';
COMMENT ON COLUMN public.decisions.unit IS 'Unit of lives and ages: flight_hours, equivalent_hours or flights.';
COMMENT ON COLUMN public.decisions.withdrawn_by IS 'The decision that withdrew this one.';
COMMENT ON COLUMN public.decisions.withdraws IS 'The decision that this one withdraws.';
COMMENT ON COLUMN public.events.kind IS 'life_dropped, due_soon, exceeded, cracked, unknown, inspection_overdue, doubt, below_approved or cleared.';
COMMENT ON COLUMN public.latest_aircraft_limits."position" IS 'Position of that part; NULL where the location has one part.';
COMMENT ON COLUMN public.latest_aircraft_limits.life_used IS 'The greatest share used of any limit; 1 is at the limit.';
COMMENT ON COLUMN public.latest_aircraft_limits.limit_name IS 'Its name in latest_limits.';
COMMENT ON COLUMN public.latest_aircraft_limits.limit_source IS 'Source of the limit that binds: computed, approved, fixed or risk.';
COMMENT ON COLUMN public.latest_aircraft_limits.recent_severity IS 'The severity of its last year of flying, as far as it is believed.';
COMMENT ON COLUMN public.latest_aircraft_limits.remaining_flight_hours IS 'Flight hours to the nearest limit, at the greater of the two severities. Negative past it; at most 0 when cracked.';
COMMENT ON COLUMN public.latest_aircraft_limits.serial IS 'Serial number of its worst part, if an installation names it.';
COMMENT ON COLUMN public.latest_aircraft_risk."position" IS 'Its position; NULL where the location has one part.';
COMMENT ON COLUMN public.latest_aircraft_risk.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_aircraft_risk.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_aircraft_risk.critical_size_share IS 'Share of the risk that is a crack reaching the critical size.';
COMMENT ON COLUMN public.latest_aircraft_risk.definition IS 'Definition of that probability: lincoln or conditional.';
COMMENT ON COLUMN public.latest_aircraft_risk.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_aircraft_risk.flight_hours_to_risk_limit IS 'Flight hours until then; negative past it.';
COMMENT ON COLUMN public.latest_aircraft_risk.fracture_share IS 'Share of the risk that is a stress above the residual strength.';
COMMENT ON COLUMN public.latest_aircraft_risk.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_aircraft_risk.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_aircraft_risk.max_risk IS 'The highest probability allowed for one flight.';
COMMENT ON COLUMN public.latest_aircraft_risk.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_aircraft_risk.risk_limit_age IS 'Last age that the part may fly to with no further inspection, in unit.';
COMMENT ON COLUMN public.latest_aircraft_risk.risk_limit_date IS 'Its date, at the aircraft''s recent pace.';
COMMENT ON COLUMN public.latest_aircraft_risk.serial IS 'Serial number of the part, if an installation names it.';
COMMENT ON COLUMN public.latest_aircraft_risk.sfpof IS 'Probability that the part fails on its next flight.';
COMMENT ON COLUMN public.latest_aircraft_risk.tail IS 'Tail number, as text.';
COMMENT ON COLUMN public.latest_aircraft_risk.unit IS 'Unit of lives and ages: flight_hours, equivalent_hours or flights.';
COMMENT ON COLUMN public.latest_aircraft_status."position" IS 'Position of that part; NULL where the location has one part.';
COMMENT ON COLUMN public.latest_aircraft_status.life_used IS 'The greatest share used of any limit; 1 is at the limit.';
COMMENT ON COLUMN public.latest_aircraft_status.limit_name IS 'Its name in latest_limits.';
COMMENT ON COLUMN public.latest_aircraft_status.limit_source IS 'Source of the limit that binds: computed, approved, fixed or risk.';
COMMENT ON COLUMN public.latest_aircraft_status.recent_severity IS 'The severity of its last year of flying, as far as it is believed.';
COMMENT ON COLUMN public.latest_aircraft_status.remaining_flight_hours IS 'Flight hours to the nearest limit, at the greater of the two severities. Negative past it; at most 0 when cracked.';
COMMENT ON COLUMN public.latest_aircraft_status.serial IS 'Serial number of its worst part, if an installation names it.';
COMMENT ON COLUMN public.latest_doubts.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_doubts.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_doubts.assumed IS 'What is assumed meanwhile.';
COMMENT ON COLUMN public.latest_doubts.can_be_confirmed IS 'False if only a correction settles it.';
COMMENT ON COLUMN public.latest_doubts.code IS 'Kind of doubt.';
COMMENT ON COLUMN public.latest_doubts.doubt IS 'Short key of the doubt. It lasts while the record is unchanged.';
COMMENT ON COLUMN public.latest_doubts.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_doubts.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_doubts.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_doubts.message IS 'What is odd.';
COMMENT ON COLUMN public.latest_doubts.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_doubts.tail IS 'The aircraft in doubt; NULL for a doubt about the whole location.';
COMMENT ON COLUMN public.latest_doubts.to_settle IS 'How to settle it.';
COMMENT ON COLUMN public.latest_limits.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_limits.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_limits.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_limits.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_limits.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_limits.name IS 'The governing method, or the name of the limit.';
COMMENT ON COLUMN public.latest_limits.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_limits.reference IS 'The document or decision that sets it.';
COMMENT ON COLUMN public.latest_limits.source IS 'computed, approved, fixed or risk.';
COMMENT ON COLUMN public.latest_limits.unit IS 'flight_hours, equivalent_hours, flights or years.';
COMMENT ON COLUMN public.latest_limits.value IS 'The limit, in unit. NULL if it applies and is not known.';
COMMENT ON COLUMN public.latest_location_risk.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_location_risk.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_location_risk.cracks_expected IS 'The number that the flaw distribution as set predicts.';
COMMENT ON COLUMN public.latest_location_risk.cracks_found IS 'Number of details found cracked for the first time.';
COMMENT ON COLUMN public.latest_location_risk.definition IS 'Definition of that probability: lincoln or conditional.';
COMMENT ON COLUMN public.latest_location_risk.fewest_inspections IS 'Fewest inspections that hold max_risk to that age; NULL if none do.';
COMMENT ON COLUMN public.latest_location_risk.first_inspection IS 'Half the growth time from the assumed flaw to the critical size, in unit.';
COMMENT ON COLUMN public.latest_location_risk.flaw_factor IS 'Factor on the initial flaw''s scale that governs; 1 unless findings contradict it.';
COMMENT ON COLUMN public.latest_location_risk.flaw_factor_lower IS 'Lower end of the interval that the findings give for that factor.';
COMMENT ON COLUMN public.latest_location_risk.flaw_factor_upper IS 'Upper end of that interval.';
COMMENT ON COLUMN public.latest_location_risk.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_location_risk.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_location_risk.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_location_risk.max_risk IS 'The highest probability allowed for one flight.';
COMMENT ON COLUMN public.latest_location_risk.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_location_risk.planned_limit_age IS 'The same with the planned inspections, in unit.';
COMMENT ON COLUMN public.latest_location_risk.repeat_interval IS 'Half the growth time from the detectable size to the critical size, in unit.';
COMMENT ON COLUMN public.latest_location_risk.service_life IS 'Age that the schedule has to reach, in unit.';
COMMENT ON COLUMN public.latest_location_risk.uninspected_limit_age IS 'Last age within max_risk for a part that is never inspected, in unit.';
COMMENT ON COLUMN public.latest_location_risk.unit IS 'Unit of lives and ages: flight_hours, equivalent_hours or flights.';
COMMENT ON COLUMN public.latest_modifications.age_retained IS 'Share of its age that a part keeps, as set.';
COMMENT ON COLUMN public.latest_modifications.articles IS 'The test articles of this configuration.';
COMMENT ON COLUMN public.latest_modifications.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_modifications.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_modifications.damage_factor IS 'Rate at which later flying ages it, as set; no unit.';
COMMENT ON COLUMN public.latest_modifications.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_modifications.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_modifications.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_modifications.name IS 'Name of the modification, or configuration of the test articles.';
COMMENT ON COLUMN public.latest_modifications.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_modifications.parts IS 'Number of parts that have had it.';
COMMENT ON COLUMN public.latest_modifications.tested_damage_factor IS 'Geometric mean life of the failed baseline tests over that of these articles; no unit.';
COMMENT ON COLUMN public.latest_part_status."position" IS 'Its position; NULL on the shelf, or where the location has one part.';
COMMENT ON COLUMN public.latest_part_status.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_part_status.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_part_status.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_part_status.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_part_status.life_used IS 'The greatest share used of any limit; 1 is at the limit.';
COMMENT ON COLUMN public.latest_part_status.limit_date IS 'Date of the limit, at the pace of the year up to its last usage record.';
COMMENT ON COLUMN public.latest_part_status.limit_name IS 'Its name in latest_limits.';
COMMENT ON COLUMN public.latest_part_status.limit_source IS 'Source of the limit that binds: computed, approved, fixed or risk.';
COMMENT ON COLUMN public.latest_part_status.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_part_status.modifications IS 'Names of the modifications that it has had.';
COMMENT ON COLUMN public.latest_part_status.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_part_status.part_age IS 'Charged age of the part, in unit.';
COMMENT ON COLUMN public.latest_part_status.part_hours IS 'The part''s own flight hours. NULL if unknown, or if the location has no serials or positions.';
COMMENT ON COLUMN public.latest_part_status.part_number IS 'Part number, as its latest installation gives it.';
COMMENT ON COLUMN public.latest_part_status.remaining_flight_hours IS 'Flight hours to the nearest limit, at the greater of the two severities. Negative past it; at most 0 when cracked.';
COMMENT ON COLUMN public.latest_part_status.serial IS 'Serial number; NULL for a part that no installation names.';
COMMENT ON COLUMN public.latest_part_status.state IS 'ok, due_soon, exceeded, cracked, retired or unknown.';
COMMENT ON COLUMN public.latest_part_status.tail IS 'The aircraft that carries it; NULL on the shelf.';
COMMENT ON COLUMN public.latest_part_status.unit IS 'Unit of lives and ages: flight_hours, equivalent_hours or flights.';
COMMENT ON COLUMN public.latest_risk_curves.age IS 'Age of the part, in unit.';
COMMENT ON COLUMN public.latest_risk_curves.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_risk_curves.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_risk_curves.critical_size_share IS 'Share of the risk that is a crack reaching the critical size.';
COMMENT ON COLUMN public.latest_risk_curves.curve IS 'planned (with the planned inspections) or uninspected.';
COMMENT ON COLUMN public.latest_risk_curves.definition IS 'Definition of that probability: lincoln or conditional.';
COMMENT ON COLUMN public.latest_risk_curves.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_risk_curves.fracture_share IS 'Share of the risk that is a stress above the residual strength.';
COMMENT ON COLUMN public.latest_risk_curves.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_risk_curves.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_risk_curves.max_risk IS 'The highest probability allowed for one flight.';
COMMENT ON COLUMN public.latest_risk_curves.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_risk_curves.sfpof IS 'Single-flight probability of failure of the flight that ends at this age.';
COMMENT ON COLUMN public.latest_risk_curves.unit IS 'Unit of lives and ages: flight_hours, equivalent_hours or flights.';
COMMENT ON COLUMN public.latest_risk_inspections.age IS 'Age at the inspection, in unit.';
COMMENT ON COLUMN public.latest_risk_inspections.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_risk_inspections.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_risk_inspections.crack_probability IS 'Probability of finding a crack at one detail.';
COMMENT ON COLUMN public.latest_risk_inspections.definition IS 'Definition of that probability: lincoln or conditional.';
COMMENT ON COLUMN public.latest_risk_inspections.expected_cracks IS 'Expected number of cracks found in one part.';
COMMENT ON COLUMN public.latest_risk_inspections.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_risk_inspections.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_risk_inspections.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_risk_inspections.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_risk_inspections.schedule IS 'planned (as set), or fewest (the fewest that hold max_risk to the service life).';
COMMENT ON COLUMN public.latest_risk_inspections.sfpof_after IS 'Risk of the flight after it.';
COMMENT ON COLUMN public.latest_risk_inspections.sfpof_before IS 'Risk of the flight before the inspection.';
COMMENT ON COLUMN public.latest_risk_inspections.unit IS 'Unit of lives and ages: flight_hours, equivalent_hours or flights.';
COMMENT ON COLUMN public.latest_safe_lives.life_without_exclusions IS 'On the governing row, the governing life if nothing were excluded from the fit; NULL if nothing is.';
COMMENT ON FUNCTION public.aircraft_status_on(date) IS 'The rows of aircraft_status_history that were in force at the end of a day.';
COMMENT ON VIEW public.decisions IS 'A row per confirmation, exclusion, approval or withdrawal: who decided what, when and why.';
COMMENT ON VIEW public.events IS 'A row per turn for the worse, and per alarm that has cleared. Each is also sent, as JSON, to LISTEN fleetrel_events.';
COMMENT ON VIEW public.latest_aircraft_risk IS 'A row per part in service at each location with risk settings, by its logged inspections.';
COMMENT ON VIEW public.latest_aircraft_status IS 'A row per location and aircraft: its worst part, under that part''s nearest limit.';
COMMENT ON VIEW public.latest_doubts IS 'A row per open doubt and location. Until it is settled, the worse reading governs.';
COMMENT ON VIEW public.latest_limits IS 'A row per limit of a location, and per unit of a fixed one. The first that is reached binds.';
COMMENT ON VIEW public.latest_location_risk IS 'A row per location with risk settings: its limits, intervals, and what findings say of its flaws.';
COMMENT ON VIEW public.latest_modifications IS 'A row per modification or tested configuration: its credit, and the evidence for it.';
COMMENT ON VIEW public.latest_part_status IS 'A row per part that is fitted, and per serialised part that is not.';
COMMENT ON VIEW public.latest_risk_curves IS 'Risk against age for a notional part: a row per location, curve and age.';
COMMENT ON VIEW public.latest_risk_inspections IS 'A row per inspection of each schedule. One that no schedule can meet is a row with the reason.';
