"""Installations of serialised parts, and what the database refuses of them."""

import datetime as dt
import json
import random
from concurrent.futures import ThreadPoolExecutor, wait

import psycopg
import pytest
from psycopg import errors

from fleetrel.store.removal import remove_fleet
from tests.fleets import ONE_LOCATION, count, find, fly
from tests.store.test_writers import LEVELS, begin, write_late


def fit(serial, day, tail, position="left", **columns):
    values = {"serial": serial, "installed_on": day, "tail": tail, "position": position} | columns
    quoted = ", ".join(f"'{value}'" for value in values.values())
    names = ", ".join(values)
    return f"INSERT INTO installations (fleet, location, {names}) VALUES ('f', 'wing', {quoted})"


def positions(*names):
    return (
        f"UPDATE location_settings SET settings = settings || '{json.dumps({'positions': names})}'"
    )


def together(*statements):
    return "; ".join(statements)


@pytest.fixture(autouse=True)
def _fleet(apply, sql):
    """W1 has flown 4,800 h on A, and W2 3,000 h on B."""
    apply(ONE_LOCATION)
    sql(positions("left", "right"))
    sql("INSERT INTO aircraft VALUES ('f', 'A'), ('f', 'B'), ('f', 'C')")
    fly(sql, "A", "2020-01-01", 4800, 0.48, flights=2400)
    fly(sql, "B", "2020-01-01", 3000, 0.3, flights=1500)
    sql(fit("W1", "2010-01-01", "A", prior_hours=0))
    sql(fit("W2", "2010-01-01", "B", prior_hours=0))


SWAP = together(fit("W1", "2020-01-01", "B"), fit("W2", "2020-01-01", "A"))


def test_a_swap_is_two_rows_in_one_transaction(sql):
    with pytest.raises(errors.CheckViolation) as refused:
        sql(fit("W1", "2020-01-01", "B"))
    assert refused.value.diag.message_primary == (
        "at location 'wing', 'W1' fitted to 'B' (left) on 2020-01-01: the part would be in two "
        "places, as it is still 'W1' fitted to 'A' (left) on 2010-01-01"
    )
    sql(SWAP)
    assert count(sql, "installations") == 4


def test_each_fault_is_a_row_and_stops_the_commit(database_url, sql):
    removal = "UPDATE installations SET removed_on = '2020-06-01' WHERE serial = 'W1'"
    for statements, fault, other in [
        ([fit("W1", "2015-01-01", "A", "right")], "two_places", "W1"),
        ([removal, fit("W1", "2020-05-31", "C")], "two_places", "W1"),
        ([fit("W1", "2005-01-01", "C")], "two_places", "W1"),
        ([removal, fit("W3", "2020-05-31", "A")], "overlap", "W1"),
        ([fit("W3", "2005-01-01", "A", removed_on="2010-01-02")], "overlap", "W3"),
        (
            [
                fit("W3", "2011-01-01", "A", flight_hours=9),
                fit("W4", "2012-01-01", "A", flight_hours=8),
            ],
            "overlap",
            "W3",
        ),
        ([fit("W3", "2010-01-01", "A")], "same_day", "W1"),
        ([fit("W3", "2010-01-01", "C", removed_on="2009-12-31")], "removed_before_fitted", None),
        ([fit("W3", "2199-01-01", "C")], "future", None),
        ([fit("W3", "2010-01-01", "C", removed_on="2199-01-01")], "future", None),
        ([fit("W3", "2010-01-01", "C", "port")], "position", None),
        ([fit("W3", "2010-01-01", "C", "")], "position", None),
        ([removal, fit("W1", "2020-06-01", "C", prior_hours=4790)], "prior_hours", "W1"),
        ([removal, fit("W1", "2020-06-01", "C", prior_flights=2399)], "prior_flights", "W1"),
        ([removal, fit("W1", "2020-06-01", "C", prior_damage=0.47)], "prior_damage", "W1"),
        (
            [fit("W1", "2005-01-01", "C", removed_on="2006-01-01", prior_hours=50)],
            "prior_hours",
            "W1",
        ),
    ]:
        with psycopg.connect(database_url) as connection:
            connection.execute(together(*statements))
            found = connection.execute(
                "SELECT fault, other_serial, message FROM fleetrel_store.installation_faults(1)"
            ).fetchall()
            assert [row[:2] for row in found] == [(fault, other)], statements
            assert found[0][2].count("fitted to") == 1 + bool(other)
            with pytest.raises(errors.CheckViolation) as refused:
                connection.commit()
            assert found[0][2] in str(refused.value)
    sql(removal)
    sql(fit("W1", "2020-06-01", "C", prior_hours=4799, prior_flights=2400, prior_damage=0.478))


