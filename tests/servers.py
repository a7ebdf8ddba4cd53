"""Real servers for the tests: by URL if named, in containers if Docker answers, else embedded."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
from psycopg.rows import dict_row

from fleetrel.local.postgres import Postgres
from fleetrel.local.valkey import Valkey


@contextmanager
def scratch_home():
    """Not under pytest's directory, which PostgreSQL's user cannot enter when run as root."""
    home = Path(tempfile.mkdtemp(prefix="fleetrel test ", dir="/tmp")).resolve()
    try:
        yield home
    finally:
        shutil.rmtree(home, ignore_errors=True)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def docker_answers():
    docker = shutil.which("docker")
    try:
        return (
            docker
            and not subprocess.run([docker, "info"], capture_output=True, timeout=20).returncode
        )
    except subprocess.TimeoutExpired:
        return False


@contextmanager
def embedded(server_class):
    with scratch_home() as home:
        server = server_class(home)
        try:
            server.start()
            yield server.url
        finally:
            server.stop()


def without_flushing(url):
    """Spare a throwaway server the disk. Making and dropping a database is then far quicker."""
    with sql_client(url) as sql:
        sql("ALTER SYSTEM SET fsync = off")
        sql("ALTER SYSTEM SET full_page_writes = off")
        sql("SELECT pg_reload_conf()")
    return url


@contextmanager
def postgres_server():
    """The server that tests share, and that none of them kills."""
    if url := os.environ.get("FLEETREL_TEST_DATABASE_URL"):
        yield url
    elif docker_answers():
        from testcontainers.community.postgres import PostgresContainer

        with PostgresContainer("postgres:18", driver=None) as container:
            yield without_flushing(container.get_connection_url())
    else:
        with embedded(Postgres) as url:
            yield without_flushing(url)


@contextmanager
def broker_server():
    if url := os.environ.get("FLEETREL_TEST_BROKER_URL"):
        yield url
    elif docker_answers():
        from testcontainers.community.redis import RedisContainer

        with RedisContainer("redis:8") as container:
            yield f"redis://{container.get_container_host_ip()}:{container.get_exposed_port(6379)}"
    else:
        with embedded(Valkey) as url:
            yield url


@contextmanager
def scratch_database(server_url, template="template0"):
    name = f"test_{os.urandom(6).hex()}"
    parts = urlsplit(server_url)
    with psycopg.connect(server_url, autocommit=True) as admin:
        # Copying the files is the quicker way, unless each must then be flushed.
        quick = admin.execute("SHOW fsync").fetchone() == ("off",)
        strategy = "STRATEGY file_copy" if quick and admin.info.server_version >= 150_000 else ""
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {template} {strategy}")
        try:
            yield f"postgresql://{parts.netloc}/{name}?{parts.query}".rstrip("?")
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def sql_client(url, **options):
    with psycopg.connect(url, autocommit=True, row_factory=dict_row, **options) as connection:

        def run(statement, *parameters):
            cursor = connection.execute(statement, parameters or None)
            return cursor.fetchall() if cursor.description else cursor.rowcount

        yield run
