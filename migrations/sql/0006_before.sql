ALTER TABLE installation
    ADD in_service_since date CHECK (in_service_since >= '1900-01-01'),
    ADD CONSTRAINT installation_follows_entry_into_service CHECK (in_service_since <= installed_on);

CREATE TABLE unchecked_part (
    location_id integer,
    serial text,
    priors_from date NOT NULL,
    PRIMARY KEY (location_id, serial)
) WITH (vacuum_truncate = false);
