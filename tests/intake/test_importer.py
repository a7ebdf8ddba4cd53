"""What holds for every kind: all or nothing, keys, names and the log."""

import hashlib
import threading
import uuid
from datetime import date

import pytest

from fleetrel.errors import FleetrelError, InputError
from fleetrel.intake.records.importer import ImportOptions, import_files
from fleetrel.store import access, imports
from fleetrel.store.connection import make_engine

USAGE = "tail,date,flight_hours,flights\nN1,2024-01-31,1.5,1\n0012,2024-02-01,2.25,\n"
FILES = {
    "aircraft": "tail,entered_service\nN7,2020-01-31\n",
    "usage": "tail,date,flight_hours\nN1,2024-03-31,7\n",
    "damage": "tail,date,location,damage\nN1,2024-01-31,wing-root,7e-5\n",
    "tests": "location,article,outcome,hours\nwing-root,FT1,failed,7000\n",
    "findings": "tail,location,date,result,crack_mm\nN1,wing-root,2024-02-01,crack,7\n",
    "cycles": "tail,date,range,mean,count\nN1,2024-01-31,2,1,7\n",
    "history": "tail,date,load\nN1,2024-01-31,1\nN1,2024-01-31,7\n",
    "exceedances": "tail,date,level,count\nN1,2024-01-31,2,7\n",
}


def corrected(kind):
    return FILES[kind].replace(",7", ",8").replace("2020-01-31", "2020-01-30")


def counts(result):
    return result.added, result.replaced, result.unchanged, result.skipped


def test_usage_is_stored_as_given(load, sql):
    assert counts(load("usage", USAGE)) == (2, 0, 0, 0)
    rows = sql("SELECT tail, date, record, flight_hours, flights FROM usage_records ORDER BY date")
    assert [tuple(row.values()) for row in rows] == [
        ("N1", date(2024, 1, 31), "", 1.5, 1),
        ("0012", date(2024, 2, 1), "", 2.25, None),
    ]


@pytest.mark.thorough
@pytest.mark.parametrize("kind", FILES)
def test_twice_changes_nothing_and_a_correction_needs_replace(kind, load, refused, sql):
    load("usage", USAGE)
    assert counts(load(kind, FILES[kind])) == (1, 0, 0, 0)
    sql("DELETE FROM fleetrel_store.pending_change")
    assert counts(load(kind, FILES[kind])) == (0, 0, 1, 0)
    assert counts(load(kind, FILES[kind], replace=True)) == (0, 0, 1, 0)
    assert sql("SELECT * FROM fleetrel_store.pending_change") == []

    (fault,) = refused(kind, corrected(kind))
    assert fault.row == 2
    assert ("--replace" if kind in ("aircraft", "tests") else "give it its own") in fault.cause

    assert counts(load(kind, corrected(kind), replace=True)) == (0, 1, 0, 0)
    assert counts(load(kind, corrected(kind))) == (0, 0, 1, 0)
    (change,) = sql("SELECT old_values, new_values FROM record_history")
    assert change["old_values"] != change["new_values"]
    assert sql("SELECT * FROM fleetrel_store.pending_change")


@pytest.mark.parametrize("kind", FILES)
def test_a_header_alone_is_warned_of(kind, load):
    result = load(kind, FILES[kind].splitlines()[0])
    assert counts(result) == (0, 0, 0, 0)
    assert "no rows" in result.warnings[0].cause


def test_one_pass_finds_every_fault_of_every_file(refused):
    first = "tail,date,FH\nN1,2024-01-31,1\nN2,2024-02-30,-1\nN1,2999-01-01,x\nN1,2150-01-01,1\n"
    faults = refused("usage", first, "tail,hours\nN1,1\n")
    assert [(fault.file[-9:], fault.row, fault.column) for fault in faults] == [
        ("file1.csv", 3, "date"),
        ("file1.csv", 3, "FH"),
        ("file1.csv", 3, "tail"),
        ("file1.csv", 4, "date"),
        ("file1.csv", 4, "FH"),
        ("file1.csv", 5, "date"),
        ("file2.csv", 1, None),
    ]


def test_skip_invalid_takes_the_good_rows_and_lists_the_others(load, sql):
    result = load("usage", USAGE + "N1,2024-02-02,oops,1\n", skip_invalid=True)
    assert counts(result) == (2, 0, 0, 1)
    assert [(fault.row, fault.column) for fault in result.faults] == [(4, "flight_hours")]
    assert sql("SELECT sum(flight_hours) FROM usage_records") == [{"sum": 3.75}]


