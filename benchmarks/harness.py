"""What the benchmarks of the service share."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from sqlalchemy import Engine

from fleetrel.environment import Environment, read_environment
from fleetrel.local.postgres import Postgres
from fleetrel.local.servers import open_database


@contextmanager
def scratch_database() -> Iterator[tuple[Environment, Engine]]:
    """A new embedded database, removed afterwards. Commands find it by `environment.home`."""
    home = Path(tempfile.mkdtemp(prefix="fleetrel-benchmark-", dir="/tmp")).resolve()
    environment = replace(read_environment(), home=home, database_url=None, broker_url=None)
    try:
        engine = open_database(environment)
        yield environment, engine
        engine.dispose()
    finally:
        Postgres(home).stop()
        shutil.rmtree(home)
