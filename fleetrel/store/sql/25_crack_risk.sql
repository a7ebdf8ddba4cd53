-- The views of crack risk.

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

COMMENT ON VIEW public.latest_aircraft_risk IS
    'A row per part in service at each location with risk settings, by its logged inspections.';
COMMENT ON VIEW public.latest_location_risk IS
    'A row per location with risk settings: its limits, intervals, and what findings say of its flaws.';
COMMENT ON VIEW public.latest_risk_curves IS
    'Risk against age for a notional part: a row per location, curve and age.';
COMMENT ON VIEW public.latest_risk_inspections IS
    'A row per inspection of each schedule. One that no schedule can meet is a row with the reason.';

INSERT INTO column_meaning (name, meaning) VALUES
('latest_aircraft_risk.serial', 'Serial number of the part, if an installation names it.'),
('latest_aircraft_risk.position', 'Its position; NULL where the location has one part.'),
('sfpof', 'Single-flight probability of failure of the flight that ends at this age.'),
('latest_aircraft_risk.sfpof', 'Probability that the part fails on its next flight.'),
('definition', 'Definition of that probability: lincoln or conditional.'),
('fracture_share', 'Share of the risk that is a stress above the residual strength.'),
('critical_size_share', 'Share of the risk that is a crack reaching the critical size.'),
('max_risk', 'The highest probability allowed for one flight.'),
('risk_limit_age', 'Last age that the part may fly to with no further inspection, in unit.'),
('flight_hours_to_risk_limit', 'Flight hours until then; negative past it.'),
('risk_limit_date', 'Its date, at the aircraft''s recent pace.'),

('uninspected_limit_age', 'Last age within max_risk for a part that is never inspected, in unit.'),
('planned_limit_age', 'The same with the planned inspections, in unit.'),
('service_life', 'Age that the schedule has to reach, in unit.'),
('fewest_inspections', 'Fewest inspections that hold max_risk to that age; NULL if none do.'),
('latest_location_risk.first_inspection', 'Half the growth time from the assumed flaw to the critical size, in unit.'),
('latest_location_risk.repeat_interval', 'Half the growth time from the detectable size to the critical size, in unit.'),
('cracks_found', 'Number of details found cracked for the first time.'),
('cracks_expected', 'The number that the flaw distribution as set predicts.'),
('flaw_factor', 'Factor on the initial flaw''s scale that governs; 1 unless findings contradict it.'),
('flaw_factor_lower', 'Lower end of the interval that the findings give for that factor.'),
('flaw_factor_upper', 'Upper end of that interval.'),

('curve', 'planned (with the planned inspections) or uninspected.'),
('latest_risk_curves.age', 'Age of the part, in unit.'),
('schedule', 'planned (as set), or fewest (the fewest that hold max_risk to the service life).'),
('crack_probability', 'Probability of finding a crack at one detail.'),
('expected_cracks', 'Expected number of cracks found in one part.'),
('sfpof_before', 'Risk of the flight before the inspection.'),
('sfpof_after', 'Risk of the flight after it.');
