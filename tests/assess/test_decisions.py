"""Confirming, excluding, approving and withdrawing, and the events that follow."""

import psycopg
import pytest
from pytest import approx

from tests.fleets import CHEN, ONE_LOCATION, PLAN, add_aircraft, add_test, count, find, fly

WHY = "--reason", "Report 12"


@pytest.fixture(autouse=True)
def _fleet(apply, sql):
    apply(ONE_LOCATION)
    add_test(sql, 30000)
    for tail, hours in ("A", 3700), ("B", 3900), ("C", 4100):
        add_aircraft(sql, tail, ("2024-11-30", hours), ("2025-11-30", 300))


@pytest.fixture
def decide(cli):
    def run(*arguments):
        done = cli(arguments[0], "f", *arguments[1:], *WHY)
        assert done.status == 0, done.err

    return run


@pytest.fixture
def news(assessed):
    """The kinds and tails of the events since it was last called."""
    seen = set()

    def read():
        new = {key: row for key, row in assessed("events", "event_id").items() if key not in seen}
        seen.update(new)
        return {(row["kind"], row["tail"]) for row in new.values()}

    return read


def states(assessed):
    return [row["state"] for _, row in sorted(assessed("decisions", "decision_id").items())]


def test_a_confirmation_lasts_while_its_record_does(sql, doubts, confirm, assessed, news, cli):
    fly(sql, "A", "2025-12-01", 90)
    key = doubts()["impossible_hours", "A"]["doubt"]
    assert news() == {("doubt", "A")}
    confirm("impossible_hours", "A")
    assert sql("SELECT is_stale FROM latest_doubts") == [{"is_stale": True}]
    assert (doubts(), news()) == ({}, {("cleared", "A")})
    assert "already says so" in cli("confirm", "f", key, *WHY).err
    fly(sql, "A", "2026-01-31", 20)
    assert (doubts(), states(assessed)) == ({}, ["in_force"])
    (row,) = sql("SELECT *, session_user FROM decisions")
    assert (row["decided_by"], row["reason"]) == (row["session_user"], "Checked.")

    sql("UPDATE usage_records SET flight_hours = 91 WHERE flight_hours = 90")
    assert doubts()["impossible_hours", "A"]["doubt"] != key
    assert states(assessed) == ["lapsed"]


def test_one_confirmation_of_usage_holds_at_every_location(apply, sql, assessed, confirm):
    apply(ONE_LOCATION + '[[location]]\nname = "fin"\nbasis = "equivalent_hours"\nsigma = 0.15')
    fly(sql, "A", "2025-12-01", 90)
    assert set(assessed("latest_doubts", "location")) == {"wing", "fin"}
    confirm("impossible_hours", "A")
    assert assessed("latest_doubts", "location") == {}


def test_an_excluded_crack_leaves_the_fit_but_not_the_aircraft(sql, life, decide, assessed, status):
    uncracked = life()
    find(sql, "B", "2025-11-30", "crack", crack_mm=2)
    cracked = life()
    decide("exclude", "wing", "--tail", "b", "--date", "2025-11-30")
    row = assessed()["calibrated"]
    assert cracked < row["safe_life"] < uncracked  # it is no survivor either
    assert (row["n_failures"], row["life_without_exclusions"]) == (1, cracked)
    assert f"with nothing excluded it would be {cracked:,.6g}" in row["note"]
    assert status()["B"]["state"] == "cracked"

    sql("UPDATE findings SET crack_mm = 20")
    assert (life(), states(assessed)) == (cracked, ["lapsed"])


def test_a_withdrawal_undoes_a_decision_and_erases_nothing(sql, life, decide, assessed, cli):
    add_test(sql, 9000, "T2")
    both = life()
    decide("exclude", "wing", "--article", "T2")
    assert life() > 1.3 * both
    decide("withdraw", 1)
    assert (life(), states(assessed)) == (both, ["withdrawn", "in_force"])
    assert "already withdrawn" in cli("withdraw", "f", 1, *WHY).err
    assert "is a withdrawal" in cli("withdraw", "f", 2, *WHY).err
    with pytest.raises(psycopg.IntegrityError, match="never changed"):
        sql("UPDATE fleetrel_store.decision SET reason = 'x'")
    assert cli("verify").status == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["confirm", "f", "00000000", *WHY], "no doubt"),
        (["exclude", "f", "wing", "--tail=A", "--date=2025-01-01", *WHY], "no finding"),
        (["exclude", "f", "wing", "--tail=Z", "--date=2025-01-01", *WHY], "no aircraft"),
        (["exclude", "f", "wing", "--tail=A", *WHY], "--tail and --date"),
        (["exclude", "f", "wing", "--article=T11", *WHY], "nearest is 'T1'"),
        (["approve", "f", "wing", "--life=9999", *WHY], "above the governing life"),
        (["approve", "f", "wing", "--life=nan", *WHY], "above 0"),
        (["approve", "f", "wing", "--reason", " "], "needs a reason"),
        (["withdraw", "f", "7", *WHY], "no decision 7"),
    ],
)
def test_a_decision_that_cannot_stand_is_refused(sql, assessed, cli, arguments, words):
    assessed()
    done = cli(*arguments)
    assert (done.status, count(sql, "decisions")) == (2, 0)
    assert words in done.err


