"""Taking back an import."""

import random
from datetime import date

import pytest

from fleetrel.assess.run import assess_pending, require_success
from fleetrel.errors import InputError
from fleetrel.store.access import RECORD_VIEWS
from fleetrel.store.undo import undo_import

USAGE = "tail,date,flight_hours\n"
FLIGHT = {"tail": "N1", "date": date(2024, 1, 1)}
WING = {"location": "wing-root"}


@pytest.fixture
def contents(rows):
    return lambda: [rows(f"SELECT v::text FROM {view} v ORDER BY 1") for view in RECORD_VIEWS]


@pytest.fixture
def undo(engine):
    return lambda done, **options: undo_import(engine, done.files[0].import_id, **options)


@pytest.fixture
def obstacles(undo, contents):
    def run(done):
        before = contents()
        with pytest.raises(InputError) as error:
            undo(done)
        assert contents() == before
        return str(error.value)

    return run


def test_undoing_in_reverse_passes_through_every_earlier_state(load, undo, contents, engine):
    draw = random.Random(1)

    def some(header, row):
        return header + "".join(
            row.format(d, draw.uniform(1, 2)) for d in draw.sample(range(1, 6), 3)
        )

    def each_kind():
        yield "usage", some(USAGE, "N1,2024-01-0{},{}\n"), {}
        yield "usage", USAGE + "".join(f"N1,2024-01-0{d},2\n" for d in range(1, 6)), {}
        yield "usage", some("tail,date,total_hours\n", "N7,2024-01-0{0},{0}{1}\n"), {}
        yield "damage", some("tail,date,damage\n", "N1,2024-01-0{},{}\n"), WING
        yield "cycles", some("tail,date,range,mean,count\n", "N1,2024-01-0{},{},1,1\n"), {}
        yield "tests", some("article,outcome,hours\n", "T{},failed,{}\n"), WING
        yield "aircraft", some("tail,observed_from_hours\n", "N{},{}\n"), {}
        yield "installations", some("serial,tail,date,tsn\n", "W{0},N1,2023-01-0{0},{1}\n"), WING
        yield "findings", some("tail,date,result,crack_mm\n", "N1,2024-01-0{},crack,{}\n"), WING

    history = []
    for kind, text, given in [*each_kind(), *each_kind()]:
        history.append((contents(), load(kind, text, replace=True, create_aircraft=True, **given)))
    require_success(assess_pending(engine))
    assert sum(done.replaced for _, done in history) > 15
    for before, done in reversed(history):
        undone = undo(done)
        assert (undone.removed, undone.restored) == (done.added, done.replaced)
        assert contents() == before
    require_success(assess_pending(engine))


def test_it_is_in_the_history_and_happens_once(load, undo, obstacles, rows, sql):
    done = load("usage", USAGE + "N9,2024-01-01,2\n", create_aircraft=True)
    assert rows("SELECT import_id FROM usage_records") == [(1,)]
    assert undo(done, dry_run=True).removed_aircraft == undo(done).removed_aircraft == ("N9",)
    assert rows("SELECT undone_by = current_user FROM import_history") == [(True,)]
    assert sorted(rows("SELECT kind FROM record_history")) == [("aircraft",), ("usage",)]
    assert "already undone" in obstacles(done)


def test_an_earlier_releases_import_is_refused(sql, engine, trainer):
    sql("""INSERT INTO fleetrel_store.import_log (kind, file_name, sha256, rows_read, added,
        replaced, unchanged, skipped) VALUES ('usage', 'old.csv', '', 1, 1, 0, 0, 0)""")
    with pytest.raises(InputError, match="earlier release"):
        undo_import(engine, 1)
    with pytest.raises(InputError, match="no import 2"):
        undo_import(engine, 2)


