-- What the views of results mean. docs/sql.md is made from these, in this order.
-- Columns that records have too, such as fleet and tail, are in 19_record_comments.sql.

COMMENT ON VIEW public.latest_safe_lives IS 'A row per location and method.';
COMMENT ON VIEW public.latest_aircraft_limits IS
    'A row per aircraft: its status at the location that limits it first. A crack comes first, '
    'and an unknown limit comes before one that is not due soon.';
COMMENT ON VIEW public.latest_aircraft_status IS
    'A row per location and aircraft: its worst part, under that part''s nearest limit.';
COMMENT ON VIEW public.latest_fleet_reliability IS
    'A row per location and model: first failures in the fleet''s forecast hours.';
COMMENT ON VIEW public.latest_failure_forecasts IS
    'The same forecast as a curve: a row per location, model and number of flight hours ahead.';
COMMENT ON VIEW public.latest_economic_lives IS
    'For each location with economy settings, a design row and, with findings, an updated row.';
COMMENT ON VIEW public.latest_economic_curves IS
    'The curves behind each economic life: a row per location, evidence and age.';
COMMENT ON VIEW public.latest_inspection_plans IS
    'A row per aircraft at each location with an inspection plan.';
COMMENT ON VIEW public.assessment_status IS 'A row per location: is its work done?';
COMMENT ON VIEW public.events IS
    'A row per turn for the worse, and per alarm that has cleared. '
    'Each is also sent, as JSON, to LISTEN fleetrel_events.';
COMMENT ON VIEW public.assessments IS 'A row per assessment, with what led to it.';
COMMENT ON VIEW public.safe_life_history IS 'A row per assessment and method.';
COMMENT ON VIEW public.aircraft_status_history IS
    'A row per assessment and aircraft.';
COMMENT ON FUNCTION public.safe_lives_on IS
    'The rows of safe_life_history that were in force at the end of a day.';
COMMENT ON FUNCTION public.aircraft_status_on IS
    'The rows of aircraft_status_history that were in force at the end of a day.';

INSERT INTO column_meaning (name, meaning) VALUES
('assessment_id', 'The assessment that gave this row; see fleetrel explain.'),
('assessed_at', 'When that assessment was stored.'),
('is_stale', 'True when a change is not yet in this row.'),
('note', 'Warnings, and why a number is NULL.'),
('superseded_at', 'When the next assessment took over; NULL for the latest.'),
('unit', 'Unit of lives and ages: flight_hours, equivalent_hours or flights.'),
('confidence', 'Confidence asked for, as a fraction; also that of intervals.'),

('method', 'test_only, fused, calibrated, first_failure, bayes, fuzzy, hierarchical, service_only or factored.'),
('is_governing', 'True for the method whose life limits the aircraft.'),
('safe_life', 'The safe life, in unit.'),
('central_life', 'Lognormal median or Weibull characteristic life, in unit.'),
('scatter_factor', 'central_life over safe_life; no unit.'),
('sigma', 'Deviation of log10 life; no unit. NULL for Weibull.'),
('shape', 'Weibull shape; no unit. NULL for a lognormal method.'),
('reliability', 'Fraction of parts that are to outlast the safe life.'),
('achieved_confidence', 'Confidence that this life really has, given all the records; a fraction.'),
('life_without_exclusions', 'On the governing row, the governing life if nothing were excluded from the fit; NULL if nothing is.'),
('n_failures', 'Number of failures that the method used.'),
('n_survivors', 'Number of unfailed articles and parts that the method used.'),
('program_version', 'Release of fleetrel, and a digest of the code that computes.'),
('assessments.settings', 'Settings in effect, defaults included, as JSON.'),
('counts', 'Numbers of aircraft, articles and findings, and total hours, as JSON.'),
('changes', 'What differs from the assessment before.'),
('warnings', 'Model checks and record checks that failed.'),

