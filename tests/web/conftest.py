import os
from pathlib import Path

import pytest

from tests.servers import sql_client
from tests.web.clerk import TRAINER, opener
from tests.web.serving import add_users, serving


@pytest.fixture(scope="session")
def _passwords_asked(server_url):
    """An embedded server trusts its socket, so it is told to ask these tests' users."""
    if "host=/" in server_url:
        with sql_client(server_url) as sql:
            rules = Path(sql("SHOW hba_file")[0]["hba_file"])
            rules.write_text(f'local all "/_web_" scram-sha-256\n{rules.read_text()}')
            sql("SELECT pg_reload_conf()")


@pytest.fixture
def users(database_url, _passwords_asked):
    """The name of a user with a password, for each role."""
    return add_users(database_url, f"_web_{os.urandom(3).hex()}")


@pytest.fixture
def web(users):
    """The application over this test's database. No workers run."""
    with serving(users) as web:
        yield web


@pytest.fixture
def clerk(web, apply, sql):
    """Opens pages as a logger, of the fleet trainer with N1 and N2."""
    apply(TRAINER)
    sql("INSERT INTO aircraft (fleet, tail) VALUES ('trainer', 'N1'), ('trainer', 'N2')")
    return opener(web.browser("logger"))