def test_one_part_fitted_twice_on_a_day_names_both_rows(sql):
    with pytest.raises(errors.UniqueViolation, match=r"'W1' fitted to 'C'.*'W1' fitted to 'A'"):
        sql(fit("w1", "2010-01-01", "C"))


def test_what_ended_a_stay_cannot_be_taken_away(sql):
    sql(fit("W3", "2020-01-01", "A"))
    find(sql, "B", "2020-01-01", "crack", action="replaced", position="LEFT")
    sql(fit("W1", "2021-01-01", "C", prior_hours=4800))
    sql(fit("W2", "2021-01-01", "C", "right"))
    fly(sql, "A", "2020-03-01", 100)
    for statement, words in [
        ("DELETE FROM installations WHERE serial = 'W3'", "two places"),
        ("UPDATE installations SET position = 'right' WHERE serial = 'W3'", "two places"),
        ("UPDATE installations SET installed_on = '2020-04-01' WHERE serial = 'W3'", "the 4900"),
        ("UPDATE installations SET flight_hours = 4850 WHERE serial = 'W3'", "the 4850"),
        ("DELETE FROM fleetrel_store.finding", "two places"),
        ("UPDATE findings SET action = 'repaired'", "two places"),
        ("UPDATE findings SET position = ''", "two places"),
        ("UPDATE findings SET date = '2021-01-02'", "two places"),
    ]:
        with pytest.raises(errors.CheckViolation, match=words):
            sql(statement)


def test_usage_may_overtake_a_prior_and_other_records_go_on(sql):
    sql(together(fit("W1", "2020-01-01", "B", prior_hours=4800), fit("W2", "2020-01-01", "A")))
    fly(sql, "A", "2019-01-01", 500)
    assert count(sql, "fleetrel_store.installation_faults(1)") == 1
    sql("UPDATE installations SET part_number = '57-1'")
    sql("UPDATE installations SET removed_on = '2021-01-01' WHERE installed_on = '2020-01-01'")
    with pytest.raises(errors.CheckViolation, match="below the 5300"):
        sql(fit("W1", "2022-01-01", "C", prior_hours=4800))
    sql(fit("W1", "2022-01-01", "C", prior_hours=5300))


def test_the_hours_on_record_are_a_flight_by_flight_sum(sql):
    rng = random.Random(3)
    places = [(tail, side) for tail in "ABC" for side in ("left", "right")]
    carried, hours = {}, dict.fromkeys("PQRSTUVW", 0)
    airframe = {"A": 4800, "B": 3000, "C": 0}

    def flight(tail, day, record):
        flown = rng.randint(2, 9)
        airframe[tail] += flown
        for (carrier, _), serial in carried.items():
            hours[serial] += flown * (carrier == tail)
        return f"INSERT INTO usage_records VALUES ('f', '{tail}', '{day}', '{record}', {flown})"

    statements = []
    for number in range(60):
        day = dt.date(2021, 1, 1) + dt.timedelta(number)
        statements += [flight(tail, day, 1) for tail in "ABC"]
        place = rng.choice(places)
        carried[place] = rng.choice([s for s in hours if s not in carried.values()])
        if rng.random() < 0.5:
            statements.append(fit(carried[place], day, *place))
        else:
            statements.append(fit(carried[place], day, *place, flight_hours=airframe[place[0]]))
            statements.append(flight(place[0], day, 2))
    rng.shuffle(statements)
    statements += [fit(f"new {n}", "2022-01-01", *place) for n, place in enumerate(places)]
    sql(together(*statements))
    for number, (serial, total) in enumerate(hours.items(), 1):
        with pytest.raises(errors.CheckViolation, match=f"below the {total} on record"):
            sql(fit(serial, f"2023-01-{number:02}", "C", prior_hours=total - 2))
        sql(fit(serial, f"2023-01-{number:02}", "C", prior_hours=total))


def test_a_serial_and_a_position_have_one_spelling(sql):
    sql(together(fit(" \uff571 ", "2020-01-01", "B", " LEFT"), fit("w2", "2020-01-01", "A")))
    find(sql, "A", "2020-01-01", "no_crack", position="Right")
    sql(positions("Left", "RIGHT"))
    assert sql("SELECT DISTINCT serial, position FROM installations ORDER BY 1") == [
        {"serial": "W1", "position": "Left"},
        {"serial": "W2", "position": "Left"},
    ]
    assert sql("SELECT position FROM findings") == [{"position": "RIGHT"}]


