-- Gives each column of each public view its comment from column_meaning.

DO $$
DECLARE
    described record;
BEGIN
    FOR described IN
        SELECT v.relname AS view, a.attname AS name, coalesce(own.meaning, shared.meaning) AS meaning
        FROM pg_class v
        JOIN pg_attribute a ON a.attrelid = v.oid
        LEFT JOIN column_meaning own ON own.name = v.relname || '.' || a.attname
        LEFT JOIN column_meaning shared ON shared.name = a.attname
        WHERE v.relkind = 'v' AND v.relnamespace = 'public'::regnamespace
    LOOP
        IF described.meaning IS NULL THEN
            RAISE '%.% has no line in a *_comments.sql file', described.view, described.name;
        END IF;
        EXECUTE format('COMMENT ON COLUMN public.%I.%I IS %L',
            described.view, described.name, described.meaning);
    END LOOP;
END $$;
