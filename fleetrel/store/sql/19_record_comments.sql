-- What the views of records and settings mean. docs/sql.md is made from these, in this order.

COMMENT ON VIEW public.import_history IS 'A row per imported file or logged record.';
COMMENT ON VIEW public.import_profiles IS
    'A row per saved set of import options. Takes DELETE.';
COMMENT ON VIEW public.record_history IS
    'A row per correction or deletion of a record or setting, from any client.';
COMMENT ON VIEW public.former_tails IS 'A row per tail that an aircraft had before a renaming.';
COMMENT ON VIEW public.aircraft IS 'A row per airframe. Writable.';
COMMENT ON VIEW public.usage_records IS
    'A row per increment of flying: a flight, a month or an opening balance. Writable.';
COMMENT ON VIEW public.damage_records IS
    'The fatigue damage of one usage record at one location. Writable.';
COMMENT ON VIEW public.test_articles IS 'A row per fatigue test article. Writable.';
COMMENT ON VIEW public.findings IS 'What an inspection found, or a failure in service. Writable.';
COMMENT ON VIEW public.installations IS
    'A row per fitting of a serialised part to an aircraft. Writable.';
COMMENT ON VIEW public.load_cycles IS
    'Counted load cycles of a usage record, or of the whole test of an article. Writable.';
COMMENT ON VIEW public.fleets IS 'A row per fleet, with its settings. Takes UPDATE.';
COMMENT ON VIEW public.location_settings IS 'A row per location, with its settings. Takes UPDATE.';

INSERT INTO column_meaning (name, meaning) VALUES
('fleet', 'Name of the fleet.'),
('location', 'Name of the fatigue-critical location.'),
('tail', 'Tail number, as text.'),

('forecast_hours', 'Flight hours ahead, per aircraft.'),
('due_soon_days', 'Days before its limit date that an aircraft is due_soon.'),
('due_soon_life_used', 'Fraction of life from which an aircraft is due_soon.'),
('settings', 'The location''s table of the settings file, as JSON.'),
('entered_service', 'Date on which the aircraft entered service.'),
('retired_on', 'Date from which the aircraft is retired.'),
('aircraft.observed_from_hours', 'Airframe total in flight hours from which cracks are on record; NULL means from new.'),
('former_tails.former_tail', 'The tail that the aircraft had.'),
('former_tails.renamed_at', 'When the renaming was stored.'),
('date', 'Date of the flying, or the last date of a period.'),
('record', 'Tells apart several records of one day; empty by default.'),
('flight_hours', 'Airframe total, in flight hours.'),
('usage_records.flight_hours', 'Flight hours of this record alone.'),
('flights', 'Number of flights of this record alone.'),
('total_hours', 'Airframe total in flight hours, if read; flight_hours then follows from it.'),
('total_flights', 'Airframe total in flights, if read; flights then follows from it.'),
('mission', 'Kind of flying, stored in small letters with single spaces; NULL for none.'),
('damage', 'Fatigue damage, in any measure common to the location.'),
('article', 'Name of the test article.'),
('outcome', 'failed, runout or running.'),
('hours', 'Simulated flight hours of the test.'),
('test_articles.flights', 'Number of simulated flights.'),
('weights', 'Fuzzy weights in (0, 1], such as 0.9;0.8.'),
('test_articles.configuration', 'Build standard of the article; empty (the default) is the baseline.'),
('findings.date', 'Date of the inspection or failure.'),
('findings.flight_hours', 'Airframe total in flight hours; NULL takes it from usage.'),
('findings.flights', 'Airframe total in flights; NULL takes it from usage.'),
('detail', 'Name of the hole or other detail; empty by default.'),
('result', 'no_crack, crack or failed.'),
('crack_mm', 'Crack size, in mm.'),
('details_inspected', 'Number of details looked at; NULL means all.'),
('action', 'none (the default), repaired, replaced or modified.'),
('findings.position', 'Which of the location''s positions; empty by default.'),
('findings.modification', 'Name of the modification, with the action modified.'),
('installations.serial', 'Serial number, which tells a part from the others of its location.'),
('installations.installed_on', 'Date of the fitting, which follows that day''s flying unless flight_hours is given.'),
('installations.position', 'Which of the location''s positions; empty if it has none.'),
('installations.removed_on', 'Date of the removal; NULL if it stays until it is replaced.'),
('installations.flight_hours', 'Airframe total in flight hours at the fitting; NULL takes it from usage.'),
('installations.part_number', 'Part number, as text.'),
('installations.prior_hours', 'The part''s total flight hours when fitted; 0 for a new one.'),
('installations.prior_flights', 'The part''s total flights when fitted.'),
('installations.prior_damage', 'The part''s total fatigue damage when fitted.'),
('installations.in_service_since', 'Date on which a used part first entered service, for calendar limits.'),
('range', 'Peak less valley, in the unit of load.'),
('mean', 'Mean of peak and valley, in the unit of load.'),
('count', 'Number of cycles; a half cycle is 0.5.'),
('recorded_hours', 'How long the recording lasts, in hours; NULL means all of its usage record.'),

('import_id', 'Number of the import that last wrote it; NULL if it came by SQL or an earlier release.'),
('import_history.import_id', 'Number of the import.'),
('imported_at', 'When the import began.'),
('imported_by', 'The database user.'),
('client', 'The program, by its own account; fleetrel adds the login name.'),
('kind', 'Kind of record.'),
('file_name', 'Name of the file.'),
('sha256', 'SHA-256 digest of the file.'),
('rows_read', 'Number of rows in the file.'),
('added', 'Number of new records.'),
('replaced', 'Number of records replaced.'),
('unchanged', 'Number of records already stored.'),
('skipped', 'Number of invalid rows left out.'),
('undone_at', 'When the import was taken back; NULL if it stands.'),
('undone_by', 'The database user who took it back.'),
('profile', 'Name of the profile.'),
('import_profiles.options', 'The options, as JSON, named as in Python.'),
('saved_at', 'When it was last saved.'),
('saved_by', 'The database user.'),
('change_id', 'Number of the change.'),
('changed_at', 'When its transaction began.'),
('changed_by', 'The database user.'),
('operation', 'update or delete.'),
('old_values', 'The record before, as JSON.'),
('new_values', 'The record after, as JSON; NULL for a deletion.');
