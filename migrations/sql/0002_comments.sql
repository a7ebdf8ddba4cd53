-- What each view and column means. docs/sql.md is made from these.

COMMENT ON VIEW public.fleets IS 'A row per fleet, with its settings. Takes UPDATE.';
COMMENT ON VIEW public.location_settings IS 'A row per location, with its settings. Takes UPDATE.';
COMMENT ON VIEW public.aircraft IS 'A row per airframe. Writable.';
COMMENT ON VIEW public.usage_records IS
    'A row per increment of flying: a flight, a month or an opening balance. Writable.';
COMMENT ON VIEW public.damage_records IS
    'The fatigue damage of one usage record at one location. Writable.';
COMMENT ON VIEW public.test_articles IS 'A row per fatigue test article. Writable.';
COMMENT ON VIEW public.findings IS 'What an inspection found, or a failure in service. Writable.';
COMMENT ON VIEW public.load_cycles IS
    'Counted load cycles of a usage record, or of the whole test of an article. Writable.';
COMMENT ON VIEW public.import_history IS 'A row per imported file.';
COMMENT ON VIEW public.record_history IS
    'A row per correction or deletion of a record or setting, from any client.';
COMMENT ON VIEW public.latest_safe_lives IS 'A row per location and method.';
COMMENT ON VIEW public.safe_life_history IS 'A row per assessment and method.';
COMMENT ON VIEW public.assessments IS 'A row per assessment, with what led to it.';
COMMENT ON VIEW public.latest_aircraft_status IS 'A row per location and aircraft.';
COMMENT ON VIEW public.latest_aircraft_limits IS
    'A row per aircraft: its status at the location that limits it first. A crack comes first, '
    'and an unknown limit comes before one that is not due soon.';
COMMENT ON VIEW public.aircraft_status_history IS
    'A row per assessment and aircraft.';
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
    'A row per turn for the worse. Each is also sent, as JSON, to LISTEN fleetrel_events.';
COMMENT ON FUNCTION public.safe_lives_on IS
    'The rows of safe_life_history that were in force at the end of a day.';

-- A line holds for the column in every view, or in those whose name begins with "in"; the last wins.
DO $$
DECLARE
    described record;
