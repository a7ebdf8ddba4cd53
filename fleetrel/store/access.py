"""Who may read, log records and change settings.

Rights go straight to the user. Group roles would be shared by every database of the server.
"""

from contextlib import suppress
from typing import Literal, get_args

from psycopg import sql
from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import NoResultFound, ProgrammingError

from fleetrel.errors import FleetrelError, InputError
from fleetrel.store.connection import SCHEMA, driver
from fleetrel.store.definitions import public_functions, public_views

Role = Literal["reader", "logger", "engineer"]
Standing = Literal[Role, "owner"]  # each may do all that the one before it may
SHORTEST_PASSWORD = 8
WEB_CLIENT = "fleetrel (web)"  # the application_name of the pages' connections
ROLES: dict[str, Role] = {role: role for role in get_args(Role)}

RECORD_VIEWS = (
    "aircraft",
    "usage_records",
    "damage_records",
    "test_articles",
    "findings",
    "installations",
    "load_cycles",
)
VIEWS = public_views()
_RECORD_TABLES = (
    "aircraft",
    "usage",
    "damage",
    "test_article",
    "finding",
    "installation",
    "load_spectrum",
)
_REVOKE_PRIVATE = (
    "REVOKE ALL ON ALL TABLES IN SCHEMA {schema} FROM {user}",
    "REVOKE ALL ON ALL SEQUENCES IN SCHEMA {schema} FROM {user}",
    "REVOKE ALL ON FUNCTION {owners_functions} FROM {user}",
    "REVOKE ALL ON SCHEMA {schema} FROM {user}",
)
# Of the user `r`, in the schema `n`. A table is found by its id, as a name needs the right USAGE.
_TABLE = "(SELECT oid FROM pg_class WHERE relnamespace = n.oid AND relname = '{}')"
_ROLE_BY_RIGHTS = f"""CASE
    WHEN has_table_privilege(r.oid, {_TABLE.format("location")}, 'UPDATE') THEN 'engineer'
    WHEN has_table_privilege(r.oid, {_TABLE.format("usage")}, 'INSERT') THEN 'logger'
    ELSE 'reader' END"""
_NAME_BYTES = 63  # PostgreSQL cuts a longer name without a word


def own_standing(connection: Connection) -> tuple[str, Standing | None]:
    """The connected user, and what it may do now. None if it has no role or may not log in."""
    query = text(f"""
        SELECT r.rolname, CASE
            WHEN NOT r.rolcanlogin OR r.rolvaliduntil < now() THEN NULL
            WHEN pg_has_role(r.oid, n.nspowner, 'USAGE') THEN 'owner'
            WHEN has_schema_privilege(r.oid, n.oid, 'USAGE') THEN {_ROLE_BY_RIGHTS} END
        FROM pg_roles r, pg_namespace n WHERE r.rolname = session_user AND n.nspname = '{SCHEMA}'
    """)
    try:
        name, standing = connection.execute(query).one()
    except (NoResultFound, ProgrammingError):  # the user has been dropped
        return "", None
    return name, standing


def granted_roles(connection: Connection) -> dict[str, Role]:
    """The role of each user who was given one, read back from the rights themselves."""
    rows = connection.execute(
        text(f"""
            SELECT r.rolname, {_ROLE_BY_RIGHTS}
            FROM pg_namespace n, aclexplode(n.nspacl) a JOIN pg_roles r ON r.oid = a.grantee
            WHERE n.nspname = '{SCHEMA}' AND a.grantee <> n.nspowner
        """)
    )
    return {user: role for user, role in rows}  # noqa: C416


def ensure_user(connection: Connection, user: str, *, create: bool) -> bool:
    """Make sure that the database user exists; with `create`, as a login with no password.

    Returns whether it was created. Raises InputError for an impossible or unknown name.
    """
    is_reserved = user in ("public", "none") or user.startswith("pg_")
    if not 0 < len(user.encode()) <= _NAME_BYTES or is_reserved or "\0" in user:
        raise InputError(f"{user!r} cannot be the name of a database user")
    if connection.scalar(text("SELECT 1 FROM pg_roles WHERE rolname = :user"), {"user": user}):
        return False
    if not create:
        raise InputError(f"there is no database user {user!r}")
    may_create = "SELECT rolsuper OR rolcreaterole FROM pg_roles WHERE rolname = current_user"
    if not connection.scalar(text(may_create)):
        raise FleetrelError(
            f"there is no database user {user!r}, and creating one needs the right CREATEROLE: "
            "have an administrator create the user, then run this again"
        )
    _run(connection, sql.SQL("CREATE ROLE {} LOGIN").format(sql.Identifier(user)))
    return True


def set_password(connection: Connection, user: str, password: str) -> None:
    """Give `user` this password. Only its hash is sent, so that no server log can hold it."""
    if len(password) < SHORTEST_PASSWORD or "\0" in password:
        raise InputError(f"a password needs at least {SHORTEST_PASSWORD} characters")
    server = driver(connection).pgconn
    hashed = server.encrypt_password(password.encode(), user.encode(), b"scram-sha-256").decode()
    _run(connection, sql.SQL("ALTER ROLE {} PASSWORD {}").format(sql.Identifier(user), hashed))


def disconnect(engine: Engine, user: str) -> None:
    """End the pages' connections as `user`, if this user may, so that an old password is out now.

    Otherwise they end within a minute.
    """
    query = text("""SELECT pg_terminate_backend(pid, 1000) FROM pg_stat_activity
        WHERE usename = :user AND application_name = :web AND datname = current_database()""")
    with suppress(ProgrammingError), engine.begin() as connection:
        connection.execute(query, {"user": user, "web": WEB_CLIENT})


