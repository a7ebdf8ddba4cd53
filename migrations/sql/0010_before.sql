-- Missions, the usage filter's results and saved plans.
ALTER TABLE usage ADD mission text CHECK (mission <> '');
