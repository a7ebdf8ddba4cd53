-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.

CREATE VIEW public.latest_mission_severities AS
SELECT s.fleet, s.location, r.mission, r.severity, r.severity_lower, r.severity_upper, s.unit,
    s.confidence, r.recorded_severity, r.flight_hours, r.measured_hours, r.aircraft,
    s.assessment_id, s.assessed_at, s.is_stale,
    CASE WHEN s.assessment_id IS NULL THEN s.waiting ELSE r.note END AS note
FROM latest_assessment s
LEFT JOIN document_of d ON d.assessment_id = s.assessment_id AND d.analysis = 'missions'
LEFT JOIN jsonb_to_recordset(d.result) AS r (mission text, severity float8, severity_lower float8,
    severity_upper float8, recorded_severity float8, flight_hours float8, measured_hours float8,
    aircraft integer, note text) ON true
WHERE d.result IS NOT NULL OR s.assessment_id IS NULL;
COMMENT ON COLUMN public.latest_mission_severities.aircraft IS 'Number of aircraft that have flown it.';
COMMENT ON COLUMN public.latest_mission_severities.assessed_at IS 'When that assessment was stored.';
COMMENT ON COLUMN public.latest_mission_severities.assessment_id IS 'The assessment that gave this row; see fleetrel explain.';
COMMENT ON COLUMN public.latest_mission_severities.confidence IS 'Confidence asked for, as a fraction; also that of intervals.';
COMMENT ON COLUMN public.latest_mission_severities.fleet IS 'Name of the fleet.';
COMMENT ON COLUMN public.latest_mission_severities.flight_hours IS 'Hours that the fleet has flown on it.';
COMMENT ON COLUMN public.latest_mission_severities.is_stale IS 'True when a change is not yet in this row.';
COMMENT ON COLUMN public.latest_mission_severities.location IS 'Name of the fatigue-critical location.';
COMMENT ON COLUMN public.latest_mission_severities.measured_hours IS 'Those of them with damage (or flights) recorded.';
COMMENT ON COLUMN public.latest_mission_severities.mission IS 'Name of the mission. Names that differ only by case are one.';
COMMENT ON COLUMN public.latest_mission_severities.note IS 'Warnings, and why a number is NULL.';
COMMENT ON COLUMN public.latest_mission_severities.recorded_severity IS 'Its age over its measured hours as written, with no allowance for who flew it, gaps or doubts.';
COMMENT ON COLUMN public.latest_mission_severities.severity IS 'Mean age per flight hour of this mission on an average aircraft of the fleet, in unit per hour.';
COMMENT ON COLUMN public.latest_mission_severities.severity_lower IS 'Lower end of its central interval at the location''s confidence.';
COMMENT ON COLUMN public.latest_mission_severities.severity_upper IS 'Upper end of that interval.';
COMMENT ON COLUMN public.latest_mission_severities.unit IS 'Unit of lives and ages: flight_hours, equivalent_hours or flights.';
COMMENT ON VIEW public.latest_mission_severities IS 'A row per location and logged mission. The basis flight_hours has none: every severity is 1.';
