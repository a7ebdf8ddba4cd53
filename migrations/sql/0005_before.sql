ALTER TABLE aircraft ADD observed_from_hours float8 CHECK (observed_from_hours BETWEEN 0 AND 1e12);
ALTER TABLE test_article
    ADD configuration text NOT NULL DEFAULT '' CHECK (configuration = btrim(configuration));
ALTER TABLE finding
    ADD position text NOT NULL DEFAULT '',
    ADD modification text CHECK (modification <> '' AND modification = btrim(modification)),
    DROP CONSTRAINT finding_pkey,
    ADD PRIMARY KEY (aircraft_id, location_id, date, detail, position),
    DROP CONSTRAINT finding_action_check,
    ADD CONSTRAINT finding_action_check
        CHECK (action IN ('none', 'repaired', 'replaced', 'modified')),
    ADD CONSTRAINT finding_names_a_modification_only_if_modified
        CHECK (modification IS NULL OR action = 'modified');

CREATE TABLE former_tail (
    fleet_id integer NOT NULL REFERENCES fleet,
    aircraft_id integer NOT NULL REFERENCES aircraft ON DELETE CASCADE,
    tail text NOT NULL,
    renamed_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (aircraft_id, tail)
);
CREATE INDEX former_tail_by_name ON former_tail (fleet_id, name_key(tail));

CREATE TABLE installation (
    location_id integer NOT NULL REFERENCES location,
    serial text NOT NULL CHECK (serial <> '' AND serial = btrim(serial)),
    installed_on date NOT NULL CHECK (installed_on BETWEEN '1900-01-01' AND '2200-01-01'),
    aircraft_id integer NOT NULL REFERENCES aircraft,
    position text NOT NULL DEFAULT '',
    removed_on date CHECK (removed_on BETWEEN '1900-01-01' AND '2200-01-01'),
    flight_hours float8 CHECK (flight_hours BETWEEN 0 AND 1e12),
    part_number text CHECK (part_number <> ''),
    prior_hours float8 CHECK (prior_hours BETWEEN 0 AND 1e12),
    prior_flights integer CHECK (prior_flights >= 0),
    prior_damage float8 CHECK (prior_damage BETWEEN 0 AND 1e100),
    PRIMARY KEY (location_id, serial, installed_on)
);
CREATE UNIQUE INDEX installation_serial_key
    ON installation (location_id, name_key(serial), installed_on);
CREATE INDEX installation_by_aircraft
    ON installation (aircraft_id, location_id, position, installed_on);

CREATE TABLE part_claim (
    location_id integer PRIMARY KEY REFERENCES location ON DELETE CASCADE,
    transaction_id bigint NOT NULL
);
