import pytest

from tests.service.live import running


@pytest.fixture
def live(monkeypatch):
    """On embedded servers of its own, which the test may kill."""
    with running(monkeypatch) as live:
        yield live


@pytest.fixture
def outside(monkeypatch, empty_database_url, broker_url):
    """On the servers of the test run, named by URL."""
    monkeypatch.setenv("FLEETREL_BROKER_URL", broker_url)
    with running(monkeypatch) as live:
        yield live
