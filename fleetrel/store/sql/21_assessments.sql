-- Which assessment is each location's latest, and whether it still holds.

CREATE FUNCTION is_running(location_id integer) RETURNS boolean LANGUAGE sql
RETURN EXISTS (
    SELECT FROM pg_locks
    WHERE locktype = 'advisory' AND granted
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
        AND classid = x'464C01'::integer AND objid = location_id AND objsubid = 2);

-- Each assessment's results of the analyses that are stored as JSON.
CREATE VIEW document_of AS
SELECT a.assessment_id, a.analysis, d.result
FROM assessment_document a JOIN document d ON d.id = a.document_id;

-- A row for each location, assessed or not, with what all the views of its results share.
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
