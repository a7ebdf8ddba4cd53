import pytest

from tests.alerts.receivers import webhook


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def hook():
    with webhook() as hook:
        yield hook