BEGIN
    FOR described IN
        SELECT DISTINCT ON (v.oid, a.attnum) v.oid::regclass AS view, a.attname, c.meaning
        FROM ROWS FROM (json_to_recordset($json$[
{"column": "fleet", "meaning": "Name of the fleet."},
{"column": "location", "meaning": "Name of the fatigue-critical location."},
{"column": "tail", "meaning": "Tail number, as text."},
{"column": "assessment_id", "meaning": "The assessment that gave this row; see fleetrel explain."},
{"column": "assessed_at", "meaning": "When that assessment was stored."},
{"column": "is_stale", "meaning": "True when a change is not yet in this row."},
{"column": "note", "meaning": "Warnings, and why a number is NULL."},
{"column": "superseded_at", "meaning": "When the next assessment took over; NULL for the latest."},
{"column": "unit", "meaning": "Unit of lives and ages: flight_hours, equivalent_hours or flights."},
{"column": "confidence", "meaning": "Confidence asked for, as a fraction; also that of intervals."},

{"column": "forecast_hours", "meaning": "Flight hours ahead, per aircraft."},
{"column": "due_soon_days", "meaning": "Days before its limit date that an aircraft is due_soon."},
{"column": "due_soon_life_used", "meaning": "Fraction of life from which an aircraft is due_soon."},
{"column": "settings", "meaning": "The location's table of the settings file, as JSON."},
{"column": "entered_service", "meaning": "Date on which the aircraft entered service."},
{"column": "retired_on", "meaning": "Date from which the aircraft is retired."},
{"column": "date", "meaning": "Date of the flying, or the last date of a period."},
{"column": "record", "meaning": "Tells apart several records of one day; empty by default."},
{"column": "flight_hours", "meaning": "Airframe total, in flight hours."},
{"column": "flight_hours", "in": "usage_records", "meaning": "Flight hours of this record alone."},
{"column": "flights", "meaning": "Number of flights of this record alone."},
{"column": "total_hours", "meaning": "Airframe total in flight hours, if read; flight_hours then follows from it."},
{"column": "total_flights", "meaning": "Airframe total in flights, if read; flights then follows from it."},
{"column": "damage", "meaning": "Fatigue damage, in any measure common to the location."},
{"column": "article", "meaning": "Name of the test article."},
{"column": "outcome", "meaning": "failed, runout or running."},
{"column": "hours", "meaning": "Simulated flight hours of the test."},
{"column": "flights", "in": "test_articles", "meaning": "Number of simulated flights."},
{"column": "weights", "meaning": "Fuzzy weights in (0, 1], such as 0.9;0.8."},
{"column": "date", "in": "findings", "meaning": "Date of the inspection or failure."},
{"column": "flight_hours", "in": "findings", "meaning": "Airframe total in flight hours; NULL takes it from usage."},
{"column": "flights", "in": "findings", "meaning": "Airframe total in flights; NULL takes it from usage."},
{"column": "detail", "meaning": "Name of the hole or other detail; empty by default."},
{"column": "result", "meaning": "no_crack, crack or failed."},
{"column": "crack_mm", "meaning": "Crack size, in mm."},
{"column": "details_inspected", "meaning": "Number of details looked at; NULL means all."},
{"column": "action", "meaning": "none (the default), repaired or replaced."},
{"column": "range", "meaning": "Peak less valley, in the unit of load."},
{"column": "mean", "meaning": "Mean of peak and valley, in the unit of load."},
{"column": "count", "meaning": "Number of cycles; a half cycle is 0.5."},

{"column": "import_id", "meaning": "Number of the import."},
{"column": "imported_at", "meaning": "When the import began."},
{"column": "imported_by", "meaning": "The database user."},
{"column": "client", "meaning": "The program, by its own account; fleetrel adds the login name."},
{"column": "kind", "meaning": "Kind of record."},
{"column": "file_name", "meaning": "Name of the file."},
{"column": "sha256", "meaning": "SHA-256 digest of the file."},
{"column": "rows_read", "meaning": "Number of rows in the file."},
{"column": "added", "meaning": "Number of new records."},
{"column": "replaced", "meaning": "Number of records replaced."},
{"column": "unchanged", "meaning": "Number of records already stored."},
{"column": "skipped", "meaning": "Number of invalid rows left out."},
{"column": "change_id", "meaning": "Number of the change."},
{"column": "changed_at", "meaning": "When its transaction began."},
{"column": "changed_by", "meaning": "The database user."},
{"column": "operation", "meaning": "update or delete."},
{"column": "old_values", "meaning": "The record before, as JSON."},
{"column": "new_values", "meaning": "The record after, as JSON; NULL for a deletion."},

{"column": "method", "meaning": "test_only, fused, calibrated, first_failure, bayes, fuzzy or hierarchical."},
{"column": "is_governing", "meaning": "True for the method whose life limits the aircraft."},
{"column": "safe_life", "meaning": "The safe life, in unit."},
{"column": "central_life", "meaning": "Lognormal median or Weibull characteristic life, in unit."},
{"column": "scatter_factor", "meaning": "central_life over safe_life; no unit."},
{"column": "sigma", "meaning": "Deviation of log10 life; no unit. NULL for Weibull."},
{"column": "shape", "meaning": "Weibull shape; no unit. NULL for a lognormal method."},
{"column": "reliability", "meaning": "Fraction of parts that are to outlast the safe life."},
{"column": "achieved_confidence", "meaning": "Confidence that this life really has, given all the records; a fraction."},
{"column": "n_failures", "meaning": "Number of failures that the method used."},
{"column": "n_survivors", "meaning": "Number of unfailed articles and parts that the method used."},
{"column": "program_version", "meaning": "Release of fleetrel, and a digest of the code that computes."},
{"column": "settings", "in": "assessments", "meaning": "Settings in effect, defaults included, as JSON."},
{"column": "counts", "meaning": "Numbers of aircraft, articles and findings, and total hours, as JSON."},
{"column": "changes", "meaning": "What differs from the assessment before."},
{"column": "warnings", "meaning": "Model checks and record checks that failed."},

{"column": "state", "meaning": "ok, due_soon, exceeded, cracked, retired or unknown."},
{"column": "equivalent_hours", "meaning": "Airframe total in equivalent hours, gaps charged. NULL on the flights basis."},
{"column": "part_age", "meaning": "Charged age of the part now fitted, in unit."},
{"column": "severity", "meaning": "Charged age per flight hour, in unit per hour."},
{"column": "coverage", "meaning": "Fraction of flight hours with damage (or flights) recorded."},
{"column": "life_used", "meaning": "part_age over the governing life; 1 is at the limit."},
{"column": "remaining_flight_hours", "meaning": "Flight hours to the limit at this severity. Negative past it; at most 0 when cracked."},
{"column": "limit_date", "meaning": "Date of the limit, at the pace of the year up to its last usage record."},
{"column": "failure_probability", "meaning": "Hierarchical probability of a first failure within the forecast hours."},
{"column": "characteristic_life", "meaning": "Hierarchical posterior characteristic life of this part, in unit."},
{"column": "characteristic_life_lower", "meaning": "Its lower bound at the location's confidence, in unit."},
{"column": "flight_hours_to_economic_limit", "meaning": "Flight hours to the economic life, updated if there are findings. NULL without economy settings."},
{"column": "expected_details_beyond_limit", "meaning": "Expected number of details beyond the repair limit now, with no credit for repairs."},
{"column": "limited_by", "meaning": "safety or economy: the limit that it reaches first."},

{"column": "model", "meaning": "pooled or hierarchical."},
{"column": "reliability", "in": "latest_f", "meaning": "Probability of no first failure in the fleet within forecast_hours."},
{"column": "expected_failures", "meaning": "Expected number of first failures within forecast_hours."},
{"column": "failures_lower", "meaning": "Lower end of the central prediction interval for that number."},
{"column": "failures_upper", "meaning": "Upper end of that interval."},
{"column": "failure_rate", "meaning": "Expected failures per flight hour of a part at risk."},
{"column": "rate_class", "meaning": "Gravest consequence for which that rate is low enough: catastrophic (the best), hazardous, major or above_major."},

{"column": "evidence", "meaning": "design (the settings alone) or updated (with the findings)."},
{"column": "economic_life", "meaning": "Last age at which inspection and repair pay, in unit."},
{"column": "window_start", "meaning": "First age at which they pay, in unit."},
{"column": "age", "meaning": "Age at the inspection, in unit."},
{"column": "exceedance_probability", "meaning": "Fraction of details beyond the repair limit at that age."},
{"column": "life_gain_ratio", "meaning": "Life gained by inspection and repair over the age, T2/T1; no unit."},
{"column": "cost_ratio", "meaning": "Their cost over that of replacement; no unit."},
{"column": "initiation_scale", "meaning": "Weibull scale of the time to crack initiation, in unit."},
{"column": "initiation_scale_lower", "meaning": "Lower end of its central interval, in unit. NULL for design."},
{"column": "initiation_scale_upper", "meaning": "Upper end of that interval, in unit. NULL for design."},
{"column": "next_inspection_flight_hours", "meaning": "Airframe total, in flight hours, at which the next inspection is due."},
{"column": "flight_hours_to_inspection", "meaning": "Flight hours until then; negative when overdue."},
{"column": "next_inspection_date", "meaning": "Its date, at the aircraft's recent pace."},
{"column": "first_inspection", "meaning": "Age of a part at its first inspection, in unit."},
{"column": "repeat_interval", "meaning": "Age between inspections, in unit."},
{"column": "inspections", "meaning": "Number of inspections in the service life."},
{"column": "expected_cost", "meaning": "Expected cost of the plan for one part, in the unit of the costs."},
{"column": "peak_exceedance", "meaning": "Greatest fraction of details beyond the repair limit under the plan."},

{"column": "state", "in": "assessment_status", "meaning": "fresh, pending, running or failed."},
{"column": "pending_since", "meaning": "When the oldest change not yet assessed was made."},
{"column": "pending_changes", "meaning": "Number of such changes."},
{"column": "attempts", "meaning": "Number of attempts since the last success."},
{"column": "last_error", "meaning": "Why the last attempt failed."},
{"column": "checked_at", "meaning": "When the results were last confirmed, changed or not."},
{"column": "event_id", "meaning": "Number of the event."},
{"column": "occurred_at", "meaning": "When the assessment that found it was stored."},
{"column": "kind", "in": "events", "meaning": "life_dropped, due_soon, exceeded or cracked."},
{"column": "message", "meaning": "The event in words."}
        ]$json$) AS ("column" text, "in" text, meaning text))
            WITH ORDINALITY AS c ("column", "in", meaning, place)
        JOIN pg_attribute a ON a.attname = c."column"
        JOIN pg_class v ON v.oid = a.attrelid AND v.relname ^@ coalesce(c."in", '')
        -- The views described above, and so none of the user's own.
        JOIN pg_description d ON d.objoid = v.oid AND d.objsubid = 0
            AND d.xmin = pg_current_xact_id()::xid
        WHERE v.relkind = 'v'
        ORDER BY v.oid, a.attnum, c.place DESC
    LOOP
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L',
            described.view, described.attname, described.meaning);
    END LOOP;
END $$;
