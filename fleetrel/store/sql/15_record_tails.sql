-- The tails that aircraft had before they were registered anew.

CREATE FUNCTION keep_former_tail() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = fleetrel_store, pg_temp AS $$
BEGIN
    INSERT INTO former_tail (fleet_id, aircraft_id, tail) VALUES (OLD.fleet_id, OLD.id, OLD.tail)
    ON CONFLICT (aircraft_id, tail) DO UPDATE SET renamed_at = excluded.renamed_at;
    RETURN NULL;
END $$;
REVOKE EXECUTE ON FUNCTION keep_former_tail FROM PUBLIC;
CREATE TRIGGER keep_former_tail AFTER UPDATE ON aircraft FOR EACH ROW
WHEN (OLD.tail <> NEW.tail) EXECUTE FUNCTION keep_former_tail();

CREATE VIEW public.former_tails AS
SELECT f.name AS fleet, a.tail, t.tail AS former_tail, t.renamed_at
FROM former_tail t JOIN aircraft a ON a.id = t.aircraft_id JOIN fleet f ON f.id = t.fleet_id;