@pytest.mark.parametrize("bad", ["tail,date,hours\nN1,01/02/2024,1\n", "nothing,useful\n1,2\n"])
def test_skip_invalid_never_skips_a_whole_file(bad, refused):
    faults = refused("usage", USAGE, bad, skip_invalid=True)
    assert {fault.file[-9:] for fault in faults} == {"file2.csv"}


def test_skip_invalid_with_no_good_row_is_a_refusal(refused):
    assert len(refused("usage", "tail,date,hours\nN9,2024-01-31,1\n", skip_invalid=True)) == 1


def test_a_dry_run_counts_and_stores_nothing(load, sql):
    result = load("usage", USAGE + "N5,2024-02-02,1,1\n", dry_run=True, create_aircraft=True)
    assert (result.added, result.created_aircraft) == (3, ("N5",))
    assert sql("SELECT * FROM usage_records") == sql("SELECT * FROM import_history") == []
    assert len(sql("SELECT * FROM aircraft")) == 2


def test_a_failure_while_storing_leaves_nothing(load, sql, monkeypatch):
    monkeypatch.setattr(imports.ImportStore, "log", lambda self, entry: self._run("SELECT 1 / 0"))
    with pytest.raises(FleetrelError):
        load("usage", USAGE + "N5,2024-02-02,1,1\n", create_aircraft=True)
    assert sql("SELECT * FROM usage_records") == []
    assert len(sql("SELECT * FROM aircraft")) == 2


def test_rows_that_contradict_each_other_are_all_refused(load, refused, sql):
    text = USAGE + "n1,2024-01-31,1.6,1\n"
    first, second = refused("usage", text)
    assert (first.row, second.row) == (2, 4)
    assert "row 4 has the same tail, date and record, but flight_hours 1.6, not 1.5" in first.cause
    assert counts(load("usage", text, skip_invalid=True, replace=True)) == (1, 0, 0, 2)
    assert sql("SELECT tail FROM usage_records") == [{"tail": "0012"}]


def test_a_contradiction_between_files_names_the_other_file(refused):
    faults = refused("usage", USAGE, USAGE.replace("1.5", "1.6"))
    assert "file2.csv has the same" in faults[0].cause


def test_a_repeated_flight_counts_once_with_a_warning(load):
    result = load("usage", USAGE + "N1,2024-01-31,1:30,1\n")
    assert counts(result) == (2, 0, 1, 0)
    assert [warning.row for warning in result.warnings] == [4]


def test_names_match_whatever_their_case_and_padding(load, sql):
    load("usage", "fleet,tail,date,hours\n TRAINER , ｎ１ ,2024-01-31,1\n", fleet=None)
    load("damage", "tail,date,location,damage\nn1,2024-01-31,FLÜGEL,1e-4\n")
    assert sql("SELECT tail, location FROM damage_records") == [
        {"tail": "N1", "location": "Flügel"}
    ]


def test_an_unknown_tail_is_refused_with_the_nearest(refused):
    (fault,) = refused("usage", "tail,date,hours\n12,2024-01-31,1\n")
    assert "no aircraft '12'; the nearest is '0012'. --create-aircraft" in fault.cause


def test_created_aircraft_are_one_per_tail_and_lookalikes_are_warned_of(load, sql):
    text = "tail,date,hours\nD-ÄBC,2024-01-30,1\nd-äbc,2024-01-31,2\n12,2024-01-31,4\nX,never,1\n"
    result = load("usage", text, create_aircraft=True, skip_invalid=True)
    assert result.created_aircraft == ("D-ÄBC", "12")
    assert sql("SELECT tail, sum(flight_hours) FROM usage_records GROUP BY 1 ORDER BY 2") == [
        {"tail": "D-ÄBC", "sum": 3},
        {"tail": "12", "sum": 4},
    ]
    lookalike, skipped = result.warnings
    assert "'0012' differs only in zeros" in lookalike.cause
    assert "skipped rows hold at least 1.0 h" in skipped.cause


def test_the_same_tail_in_two_fleets_is_two_aircraft(load, apply, sql):
    apply('[fleet]\nname = "tanker"\n[[location]]\nname = "keel"')
    text = "fleet,tail,date,hours\ntanker,N1,2024-01-31,5\ntrainer,N1,2024-01-31,1\n"
    load("usage", text, fleet=None, create_aircraft=True)
    assert sql("SELECT fleet, flight_hours FROM usage_records ORDER BY 1") == [
        {"fleet": "tanker", "flight_hours": 5},
        {"fleet": "trainer", "flight_hours": 1},
    ]


