"""One rule for names, on every server."""

import sys
import unicodedata

import pytest
from psycopg import errors

from fleetrel.store.names import name_key
from tests.fleets import EQUIVALENT_HOURS, count, fly
from tests.servers import sql_client
from tests.store.earlier import at_revision


@pytest.mark.parametrize(
    ("tail", "spelling"),
    [("Ä1", "ä1"), ("Ä1", "A\u03081"), ("ЖУК", "жук"), ("N12", "ｎ１２"), ("STRASSE", "Straße")],
)
def test_two_spellings_are_one_tail(apply, sql, tail, spelling):
    apply(EQUIVALENT_HOURS)
    sql("INSERT INTO aircraft VALUES ('f', %s), ('f', 'A1')", tail)
    with pytest.raises(errors.UniqueViolation):
        sql("INSERT INTO aircraft VALUES ('f', %s)", spelling)
    fly(sql, spelling, "2020-01-01", 1)
    assert sql("SELECT tail FROM usage_records") == [{"tail": tail}]


def test_python_and_sql_have_the_same_rule(sql):
    """On every character that has a case or another form in Unicode 3.2, as later ones vary."""
    letters = [
        letter
        for letter in map(chr, range(1, sys.maxunicode + 1))
        if unicodedata.ucd_3_2_0.category(letter) not in ("Cn", "Cs", "Co")
        and (letter.swapcase() != letter or unicodedata.decomposition(letter))
    ]
    names = ["".join(letters[start : start + 20]) for start in range(0, len(letters), 20)]
    keys = sql("SELECT fleetrel_store.name_key(n) AS key FROM unnest(%s::text[]) AS n", names)
    assert [row["key"] for row in keys] == list(map(name_key, names))


def test_tails_that_an_earlier_release_told_apart_are_both_kept(empty_database_url, cli, tmp_path):
    with at_revision(empty_database_url, "0002") as sql:
        # As on a server in the C locale, which this one may not be.
        sql("DROP INDEX fleetrel_store.aircraft_tail_key")
        sql("CREATE UNIQUE INDEX aircraft_tail_key ON fleetrel_store.aircraft (fleet_id, tail)")
        sql("INSERT INTO aircraft VALUES ('f', 'Äb'), ('f', 'äb')")
    assert cli("backup", tmp_path / "old.zip").status == 0
    for command in ["migrate"], ["restore", tmp_path / "old.zip", "--replace"]:
        done = cli(*command)
        assert done.status == 0
        assert done.err.count("has the tails 'Äb' and 'äb'") == 1
    with sql_client(empty_database_url) as sql:
        fly(sql, "äb", "2020-01-01", 1)
        assert sql("SELECT tail FROM usage_records") == [{"tail": "äb"}]
        with pytest.raises(errors.ForeignKeyViolation, match="several aircraft like"):
            fly(sql, "ÄB", "2020-01-01", 1)
        with pytest.raises(errors.UniqueViolation):
            sql("INSERT INTO aircraft VALUES ('f', 'ÄB')")
        sql("UPDATE aircraft SET tail = 'C' WHERE tail = 'äb'")
        with pytest.raises(errors.UniqueViolation):
            sql("INSERT INTO aircraft VALUES ('f', 'c')")
        assert count(sql, "record_history") == 1
