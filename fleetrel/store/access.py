"""Who may read, log records and change settings.

Rights go straight to the user. Group roles would be shared by every database of the server.
"""

from typing import Literal, get_args

from psycopg import sql
from sqlalchemy import Connection, text

from fleetrel.errors import InputError
from fleetrel.store.connection import SCHEMA
from fleetrel.store.definitions import public_views

Role = Literal["reader", "logger", "engineer"]
ROLES: dict[str, Role] = {role: role for role in get_args(Role)}

RECORD_VIEWS = (
    "aircraft",
    "usage_records",
    "damage_records",
    "test_articles",
    "findings",
    "load_cycles",
)
VIEWS = public_views()
_RECORD_TABLES = ("aircraft", "usage", "damage", "test_article", "finding", "load_spectrum")
_NAME_BYTES = 63  # PostgreSQL cuts a longer name without a word


def granted_roles(connection: Connection) -> dict[str, Role]:
    """The role of each user who was given one, read back from the rights themselves."""
    rows = connection.execute(
        text(f"""
            SELECT r.rolname, CASE
                WHEN has_table_privilege(r.oid, '{SCHEMA}.location', 'UPDATE') THEN 'engineer'
                WHEN has_table_privilege(r.oid, '{SCHEMA}.usage', 'INSERT') THEN 'logger'
                ELSE 'reader' END
            FROM pg_namespace n, aclexplode(n.nspacl) a JOIN pg_roles r ON r.oid = a.grantee
            WHERE n.nspname = '{SCHEMA}' AND a.grantee <> n.nspowner
        """)
    )
    return {user: role for user, role in rows}  # noqa: C416


def ensure_user(connection: Connection, user: str, *, create: bool) -> bool:
    """Returns whether it had to be created, as a login with no password."""
    if not 0 < len(user.encode()) <= _NAME_BYTES or user == "public":
        raise InputError(f"{user!r} cannot be the name of a database user")
    if connection.scalar(text("SELECT 1 FROM pg_roles WHERE rolname = :user"), {"user": user}):
        return False
    if not create:
        raise InputError(f"there is no database user {user!r}")
    _run(connection, sql.SQL("CREATE ROLE {} LOGIN").format(sql.Identifier(user)))
    return True


def grant(connection: Connection, user: str, role: Role | None) -> None:
    """Give `user` exactly this role's rights, or with None take all away."""
    owns = text("""
        SELECT pg_has_role(coalesce(:user, current_user), nspowner, 'USAGE')
        FROM pg_namespace WHERE nspname = :schema
    """)
    if not connection.scalar(owns, {"user": None, "schema": SCHEMA}):
        raise InputError("only the owner of the fleetrel schema can grant roles")
    if connection.scalar(owns, {"user": user, "schema": SCHEMA}):
        raise InputError(f"{user!r} has the owner's rights, which no role can limit")

    statements = [
        "REVOKE ALL ON ALL TABLES IN SCHEMA {schema} FROM {user}",
        "REVOKE ALL ON {views} FROM {user}",
        "REVOKE ALL ON SCHEMA {schema} FROM {user}",
    ]
    if role is not None:
        statements += [
            "GRANT USAGE ON SCHEMA {schema} TO {user}",
            "GRANT SELECT ON ALL TABLES IN SCHEMA {schema} TO {user}",
            "GRANT SELECT ON {views} TO {user}",
        ]
    if role in ("logger", "engineer"):
        statements += [
            "GRANT INSERT, UPDATE, DELETE ON {record_views}, {record_tables} TO {user}",
            "GRANT INSERT ON {schema}.import_log TO {user}",
        ]
    if role == "engineer":
        statements += [
            "GRANT INSERT, UPDATE ON {schema}.fleet, {schema}.location TO {user}",
            "GRANT UPDATE ON public.fleets, public.location_settings TO {user}",
        ]
    names = {
        "user": sql.Identifier(user),
        "schema": sql.Identifier(SCHEMA),
        "views": _qualified("public", VIEWS),
        "record_views": _qualified("public", RECORD_VIEWS),
        "record_tables": _qualified(SCHEMA, _RECORD_TABLES),
    }
    for statement in statements:
        _run(connection, sql.SQL(statement).format(**names))


def grant_all(connection: Connection, roles: dict[str, Role]) -> None:
    """Grant roles again, so that they reach what a migration has added."""
    for user, role in roles.items():
        grant(connection, user, role)


def _qualified(schema: str, names: tuple[str, ...]) -> sql.Composed:
    return sql.SQL(", ").join(sql.Identifier(schema, name) for name in names)


def _run(connection: Connection, statement: sql.Composed) -> None:
    connection.exec_driver_sql(statement.as_string(), execution_options={"no_parameters": True})