def test_the_fleet_must_be_named_and_agree(load, refused):
    assert "with --fleet" in refused("usage", USAGE, fleet=None)[0].cause
    text = "fleet,tail\ntanker,N7\n,N8\n"
    assert [f.cause for f in refused("aircraft", text)] == [
        "'tanker' is not the 'trainer' given for every row. Check --fleet"
    ]
    unknown, empty = refused("aircraft", text, fleet=None)
    assert "no fleet 'tanker'" in unknown.cause
    assert (empty.row, empty.cause) == (3, "the cell is empty")
    with pytest.raises(InputError, match="nearest is 'trainer'"):
        load("usage", USAGE, fleet="trainre")


def test_a_known_name_settles_the_code_page(load, refused, sql):
    text = "tail,date,hours\nCrête,2024-01-31,1\n".encode("cp1252")
    assert "--encoding cp1250" in refused("usage", text, create_aircraft=True)[0].cause
    sql("INSERT INTO aircraft (fleet, tail) VALUES ('trainer', 'Crête')")
    assert load("usage", text).added == 1


def test_text_stays_text(load, sql):
    tails = ["x'); DROP TABLE usage; --", "\\N", "%s", "=1+1", "NA", "{a,b}"]
    load("aircraft", "tail\n" + "".join(f'"{tail}"\n' for tail in tails))
    load(
        "usage", "tail,date,record,hours\n" + "".join(f'"{t}",2024-01-31,"{t}",1\n' for t in tails)
    )
    rows = sql("SELECT tail, record FROM usage_records")
    assert {(row["tail"], row["record"]) for row in rows} == {(tail, tail) for tail in tails}


def test_each_file_is_logged(load, file, sql):
    paths = [file(USAGE), file(USAGE + "N1,2024-02-02,1,1\nN1,x,1,1\n")]
    load("usage", *paths, skip_invalid=True)
    log = sql("SELECT *, imported_by = current_user AS by_us FROM import_history ORDER BY 1")
    assert [entry["file_name"] for entry in log] == [str(path) for path in paths]
    assert log[1]["sha256"] == hashlib.sha256(paths[1].read_bytes()).hexdigest()
    assert [(e["kind"], e["rows_read"], e["added"], e["unchanged"], e["skipped"]) for e in log] == [
        ("usage", 2, 2, 0, 0),
        ("usage", 4, 1, 2, 1),
    ]
    assert all(entry["by_us"] for entry in log)


def test_two_imports_of_one_file_at_once_store_it_once(trainer, engine, file):
    path, results, together = file(USAGE), [], threading.Barrier(2)

    def run():
        def progress(stage, share):
            if stage.startswith("reading"):
                together.wait(60)

        options = ImportOptions(fleet="trainer")
        results.append(counts(import_files(engine, "usage", [path], options, progress)))

    threads = [threading.Thread(target=run) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(results) == [(0, 0, 2, 0), (2, 0, 0, 0)]


def test_a_logger_can_import_and_a_reader_cannot(trainer, engine, database_url, file, sql):
    user = f"clerk_{uuid.uuid4().hex[:8]}"
    as_user = make_engine(
        f"{database_url}{'&' if '?' in database_url else '?'}options=-crole%3D{user}"
    )
    options = ImportOptions(fleet="trainer", replace=True, create_aircraft=True)
    sql(f"CREATE ROLE {user}")
    try:
        with engine.begin() as connection:
            access.grant(connection, user, "reader")
        with pytest.raises(FleetrelError, match="needs the logger role"):
            import_files(as_user, "usage", [file(USAGE)], options)
        with engine.begin() as connection:
            access.grant(connection, user, "logger")
        import_files(as_user, "usage", [file(USAGE + "N5,2024-02-02,1,1\n")], options)
        for kind, text in FILES.items():
            import_files(as_user, kind, [file(text)], options)
            assert import_files(as_user, kind, [file(corrected(kind))], options).replaced == 1
        assert sql("SELECT DISTINCT imported_by FROM import_history") == [{"imported_by": user}]
    finally:
        as_user.dispose()
        sql(f"DROP OWNED BY {user}; DROP ROLE {user}")


def test_misuse_is_refused(load, engine):
    with pytest.raises(InputError, match="no kind of record"):
        load("flights", USAGE)
    with pytest.raises(InputError, match="one or more files"):
        import_files(engine, "usage", [])
    with pytest.raises(InputError, match="article does not apply"):
        load("usage", USAGE, article="FT1")
    with pytest.raises(InputError, match="finite"):
        load("history", FILES["history"], load_offset=float("nan"))
