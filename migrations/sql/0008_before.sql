ALTER TABLE usage ADD start_minute integer;
ALTER TABLE load_spectrum
    ADD recorded_hours float8 CHECK (recorded_hours > 0 AND recorded_hours <= 1e12);

ALTER TABLE aircraft ADD import_id bigint;
ALTER TABLE usage ADD import_id bigint;
ALTER TABLE damage ADD import_id bigint;
ALTER TABLE test_article ADD import_id bigint;
ALTER TABLE finding ADD import_id bigint;
ALTER TABLE installation ADD import_id bigint;
ALTER TABLE load_spectrum ADD import_id bigint;

ALTER TABLE record_change ADD old_ids jsonb;
ALTER TABLE import_log
    ADD is_traced boolean NOT NULL DEFAULT false,
    ADD relies_on bigint[] NOT NULL DEFAULT '{}';

CREATE TABLE import_undo (
    import_id bigint PRIMARY KEY REFERENCES import_log,
    undone_at timestamptz NOT NULL DEFAULT now(),
    undone_by text NOT NULL DEFAULT session_user,
    client text NOT NULL DEFAULT ''
);

CREATE TABLE import_profile (
    name text PRIMARY KEY CHECK (name <> '' AND name = btrim(name)),
    kind text NOT NULL,
    options jsonb NOT NULL CHECK (jsonb_typeof(options) = 'object'),
    saved_at timestamptz NOT NULL DEFAULT now(),
    saved_by text NOT NULL DEFAULT session_user
);