def test_damage_and_loads_stay_with_a_restored_flight_of_a_renamed_aircraft(load, undo, rows, sql):
    load("usage", USAGE + "N1,2024-01-01,2\n")
    load("damage", "damage\n0.5\n", **WING, **FLIGHT)
    load("cycles", "range,mean,count\n1,1,1\n", **FLIGHT)
    wrong = load("usage", USAGE + "N1,2024-01-01,20\n", replace=True)
    sql("UPDATE aircraft SET tail = 'N2' WHERE tail = 'N1'")
    undo(wrong)
    assert rows("""SELECT flight_hours, damage, count, u.import_id
        FROM usage_records u, damage_records, load_cycles""") == [(2, 0.5, 1, 1)]


def test_later_records_are_named(load, undo, obstacles, sql):
    first = load("usage", USAGE + "N9,2024-01-01,2\n", create_aircraft=True)
    damage = load("damage", "tail,date,damage\nN9,2024-01-01,1\n", **WING)
    sql("INSERT INTO findings VALUES ('trainer', 'N9', 'wing-root', '2024-02-01', '', 'crack')")
    message = obstacles(first)
    assert "damage (tail N9, location wing-root, date 2024-01-01), from import 2" in message
    assert "findings (tail N9, location wing-root, date 2024-02-01), entered by SQL" in message
    undo(damage)
    sql("DELETE FROM findings")
    assert undo(first).removed == 1


def test_corrections_are_named_until_they_are_taken_back(load, undo, obstacles, sql):
    first = load("usage", USAGE + "N1,2024-01-01,2\nN1,2024-01-02,2\n")
    second = load("usage", USAGE + "N1,2024-01-01,3\n", replace=True)
    sql("UPDATE usage_records SET date = '2024-01-03' WHERE date = '2024-01-02'")
    message = obstacles(first)
    assert "import 2 (" in message
    assert "usage (tail N1, date 2024-01-03), corrected by" in message
    undo(second)
    sql("UPDATE usage_records SET date = '2024-01-02' WHERE date = '2024-01-03'")
    assert undo(first).removed == 2


def test_cycles_added_by_hand_are_a_correction(load, obstacles, sql):
    load("usage", USAGE + "N1,2024-01-01,2\n")
    done = load("cycles", "range,mean,count\n1,1,1\n", **FLIGHT)
    sql("INSERT INTO load_cycles VALUES ('trainer', 'N1', '2024-01-01', '', NULL, NULL, 2, 1, 1)")
    assert "loads (tail N1, date 2024-01-01), corrected" in obstacles(done)


def test_a_reading_that_was_balanced_anew_is_no_correction(load, undo):
    reading = load("usage", "tail,date,total_hours\nN1,2024-02-01,100\n")
    load("usage", USAGE + "N1,2024-01-01,2\n")
    assert undo(reading).removed == 1


def test_hours_that_a_later_file_also_holds_are_not_lost(load, undo, obstacles):
    january = USAGE + "N1,2024-01-01,2\n"
    first, _ = load("usage", january), load("usage", january)
    both = load("usage", january + "N1,2024-02-01,2\n")
    assert "import 3 (" in obstacles(first)
    undo(both)
    assert undo(first).removed == 1
    assert "also holds" in obstacles(load("usage", january, january + "N1,2024-02-01,2\n"))


def test_an_opening_balance_that_a_later_sheet_left_out_is_not_lost(load, obstacles):
    sheet = "tail,date,flight_hours,tach out,tach in\nN1,2024-0{},1,{},{}\n"
    first = load("usage", sheet.format("1-10", 900, 901))
    load("usage", sheet.format("2-10", 901, 902))
    assert "import 2 (" in obstacles(first)


def test_a_parts_later_history_stands_on_its_first_fitting(load, obstacles):
    head = "serial,tail,installed_on,removed_on,prior_hours\n"
    first = load("installations", head + "W,N1,2020-01-01,2021-01-01,4000\n", **WING)
    load("installations", head + "W,0012,2022-01-01,,\n", **WING)
    assert "serial W, installed_on 2022-01-01), from import 2" in obstacles(first)
