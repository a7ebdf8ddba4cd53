-- The files of this folder, run in order of name, are today's whole schema. They are the ones to
-- read and edit. Databases are made by the migrations, which `python -m scripts.revision` drafts
-- from these files, and a test holds the two equal.

CREATE SCHEMA fleetrel_store;
SET LOCAL search_path = fleetrel_store;

-- The *_comments.sql files fill this in, and 99_finish.sql makes comments of it. A name is either
-- `column`, for that column of every public view, or `view.column`, which takes precedence.
CREATE TEMP TABLE column_meaning (name text PRIMARY KEY, meaning text NOT NULL) ON COMMIT DROP;
