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
