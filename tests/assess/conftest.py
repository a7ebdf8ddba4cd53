import pytest

from fleetrel.assess.run import assess_pending
from tests.fleets import by


@pytest.fixture
def assessed(engine, sql):
    """Does the pending work, and gives a view's rows by one of its columns."""

    def read(view="latest_safe_lives", key="method"):
        assert [attempt.error for attempt in assess_pending(engine) if attempt.error] == []
        return by(key, sql(f"SELECT * FROM {view}"))

    return read


@pytest.fixture
def status(assessed):
    return lambda: assessed("latest_aircraft_status", "tail")


@pytest.fixture
def life(assessed):
    """The governing life."""
    return lambda: assessed("latest_safe_lives WHERE is_governing", "fleet")["f"]["safe_life"]


@pytest.fixture
def doubts(assessed):
    """The open doubts, by code and tail."""
    rows = lambda: assessed("latest_doubts", "doubt").values()  # noqa: E731
    return lambda: {(row["code"], row["tail"]): row for row in rows()}


@pytest.fixture
def confirm(doubts, cli):
    def run(code, tail=None):
        done = cli("confirm", "f", doubts()[code, tail]["doubt"], "--reason", "Checked.")
        assert done.status == 0, done.err

    return run
