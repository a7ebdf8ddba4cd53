-- Drafted from fleetrel/store/sql by scripts/revision.py. Do not edit it by hand.
ALTER VIEW fleetrel_store.decision_state RENAME TO decision_state_replaced;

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

CREATE OR REPLACE VIEW public.decisions AS
SELECT d.id AS decision_id, f.name AS fleet, l.name AS location, d.kind, d.subject, d.reason,
    d.decided_by, d.client, d.decided_at,
    CASE WHEN d.state = 'in_force' AND d.kind = 'confirm' AND (d.fleet_id, d.doubt) NOT IN (
        SELECT fleet_id, doubt FROM doubt) THEN 'lapsed' ELSE d.state END AS state,
    d.doubt, d.tail, d.date, d.article, d.life, d.unit, d.withdraws, d.withdrawn_by
FROM decision_state d
JOIN fleet f ON f.id = d.fleet_id
LEFT JOIN location l ON l.id = d.location_id;
DROP VIEW fleetrel_store.decision_state_replaced;
