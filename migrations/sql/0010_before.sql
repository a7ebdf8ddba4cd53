-- Missions, the usage filter's results and saved plans.
ALTER TABLE usage ADD mission text CHECK (mission <> '');
ALTER TABLE aircraft_status ADD present_severity float8, ADD present_severity_lower float8,
    ADD present_severity_upper float8, ADD limit_date_earliest date, ADD limit_date_latest date,
    ADD usage_note text;
