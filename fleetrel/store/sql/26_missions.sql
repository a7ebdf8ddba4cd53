-- The view of the missions' severities.

CREATE VIEW public.latest_mission_severities AS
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

COMMENT ON VIEW public.latest_mission_severities IS
    'A row per location and logged mission. The basis flight_hours has none: every severity is 1.';

INSERT INTO column_meaning (name, meaning) VALUES
('latest_mission_severities.mission', 'The mission, as usage_records has it.'),
('latest_mission_severities.severity', 'Mean age per flight hour of this mission on an average aircraft of the fleet, in unit per hour.'),
('severity_lower', 'Lower end of its central interval at the location''s confidence.'),
('severity_upper', 'Upper end of that interval.'),
('recorded_severity', 'Its age over its measured hours as written, with no allowance for who flew it, gaps or doubts.'),
('latest_mission_severities.flight_hours', 'Hours that the fleet has flown on it.'),
('latest_mission_severities.measured_hours', 'Those of them with damage (or flights) recorded.'),
('latest_mission_severities.aircraft', 'Number of aircraft that have flown it.');
