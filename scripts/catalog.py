"""Describing a database's schema from PostgreSQL's catalogs, so that two can be compared."""

import difflib
from typing import Any

import psycopg

from fleetrel.store.connection import SCHEMA
from fleetrel.store.definitions import sql_files

Catalog = dict[str, dict[str, Any]]

_OURS = f"IN ('public'::regnamespace, '{SCHEMA}'::regnamespace)"
_WITH = f"""
    WITH relation AS (
        SELECT * FROM pg_class WHERE relnamespace {_OURS} AND relname !~ '^alembic_version'
    ), field AS (
        SELECT r.oid::regclass AS owner, r.relkind, a.* FROM relation r
        JOIN pg_attribute a ON a.attrelid = r.oid AND a.attnum > 0 AND NOT a.attisdropped
    ), routine AS (
        SELECT *, oid::regprocedure::text AS signature FROM pg_proc WHERE pronamespace {_OURS}
    ), trigger AS (
        SELECT *, format('%I ON %s', tgname, tgrelid::regclass) AS name FROM pg_trigger
        WHERE NOT tgisinternal
    )
"""
# Each query gives a name and a description. Where a draft needs it, the name is as SQL writes it.
_QUERIES = {
    "schema": f"SELECT nspname, nspacl::text FROM pg_namespace WHERE oid {_OURS}",
    "relation": """
        SELECT oid::regclass::text, concat_ws(' ', relkind, relpersistence, reloptions,
            relrowsecurity, relforcerowsecurity, relreplident, relacl,
            (SELECT t.reloptions FROM pg_class t WHERE t.oid = relation.reltoastrelid))
        FROM relation""",
    "columns": """
        SELECT owner::text, array_agg(concat_ws(' ', attname, format_type(atttypid, atttypmod),
            nullif(attcollation, 0)::regcollation, CASE WHEN attnotnull THEN 'NOT NULL' END,
            pg_get_expr(adbin, adrelid), attidentity, attgenerated, attstorage, attcompression,
            attstattarget, attoptions, attacl) ORDER BY attnum)
        FROM field LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
        WHERE relkind NOT IN ('i', 'S') GROUP BY owner""",
    # PostgreSQL 18 also lists each NOT NULL here, under a name that depends on the column's past.
    "constraint": """
        SELECT format('%I ON %s', conname, conrelid::regclass), pg_get_constraintdef(oid)
        FROM pg_constraint WHERE conrelid IN (SELECT oid FROM relation) AND contype <> 'n'""",
    "index": "SELECT oid::regclass::text, pg_get_indexdef(oid) FROM relation WHERE relkind = 'i'",
    "sequence": """
        SELECT seqrelid::regclass::text, (to_jsonb(s) - 'seqrelid')::text FROM pg_sequence s""",
    "type": f"""
        SELECT oid::regtype::text, concat_ws(' ', typtype, typbasetype::regtype, typnotnull,
            ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder),
            ARRAY(SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE contypid = t.oid
                  ORDER BY conname))
        FROM pg_type t WHERE typnamespace {_OURS} AND typtype IN ('d', 'e')""",
    "policy": "SELECT policyname || ' ON ' || tablename, p::text FROM pg_policies p",
    "rule": """
        SELECT rulename || ' ON ' || ev_class::regclass, pg_get_ruledef(oid) FROM pg_rewrite
        WHERE ev_class IN (SELECT oid FROM relation) AND rulename <> '_RETURN'""",
    "view": """
        SELECT oid::regclass::text, concat(reloptions, pg_get_viewdef(oid)) FROM relation
        WHERE relkind IN ('v', 'm')""",
    "function": "SELECT signature, pg_get_functiondef(oid) FROM routine",
    # What CREATE OR REPLACE cannot change.
    "function interface": """
        SELECT signature,
            concat_ws(' ', pg_get_function_arguments(oid), pg_get_function_result(oid))
        FROM routine""",
    "function rights": """
        SELECT signature, ARRAY(
            SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
            FROM aclexplode(coalesce(proacl, acldefault('f', proowner))) ORDER BY 1)
        FROM routine""",
    "trigger": "SELECT name, pg_get_triggerdef(oid) FROM trigger",
    "trigger mode": "SELECT name, tgenabled::text FROM trigger",
    "comment": """
        SELECT * FROM (
            SELECT CASE relkind WHEN 'v' THEN 'VIEW ' WHEN 'i' THEN 'INDEX ' ELSE 'TABLE ' END
                || oid::regclass, obj_description(oid, 'pg_class') FROM relation
            UNION ALL SELECT format('COLUMN %s.%I', owner, attname), col_description(owner, attnum)
                FROM field
            UNION ALL SELECT 'FUNCTION ' || signature, obj_description(oid, 'pg_proc') FROM routine
            UNION ALL SELECT 'TRIGGER ' || name, obj_description(oid, 'pg_trigger') FROM trigger
        ) AS c (name, comment) WHERE comment IS NOT NULL""",
}


def build_from_files(connection: psycopg.Connection[Any]) -> None:
    """Make today's schema in an empty database from the SQL files, in the open transaction."""
    for file in sql_files():
        try:
            connection.execute(file.read_text("utf-8"))
        except psycopg.Error as error:
            error.add_note(f"in {file}")
            raise


def read_catalog(connection: psycopg.Connection[Any]) -> Catalog:
    """Each object's description, by kind and then by full name. Needs an open transaction."""
    with connection.transaction(force_rollback=True):
        connection.execute("SET LOCAL search_path = ''")
        return {
            kind: dict(sorted(connection.execute(_WITH + query)))
            for kind, query in _QUERIES.items()
        }


def differences(migrated: Catalog, files: Catalog) -> list[str]:
    """A short diff for each object that the migrations and the SQL files make differently."""

    def lines(description: Any) -> list[str]:
        return description if isinstance(description, list) else str(description).splitlines()

    found = []
    for kind in _QUERIES:
        for name in sorted(migrated[kind].keys() | files[kind].keys()):
            both = [side[kind].get(name, "(absent)") for side in (migrated, files)]
            if both[0] != both[1]:
                diff = difflib.unified_diff(
                    *map(lines, both), "the migrations", "the SQL files", n=1, lineterm=""
                )
                found.append("\n".join([f"{kind} {name}", *diff]))
    return found
