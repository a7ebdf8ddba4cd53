import gc
import os
import shutil
import tomllib
from collections import namedtuple
from urllib.parse import urlsplit

# Before numpy loads, as the command does. On a busy machine BLAS threads spend their time waiting.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from fleetrel.cli.main import main
from fleetrel.intake.apply import apply_settings
from fleetrel.settings import Settings
from fleetrel.settings.parse import validate
from fleetrel.store.connection import make_engine
from fleetrel.store.schema import migrate
from tests.servers import broker_server, postgres_server, scratch_database, sql_client

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")

Outcome = namedtuple("Outcome", "status out err")

# The longest files start first, so that no process is left running one when the rest have ended.
FIRST = (
    "tests/service/",
    "tests/web/",
    "tests/test_docs.py",
    "tests/test_packaging.py",
    "tests/promises/",
    "tests/report/",
    "tests/store/",
    "tests/intake/",
    "tests/assess/",
)


def pytest_collection_modifyitems(items):
    def rank(item):
        return next((n for n, path in enumerate(FIRST) if item.nodeid.startswith(path)), len(FIRST))

    items.sort(key=rank)
    # What is loaded by now stays to the end, so the collector need not look through it again.
    gc.freeze()
    gc.set_threshold(50_000)  # as the command does


@pytest.fixture(autouse=True)
def _no_real_data(monkeypatch, tmp_path_factory):
    """No test may reach the servers or the home of whoever runs it."""
    for name in list(os.environ):
        if name.startswith("FLEETREL_") and not name.startswith("FLEETREL_TEST_"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("FLEETREL_HOME", str(tmp_path_factory.getbasetemp() / "home"))


@pytest.fixture(scope="session")
def server_url():
    with postgres_server() as url:
        yield url


@pytest.fixture(scope="session")
def broker_url():
    with broker_server() as url:
        yield url


@pytest.fixture(scope="session")
def template(server_url):
    with scratch_database(server_url) as url:
        engine = make_engine(url)
        migrate(engine)
        engine.dispose()
        yield urlsplit(url).path.lstrip("/")


@pytest.fixture
def database_url(server_url, template, monkeypatch):
    """A migrated database of this test's own, which commands use too."""
    with scratch_database(server_url, template) as url:
        monkeypatch.setenv("FLEETREL_DATABASE_URL", url)
        yield url


@pytest.fixture
def empty_database_url(server_url, monkeypatch):
    """The same with no schema."""
    with scratch_database(server_url) as url:
        monkeypatch.setenv("FLEETREL_DATABASE_URL", url)
        yield url


@pytest.fixture
def engine(database_url):
    engine = make_engine(database_url)
    yield engine
    engine.dispose()


@pytest.fixture
def sql(database_url):
    """Runs a statement as any other client would, and commits. Rows come as dicts."""
    with sql_client(database_url) as run:
        yield run


@pytest.fixture
def apply(engine):
    """Applies settings given as TOML text."""
    return lambda text: apply_settings(engine, validate(Settings, tomllib.loads(text)))


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        stop = pytest.fail if "CI" in os.environ else pytest.skip
        stop("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process: cli("status", "--check") gives an Outcome."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run