def test_an_approved_limit_falls_by_itself_and_rises_only_by_approval(
    sql, life, decide, status, assessed, news, cli
):
    def limit():
        row = status()["A"]
        return row["limit_source"], row["remaining_flight_hours"] + 4000

    assert "stale" in cli("approve", "f", "wing", *WHY).err
    approved = life()
    decide("approve", "wing")
    sql("UPDATE test_articles SET hours = 40000")
    assert limit() == ("approved", approx(approved))
    assert "once that is approved" in assessed("latest_limits", "source")["approved"]["note"]
    news()
    sql("UPDATE test_articles SET hours = 29000")
    assert limit() == ("computed", approx(life()))
    assert ("below_approved", None) in news()
    sql("UPDATE test_articles SET hours = 40000")
    assert ("cleared", None) in news()
    decide("approve", "wing", "--life", 6000)
    assert (limit(), states(assessed)) == (("approved", 6000), ["superseded", "in_force"])


def test_an_approval_does_not_survive_a_change_of_basis(apply, life, decide, status, doubts, cli):
    life()
    decide("approve", "wing", "--life", 5000)
    apply(ONE_LOCATION + 'basis = "equivalent_hours"\nsigma = 0.12')
    assert {row["state"] for row in status().values()} == {"unknown"}
    key = doubts()["approval_in_other_unit", None]["doubt"]
    assert "cannot be confirmed" in cli("confirm", "f", key, *WHY).err
    decide("approve", "wing")
    assert (status()["A"]["state"], doubts()) == ("ok", {})


def test_an_alarm_clears_only_when_the_aircraft_is_known_to_be_better(sql, news):
    fly(sql, "C", "2026-11-30", 800)
    assert news() == {("exceeded", "C")}
    sql("UPDATE aircraft SET tail = 'D' WHERE tail = 'C'")
    assert news() == set()
    find(sql, "A", "2020-01-01", "crack")  # a failure at age 0, which leaves no life
    assert news() == {("life_dropped", None), ("cracked", "A"), ("unknown", "D")}
    sql("DELETE FROM findings")
    assert news() == {("cleared", "A"), ("exceeded", "D")}
    find(sql, "D", "2026-11-30", "no_crack", action="replaced")
    assert news() == {("cleared", "D")}


def test_an_overdue_inspection_is_an_event_until_it_is_done(apply, sql, news):
    early = CHEN.replace("scale = 14960", "scale = 5000").replace("1312", "400")
    apply(ONE_LOCATION + early + PLAN.replace("12000", "6000"))
    assert news() == {("inspection_overdue", tail) for tail in "ABC"}
    find(sql, "A", "2025-11-30", "no_crack")
    assert ("cleared", "A") in news()


def test_a_life_that_binds_nothing_cannot_be_approved(apply, sql, assessed, cli):
    sql("DELETE FROM test_articles")
    apply(ONE_LOCATION + '[[location.limit]]\nname = "maker"\nflight_hours = 6000')
    assessed()
    assert "no computed limit" in cli("approve", "f", "wing", *WHY).err


def test_another_tests_spectrum_moves_neither_an_approval_nor_an_excluded_fit(
    apply, sql, status, decide
):
    apply(ONE_LOCATION + 'basis = "equivalent_hours"\nsigma = 0.12')
    sql("UPDATE test_articles SET damage = 3")
    sql(
        "INSERT INTO damage_records SELECT fleet, tail, date, '', 'wing', flight_hours / 1e4"
        " FROM usage_records"
    )
    status()
    decide("approve", "wing", "--life", 3900)
    used = status()["A"]["life_used"]
    add_test(sql, 10000, "T2", damage=3)
    assert (status()["A"]["part_age"], status()["A"]["life_used"]) == approx((4000 / 1.5, used))
    decide("exclude", "wing", "--article", "T2")
    assert (status()["A"]["part_age"], status()["A"]["life_used"]) == approx((4000, used))
