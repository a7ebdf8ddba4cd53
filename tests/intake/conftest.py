import itertools

import pytest

from fleetrel.cli.advice import command_line_wording
from fleetrel.intake.files.faults import FaultyInputError
from fleetrel.intake.records.importer import ImportOptions, import_files
from fleetrel.store.access import RECORD_VIEWS

SETTINGS = """
[fleet]
name = "trainer"

[[location]]
name = "wing-root"
basis = "equivalent_hours"
damage = { stress_per_load = 60.0, sn_exponent = 5.0, sn_coefficient = 1e15 }

[[location]]
name = "Flügel"
"""


def in_words(faults):
    return [fault.worded(command_line_wording) for fault in faults]


@pytest.fixture
def file(tmp_path):
    """Saves text or bytes exactly as given, and returns the path."""
    numbers = itertools.count(1)

    def save(content, encoding="utf-8"):
        path = tmp_path / f"file{next(numbers)}.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def trainer(apply, sql):
    apply(SETTINGS)
    sql("INSERT INTO aircraft (fleet, tail) VALUES ('trainer', 'N1'), ('trainer', '0012')")


@pytest.fixture
def rows(sql):
    """A query's rows as tuples."""
    return lambda query: [tuple(row.values()) for row in sql(query)]


@pytest.fixture
def load(trainer, engine, file):
    """Imports texts or paths into the fleet `trainer`."""

    def run(kind, *contents, **options):
        paths = [file(c) if isinstance(c, str | bytes) else c for c in contents]
        return import_files(engine, kind, paths, ImportOptions(**{"fleet": "trainer", **options}))

    return run


@pytest.fixture
def refused(load, sql):
    """Like `load`, for an import that must fail and leave no trace. Returns its faults."""
    views = (*RECORD_VIEWS, "import_history")

    def contents():
        return [sql(f"SELECT v::text FROM {view} v ORDER BY 1") for view in views]

    def run(kind, *files, worded=True, **options):
        before = contents()
        with pytest.raises(FaultyInputError) as error:
            load(kind, *files, **options)
        assert contents() == before
        return in_words(error.value.faults) if worded else error.value.faults

    return run


@pytest.fixture
def faults(read):
    """The faults for which the module's own `read` refuses a file."""

    def run(*arguments, **options):
        with pytest.raises(FaultyInputError) as error:
            read(*arguments, **options)
        return in_words(error.value.faults)

    return run