('state', 'ok, due_soon, exceeded, cracked, retired or unknown.'),
('equivalent_hours', 'Airframe total in equivalent hours, gaps charged. NULL on the flights basis.'),
('part_age', 'Charged age of the part now fitted, in unit.'),
('severity', 'Charged age per flight hour, in unit per hour.'),
('coverage', 'Fraction of flight hours with damage (or flights) recorded.'),
('life_used', 'The greatest share used of any limit; 1 is at the limit.'),
('remaining_flight_hours', 'Flight hours to the nearest limit, at the greater of severity and recent_severity, or that of a harder role just begun. Negative past it; at most 0 when cracked.'),
('limit_date', 'Date of the limit, at the pace of the year up to its last usage record.'),
('failure_probability', 'Hierarchical probability of a first failure within the forecast hours.'),
('characteristic_life', 'Hierarchical posterior characteristic life of this part, in unit.'),
('characteristic_life_lower', 'Its lower bound at the location''s confidence, in unit.'),
('flight_hours_to_economic_limit', 'Flight hours to the economic life, updated if there are findings. NULL without economy settings.'),
('expected_details_beyond_limit', 'Expected number of details beyond the repair limit now, with no credit for repairs.'),
('recent_severity', 'The severity of its last year of flying, as far as it is believed.'),
('present_severity', 'The mean severity that the usage filter expects in the year after its last record.'),
('present_severity_lower', 'Lower end of the central interval on that year''s severity, at the location''s confidence.'),
('present_severity_upper', 'Upper end of that interval.'),
('limit_date_earliest', 'Start of the interval, at that confidence, in which the limit will be reached if the pace holds. Never after limit_date.'),
('limit_date_latest', 'Its end; NULL beyond a hundred years. A forecast, which allows no flying past the limit.'),
('usage_note', 'Why there is no present severity and no interval on the limit date.'),
('limit_source', 'Source of the limit that binds: computed, approved, fixed or risk.'),
('limit_name', 'Its name in latest_limits.'),
('latest_aircraft_status.serial', 'Serial number of its worst part, if an installation names it.'),
('latest_aircraft_limits.serial', 'Serial number of its worst part, if an installation names it.'),
('latest_aircraft_status.position', 'Position of that part; NULL where the location has one part.'),
('latest_aircraft_limits.position', 'Position of that part; NULL where the location has one part.'),
('aircraft_status_history.tail', 'The aircraft''s tail today.'),
('tail_then', 'Its tail at the time of the assessment.'),
('limited_by', 'safety or economy: the limit that it reaches first.'),

('model', 'pooled or hierarchical.'),
('latest_fleet_reliability.reliability', 'Probability of no first failure in the fleet within forecast_hours.'),
('latest_failure_forecasts.reliability', 'Probability of no first failure in the fleet within forecast_hours.'),
('expected_failures', 'Expected number of first failures within forecast_hours.'),
('failures_lower', 'Lower end of the central prediction interval for that number.'),
('failures_upper', 'Upper end of that interval.'),
('failure_rate', 'Expected failures per flight hour of a part at risk.'),
('rate_class', 'How low that rate is, from best to worst: catastrophic (low enough even where a failure would be catastrophic), hazardous, major, or above_major (too high for all three).'),

('evidence', 'design (the settings alone) or updated (with the findings).'),
('economic_life', 'Last age at which inspection and repair pay, in unit.'),
('window_start', 'First age at which they pay, in unit.'),
('age', 'Age at the inspection, in unit.'),
('exceedance_probability', 'Fraction of details beyond the repair limit at that age.'),
('life_gain_ratio', 'Life gained by inspection and repair over the age, T2/T1; no unit.'),
('cost_ratio', 'Their cost over that of replacement; no unit.'),
('initiation_scale', 'Weibull scale of the time to crack initiation, in unit.'),
('initiation_scale_lower', 'Lower end of its central interval, in unit. NULL for design.'),
('initiation_scale_upper', 'Upper end of that interval, in unit. NULL for design.'),
('next_inspection_flight_hours', 'Airframe total, in flight hours, at which the next inspection is due.'),
('flight_hours_to_inspection', 'Flight hours until then; negative when overdue.'),
('next_inspection_date', 'Its date, at the aircraft''s recent pace.'),
('first_inspection', 'Age of a part at its first inspection, in unit.'),
('repeat_interval', 'Age between inspections, in unit.'),
('inspections', 'Number of inspections in the service life.'),
('expected_cost', 'Expected cost of the plan for one part, in the unit of the costs.'),
('peak_exceedance', 'Greatest fraction of details beyond the repair limit under the plan.'),

('assessment_status.state', 'fresh, pending, running or failed.'),
('pending_since', 'When the oldest change not yet assessed was made.'),
('pending_changes', 'Number of such changes.'),
('attempts', 'Number of attempts since the last success.'),
('last_error', 'Why the last attempt failed.'),
('checked_at', 'When the results were last confirmed, changed or not.'),
('event_id', 'Number of the event.'),
('occurred_at', 'When the assessment that found it was stored.'),
('events.kind', 'life_dropped, due_soon, exceeded, cracked, unknown, inspection_overdue, doubt, below_approved or cleared.'),
('message', 'The event in words.');