def test_a_position_in_use_stays_in_the_settings(sql):
    find(sql, "A", "2020-01-01", "no_crack", position="right")
    for names, words in [
        (["right"], "'W1' fitted"),
        (["left"], "the finding"),
        ([], "no positions"),
    ]:
        with pytest.raises(errors.CheckViolation, match=words):
            sql(positions(*names))
    sql(together(positions("port", "right"), "UPDATE installations SET position = 'port'"))


def test_findings_have_positions_and_modifications(sql):
    for position in "left", "right", None:
        find(sql, "A", "2020-01-01", "no_crack", position=position, action="modified")
    sql("UPDATE findings SET modification = ' cold-work' WHERE position = 'left'")
    sql("DELETE FROM findings WHERE position = 'right'")
    assert sql("SELECT position, modification FROM findings ORDER BY 1") == [
        {"position": "", "modification": None},
        {"position": "left", "modification": "cold-work"},
    ]
    with pytest.raises(errors.CheckViolation, match="one of left, right"):
        find(sql, "B", "2020-01-01", "crack", position="port")
    with pytest.raises(errors.CheckViolation, match="only_if_modified"):
        find(sql, "B", "2020-01-01", "crack", modification="cold-work")


def test_installations_are_captured_kept_and_backed_up(database_url, engine, sql, cli, tmp_path):
    sql("DELETE FROM fleetrel_store.pending_change")
    pending = (
        "SELECT DISTINCT location_id, aircraft_id FROM fleetrel_store.pending_change ORDER BY 1"
    )
    columns = "fleet, location, serial, installed_on, tail, position"
    with (
        psycopg.connect(database_url) as connection,
        connection.cursor().copy(f"COPY installations ({columns}) FROM STDIN") as copy,
    ):
        copy.write_row(("f", "wing", "W3", "2020-01-01", "c", "left"))
    assert sql(pending) == [{"location_id": 1, "aircraft_id": 3}]
    sql("UPDATE installations SET flight_hours = 7 WHERE serial = 'W3'")
    assert [row["location_id"] for row in sql(pending)] == [1, None]
    (change,) = sql("SELECT * FROM record_history WHERE kind = 'installations'")
    assert (change["tail"], change["new_values"]["flight_hours"]) == ("C", 7)
    sql("UPDATE aircraft SET tail = 'D' WHERE tail = 'C'")

    everything = "SELECT * FROM installations, former_tails ORDER BY serial"
    stored = sql(everything)
    assert cli("backup", tmp_path / "all.zip").status == 0
    with engine.begin() as connection:
        assert remove_fleet(connection, "f")
    assert count(sql, "fleetrel_store.installation") == count(sql, "record_history") == 0
    assert cli("restore", tmp_path / "all.zip", "--replace").status == 0
    assert sql(everything) == stored != []


@pytest.mark.parametrize("level", LEVELS)
def test_a_writer_with_an_old_snapshot_cannot_store_a_fault(database_url, sql, level):
    find(sql, "B", "2020-01-01", "crack", action="replaced", position="left")
    refusal = errors.CheckViolation if level == LEVELS[0] else errors.SerializationFailure
    for earlier, later in [
        (fit("W3", "2020-01-01", "A", "right"), fit("w3", "2021-01-01", "B", "right")),
        (fit("W2", "2021-01-01", "C"), "DELETE FROM findings"),
        (
            together(positions("left", "right", "top"), fit("W4", "2020-01-01", "C", "top")),
            positions("left", "right", "aft"),
        ),
    ]:
        with pytest.raises(refusal):
            write_late(database_url, sql, level, earlier, later)
    assert count(sql, "fleetrel_store.installation_faults(1)") == 0


@pytest.mark.parametrize("level", LEVELS)
def test_of_two_open_writers_of_one_part_the_later_waits_and_fails(database_url, level):
    with (
        psycopg.connect(database_url, autocommit=True) as first,
        psycopg.connect(database_url, autocommit=True) as second,
        ThreadPoolExecutor(1) as pool,
    ):
        begin(first, level)
        begin(second, level)
        first.execute(fit("W3", "2020-01-01", "A", "right"))
        later = pool.submit(second.execute, together(fit("w3", "2021-01-01", "C"), "COMMIT"))
        waited = not wait([later], timeout=0.2).done
        first.execute("COMMIT")
        assert waited
        assert isinstance(later.exception(), errors.CheckViolation | errors.SerializationFailure)