def has_owners_rights(connection: Connection, user: str | None = None) -> bool:
    """Whether `user`, by default the one connected, has the rights of the schema's owner."""
    query = text("""
        SELECT pg_has_role(coalesce(:user, current_user), nspowner, 'USAGE')
        FROM pg_namespace WHERE nspname = :schema
    """)
    return bool(connection.scalar(query, {"user": user, "schema": SCHEMA}))


def grant(connection: Connection, user: str, role: Role | None) -> None:
    """Give `user` exactly this role's rights, or with None take all away."""
    if not has_owners_rights(connection):
        raise InputError("only the owner of the fleetrel schema can grant roles")
    if has_owners_rights(connection, user):
        raise InputError(f"{user!r} has the owner's rights, which no role can limit")
    _set_rights(connection, user, role)


def reset_rights(connection: Connection, roles: dict[str, Role]) -> None:
    """After a migration, leave the private schema to the users in `roles`, by name, and no other.

    Their roles then reach what is new, and whatever default privileges gave to others is gone.
    Others keep their grants on the public views, but for the right to put a trigger on one: it
    would run with the rights of whoever writes next.
    """
    grantees = text("""
        SELECT DISTINCT CASE a.grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(a.grantee) END
        FROM (
            SELECT nspacl, nspowner FROM pg_namespace WHERE nspname = :schema
            UNION ALL SELECT relacl, relowner FROM pg_class
                WHERE relnamespace = to_regnamespace(:schema)
                    OR relnamespace = 'public'::regnamespace AND relname = ANY (:views)
            UNION ALL SELECT proacl, proowner FROM pg_proc
                WHERE pronamespace = to_regnamespace(:schema) AND prosecdef
        ) AS o (rights, owner), aclexplode(o.rights) AS a
        WHERE a.grantee <> o.owner
    """)
    for user in connection.scalars(grantees, {"schema": SCHEMA, "views": list(VIEWS)}).all():
        _run_for(connection, user, [*_REVOKE_PRIVATE, "REVOKE TRIGGER ON {views} FROM {user}"])
    for user, role in roles.items():
        _set_rights(connection, user, role)


def _set_rights(connection: Connection, user: str, role: Role | None) -> None:
    statements = [
        *_REVOKE_PRIVATE,
        "REVOKE ALL ON {views} FROM {user}",
        "REVOKE ALL ON FUNCTION {functions} FROM {user}",
    ]
    if role is not None:
        statements += [
            "GRANT USAGE ON SCHEMA {schema} TO {user}",
            "GRANT SELECT ON ALL TABLES IN SCHEMA {schema} TO {user}",
            "REVOKE SELECT ON {schema}.alert_url FROM {user}",
            "GRANT SELECT ON {views} TO {user}",
            "GRANT EXECUTE ON FUNCTION {functions} TO {user}",
        ]
        sees_public = text("SELECT has_schema_privilege(:user, 'public', 'USAGE')")
        if not connection.scalar(sees_public, {"user": user}):
            statements.append("GRANT USAGE ON SCHEMA public TO {user}")
    if role in ("logger", "engineer"):
        statements += [
            "GRANT INSERT, UPDATE, DELETE ON {record_views}, {record_tables} TO {user}",
            "GRANT INSERT ON {schema}.import_log, {schema}.import_undo TO {user}",
            "GRANT INSERT, UPDATE, DELETE ON {schema}.import_profile TO {user}",
            "GRANT INSERT ON {schema}.answered_request TO {user}",
            "GRANT DELETE ON public.import_profiles TO {user}",
            # To merge aircraft.
            "GRANT UPDATE (aircraft_id) ON {schema}.former_tail, {schema}.history_tail TO {user}",
        ]
    if role == "engineer":
        statements += [
            "GRANT INSERT, UPDATE ON {schema}.fleet, {schema}.location TO {user}",
            "GRANT DELETE ON {schema}.location TO {user}",  # a foreign key guards its records
            "GRANT INSERT ON {schema}.decision, {schema}.settings_change TO {user}",
            "GRANT INSERT, DELETE ON {schema}.plan TO {user}",
            "GRANT UPDATE ON public.fleets, public.location_settings TO {user}",
        ]
    _run_for(connection, user, statements)


def _run_for(connection: Connection, user: str, statements: list[str]) -> None:
    # Roles get the functions by name, as a database may withhold them from PUBLIC. No one gets
    # those that run with the owner's rights.
    functions, owners_functions = connection.execute(
        text("""
            SELECT string_agg(oid::regprocedure::text, ', ') FILTER (WHERE NOT prosecdef),
                string_agg(oid::regprocedure::text, ', ') FILTER (WHERE prosecdef)
            FROM pg_proc WHERE pronamespace = to_regnamespace(:schema)
                OR pronamespace = 'public'::regnamespace AND proname = ANY (:public)
        """),
        {"schema": SCHEMA, "public": list(public_functions())},
    ).one()
    names = {
        "user": sql.Identifier(user),
        "schema": sql.Identifier(SCHEMA),
        "views": _qualified("public", VIEWS),
        "record_views": _qualified("public", RECORD_VIEWS),
        "record_tables": _qualified(SCHEMA, _RECORD_TABLES),
        "functions": sql.SQL(functions),
        "owners_functions": sql.SQL(owners_functions),
    }
    for statement in statements:
        _run(connection, sql.SQL(statement).format(**names))


def _qualified(schema: str, names: tuple[str, ...]) -> sql.Composed:
    return sql.SQL(", ").join(sql.Identifier(schema, name) for name in names)


def _run(connection: Connection, statement: sql.Composed) -> None:
    connection.exec_driver_sql(statement.as_string(), execution_options={"no_parameters": True})
