ALTER TABLE aircraft ADD namesake integer NOT NULL DEFAULT 0;
ALTER TABLE location_work ADD retry_at timestamptz;

CREATE TABLE usage_claim (
    aircraft_id integer REFERENCES aircraft ON DELETE CASCADE,
    slot integer,
    transaction_id bigint NOT NULL,
    PRIMARY KEY (aircraft_id, slot)
);
