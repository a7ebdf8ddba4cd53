"""A new registration, and the joining of two aircraft that are one airframe."""

import datetime as dt

import pytest
from psycopg import errors
from pytest import approx
from sqlalchemy.exc import IntegrityError

from fleetrel.cli.advice import command_line_wording
from fleetrel.cli.context import close_databases
from fleetrel.cli.rename import rename as rename_command
from fleetrel.errors import InputError
from fleetrel.store.access import RECORD_VIEWS
from fleetrel.store.rename import rename_aircraft
from tests.fleets import ONE_LOCATION, count, find, fly


@pytest.fixture
def rename(apply, sql, engine):
    """N401 has 4,850 h. Its next 150 h were logged under C-GXYZ, as if that were another."""
    apply(ONE_LOCATION)
    sql("INSERT INTO aircraft VALUES ('f', 'N401'), ('f', 'C-GXYZ')")
    fly(sql, "N401", "2020-01-01", 4850, 0.5)
    fly(sql, "C-GXYZ", "2020-06-01", 150, 0.01)

    def run(old, new, **options):
        with engine.begin() as connection:
            return rename_aircraft(connection, "f", old, new, **options)

    return run


def hours(sql):
    rows = sql("SELECT tail, sum(flight_hours) FROM usage_records GROUP BY 1")
    return {row["tail"]: row["sum"] for row in rows}


def test_a_former_tail_reaches_its_aircraft_until_another_takes_it(rename, sql):
    assert rename("n401", " N9 ").former_tail == "N401"
    (change,) = sql("SELECT * FROM record_history")
    assert (change["old_values"]["tail"], change["new_values"]["tail"]) == ("N401", "N9")
    fly(sql, "n401", "2021-01-01", 1)
    sql("INSERT INTO aircraft VALUES ('f', 'N401')")
    fly(sql, "N401", "2021-01-02", 2)
    assert hours(sql) == {"N9": 4851, "C-GXYZ": 150, "N401": 2}
    sql("UPDATE aircraft SET tail = 'N10' WHERE tail = 'N401'")
    with pytest.raises(errors.ForeignKeyViolation, match="have had the tail 'N401'"):
        fly(sql, "N401", "2021-01-03", 4)
    with pytest.raises(errors.ForeignKeyViolation, match="fleetrel rename"):
        fly(sql, "N11", "2021-01-03", 4)


def test_a_tail_can_be_respelled_and_taken_back(rename, sql):
    for old, new in ("N401", "n401"), ("n401", "N9"), ("N9", "N401"), ("N401", "N9"):
        assert rename(old, new).tail == new
    fly(sql, "N401", "2021-01-01", 1)
    assert hours(sql)["N9"] == 4851


def test_what_cannot_be_renamed_is_refused_with_the_cause(rename):
    rename("N401", "N9")
    for old, new, words in [
        ("N401", "N9", "former tail of 'N9'"),
        ("N1", "N2", "no aircraft 'N1'"),
        ("N9", "N9", "already has the tail"),
        ("N9", " ", "cannot be a tail"),
        ("N9", "N\n1", "cannot be a tail"),
        ("N9", "c-gxyz", "already has an aircraft 'C-GXYZ'. --merge joins"),
    ]:
        with pytest.raises(InputError) as refused:
            rename(old, new)
        assert words in refused.value.worded(command_line_wording)


def test_a_merge_moves_every_record_and_balances_the_totals(rename, sql):
    sql("INSERT INTO usage_records VALUES ('f', 'C-GXYZ', '2020-07-01', '', NULL, NULL, 5020)")
    sql("INSERT INTO load_cycles VALUES ('f', 'C-GXYZ', '2020-06-01', '', NULL, NULL, 2, 1, 10)")
    sql("INSERT INTO installations VALUES ('f', 'wing', 'W1', '2020-06-01', 'C-GXYZ')")
    find(sql, "C-GXYZ", "2020-06-01", "crack")
    rename("C-GXYZ", "C-GABC")
    done = rename("N401", "c-gabc", merge=True)
    assert (done.tail, done.merged, done.flight_hours) == ("C-GABC", True, 5020)
    expected = {"aircraft": 1, "usage_records": 3, "damage_records": 2, "test_articles": 0}
    for view in RECORD_VIEWS:
        assert count(sql, view) == expected.get(view, 1), view
    assert count(sql, "fleetrel_store.damage WHERE flight_hours IN (4850, 150)") == 2
    assert {row["former_tail"] for row in sql("SELECT * FROM former_tails")} == {"N401", "C-GXYZ"}
    assert count(sql, "record_history WHERE kind = 'installations'") == 1


def test_a_merged_aircraft_has_the_life_left_of_the_one_airframe(rename, sql, cli, capsys):
    sql("INSERT INTO test_articles VALUES ('f', 'wing', 'T1', 'failed', 20000)")
    assert cli("assess").status == 0
    rename_command("f", "N401", "C-GXYZ", merge=True)
    close_databases()
    assert "N401 is now C-GXYZ, with 5,000.0 flight hours" in capsys.readouterr().err
    assert cli("assess").status == 0
    (life,) = sql("SELECT safe_life FROM latest_safe_lives WHERE is_governing")
    (status,) = sql("SELECT * FROM latest_aircraft_status")
    assert (status["tail"], status["life_used"]) == ("C-GXYZ", approx(5000 / life["safe_life"]))


def test_a_merge_that_clashes_names_both_rows_and_changes_nothing(rename, sql):
    for tail, serial in ("N401", "W1"), ("C-GXYZ", "W2"):
        find(sql, tail, "2020-03-01", "no_crack")
        sql("INSERT INTO installations VALUES ('f', 'wing', %s, '2020-03-01', %s)", serial, tail)
    fly(sql, "N401", "2020-06-01", 7)
    with pytest.raises(InputError) as refused:
        rename("N401", "C-GXYZ", merge=True)
    assert "'N401' on 2020-06-01 (7 h) and that of 'C-GXYZ' (150 h)" in str(refused.value)
    assert "'N401' on 2020-03-01 and the finding of 'C-GXYZ'" in str(refused.value)
    sql("DELETE FROM findings; DELETE FROM usage_records WHERE flight_hours = 7")
    with pytest.raises(IntegrityError, match=r"'W2' fitted.*one day.*'W1' fitted"):
        rename("N401", "C-GXYZ", merge=True)
    sql("DELETE FROM installations")
    sql("UPDATE usage_records SET total_hours = 150 WHERE tail = 'C-GXYZ'")
    with pytest.raises(IntegrityError, match="less than its usage before"):
        rename("N401", "C-GXYZ", merge=True)
    assert hours(sql) == {"N401": 4850, "C-GXYZ": 150}
    assert count(sql, "former_tails") == 0


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ((2001, 2020), (2020, None), (2001, None)),
        ((None, None), (2020, 2024), (None, None)),
        ((None, 2020), (2001, 2024), (2001, 2024)),
        ((2001, None), (None, None), (2001, None)),
    ],
)
def test_dates_of_service_are_joined_the_cautious_way(rename, sql, old, new, expected):
    def dates(years):
        return tuple(year and dt.date(year, 5, 1) for year in years)

    for tail, years in ("N401", old), ("C-GXYZ", new):
        change = "UPDATE aircraft SET entered_service = %s, retired_on = %s WHERE tail = %s"
        sql(change, *dates(years), tail)
    done = rename("N401", "C-GXYZ", merge=True)
    assert (done.entered_service, done.retired_on) == dates(expected)
