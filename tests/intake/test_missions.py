"""Missions, by file, by command and by SQL."""

import pytest
from psycopg import errors

from fleetrel.store.names import mission_name

HEAD = "tail,date,flight_hours,mission\n"
SPELLINGS = {
    "Air Combat": "air combat",
    " AIR   combat ": "air combat",
    "air\u00a0combat\t": "air combat",
    "ＡＩＲ\u3000combat": "air combat",
    "air\r\ncombat": "air combat",
    "Überführung": "überführung",
    "low–level": "low-level",
    "007": "007",
    "=1+1": "=1+1",
} | dict.fromkeys(["", " ", "N/A", "#N/A", "-", "—", "None", "?", "Unknown"])


@pytest.fixture
def missions(rows):
    return lambda: [name for (name,) in rows("SELECT mission FROM usage_records ORDER BY date")]


def test_files_and_sql_spell_a_mission_alike(load, sql, missions):
    days = list(enumerate(SPELLINGS, 1))
    load("usage", HEAD + "".join(f'N1,2020-01-{day:02},1,"{name}"\n' for day, name in days))
    for day, name in days:
        sql(
            "INSERT INTO usage_records (fleet, tail, date, flight_hours, mission)"
            " VALUES ('trainer', 'N1', %s, 1, %s)",
            *(f"2020-02-{day:02}", name),
        )
    assert missions() == [*SPELLINGS.values()] * 2 == [*map(mission_name, SPELLINGS)] * 2


@pytest.mark.parametrize("name", ["x" * 201, "a\x1b[31mb"], ids=["long", "control"])
def test_files_and_sql_refuse_the_same_names(load, refused, sql, name):
    load("usage", HEAD + "N1,2020-01-01,1,ferry\n")
    assert refused("usage", HEAD + f"N1,2020-01-02,1,{name}\n")[0].column == "mission"
    with pytest.raises(errors.CheckViolation, match="a mission has at most"):
        sql("UPDATE usage_records SET mission = %s", name)


def test_a_corrected_mission_is_a_change_that_can_be_undone(load, refused, missions, sql, cli):
    load("usage", "Tail,Date,Hours,Sortie type\nN1,2020-01-01,1,Ferry\n")
    assert load("usage", HEAD + "N1,2020-01-01,1, FERRY\n").unchanged == 1
    for other in "display", "":
        (fault,) = refused("usage", HEAD + f"N1,2020-01-01,1,{other}\n")
        assert f"mission ferry, not {other or 'empty'}" in fault.cause

    def makes_stale(change):
        sql("DELETE FROM fleetrel_store.pending_change")
        change()
        return all(row["is_stale"] for row in sql("SELECT is_stale FROM assessment_status"))

    assert makes_stale(lambda: load("usage", HEAD + "N1,2020-01-01,1,display\n", replace=True))
    (change,) = sql("SELECT * FROM record_history")
    assert [change[side]["mission"] for side in ("old_values", "new_values")] == [
        *("ferry", "display")
    ]
    assert cli("undo", change["new_values"]["import_id"]).status == 0
    assert missions() == ["ferry"]
    assert makes_stale(lambda: sql("UPDATE usage_records SET mission = 'Patrol '"))
    assert missions() == ["patrol"]


def test_a_file_without_the_column_leaves_missions_alone(load, missions):
    bare = "tail,date,flight_hours\nN1,2020-01-01,%s\nN1,2020-01-02,1\n"
    both = load("usage", bare % 1, HEAD + "N1,2020-01-01,1,ferry\n")
    assert (both.added, missions()) == (2, ["ferry", None])
    assert load("usage", bare % 1).unchanged == 2
    assert load("usage", bare % 2, replace=True).replaced == 1
    assert missions() == ["ferry", None]
    load("usage", HEAD + "N1,2020-01-01,2,\n", replace=True)
    assert missions() == [None, None]


def test_filling_in_a_mission_needs_no_replace_but_other_changes_do(load, refused, missions):
    load("usage", "tail,date,flight_hours\nN1,2020-01-01,1\n")
    (fault,) = refused("usage", HEAD + "N1,2020-01-01,2,ferry\n")
    assert "flight_hours 1, not 2" in fault.cause
    assert load("usage", HEAD + "N1,2020-01-01,1,ferry\n").replaced == 1
    assert missions() == ["ferry"]


def test_names_that_differ_only_in_punctuation_get_a_warning(load):
    result = load("usage", HEAD + "N1,2020-01-01,1,low level\nN1,2020-01-02,1,Low-Level\n")
    (warning,) = result.warnings
    assert (warning.row, "two missions" in warning.cause) == (3, True)


def test_a_logged_mission_survives_a_merge_and_a_backup(trainer, cli, tmp_path):
    flight = ["--fleet", "trainer", "--tail", "0012", "--hours", "1", "--mission", "Air  Test"]
    for command in (
        ["log", "flight", *flight],
        ["rename", "trainer", "0012", "N1", "--merge"],
        ["backup", tmp_path / "b.zip"],
        ["restore", tmp_path / "b.zip", "--replace"],
    ):
        done = cli(*command)
        assert done.status == 0, done.err
    listed = cli("records", "usage", "--tail", "N1", "--format", "csv").out
    assert listed.endswith(",air test\n")
