"""The JSON API, as programs use it."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fleetrel.assess.run import assess_pending
from fleetrel.intake.records.options import Kind
from fleetrel.store.access import VIEWS
from tests.fleets import CHEN, EQUIVALENT_HOURS, PLAN, count, find, fly, insert, load_he
from tests.web.serving import serving

API = "/api/v1"
USAGE = f"{API}/records/usage"
KEY = {"fleet": "f", "tail": "A1", "date": "2020-02-01"}
FLIGHT = KEY | {"flight_hours": 1.5}
HOSTILE = "=1+1,\"<b>'; DROP TABLE usage; -- :x %s ü"


@pytest.fixture
def logger(apply, sql, web):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    return web.program("logger")


def add(client, *records, kind="usage", key=None, **options):
    headers = {"idempotency-key": key} if key else {}
    body = {"records": records, **options}
    return client.post(f"{API}/records/{kind}", json=body, headers=headers)


def read(client, view, **parameters):
    return client.get(f"{API}/views/{view}", params=parameters)


def rest(client, page):
    """The rows of a page, and of all that follow it."""
    rows = page["rows"]
    while page["next"]:
        page = client.get(page["next"]).json()
        assert page["reassessed"] is False
        rows = rows + page["rows"]
    return rows


def hours(sql):
    rows = sql("SELECT flight_hours FROM usage_records WHERE date > '2020-01-01' ORDER BY 1")
    return [row["flight_hours"] for row in rows]


def cause(response):
    return f"{response.status_code} {response.json()['detail']}"


def test_every_view_is_read_whole_and_as_described(logger, web, sql, engine, apply):
    apply(EQUIVALENT_HOURS + CHEN + PLAN)
    find(sql, "A2", "2020-01-01", "crack")
    sql("""INSERT INTO load_cycles SELECT 'f', 'A1', '2020-01-01', '', NULL, NULL, 2, 1, 10
        FROM generate_series(1, 7);
        INSERT INTO load_cycles VALUES ('f', NULL, NULL, NULL, 'wing', 'T1', 2, 1, 10)""")
    assess_pending(engine)
    reader = web.program("reader")
    described = reader.get(f"{API}/openapi.json").json()
    kinds = {str: "string", int: "integer", float: "number", bool: "boolean", list: "array"}
    for view in VIEWS:
        number = count(sql, view)
        whole = read(reader, view, limit=5000).json()
        assert (len(whole["rows"]), whole["next"]) == (number, None), view
        assert rest(reader, read(reader, view, limit=number // 3 + 1).json()) == whole["rows"], view
        assert f"{API}/views/{view}" in described["paths"]
        columns = described["components"]["schemas"][view]["properties"]
        assert all(column["description"] for column in columns.values())
        for row in whole["rows"]:
            assert list(row) == list(columns)
            for name, value in row.items():
                if value is not None and "type" in columns[name]:
                    assert kinds[type(value)] in columns[name]["type"], (view, name)
    for reference in re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(described)):
        assert reference in described["components"]["schemas"]
    assert all(path.startswith(API) for path in described["paths"])

    (limit,) = read(reader, "latest_safe_lives", fleet="f", is_governing=True).json()["rows"]
    assert limit["safe_life"] == sql("SELECT value FROM latest_limits")[0]["value"]
    (cracked,) = read(reader, "latest_aircraft_limits", state="cracked").json()["rows"]
    assert cracked["tail"] == "A2"
    sql("""ALTER TABLE fleetrel_store.safe_life DISABLE TRIGGER USER;
        UPDATE fleetrel_store.safe_life SET central_life = 'NaN', scatter_factor = 'Infinity'""")
    (odd,) = read(reader, "latest_safe_lives", is_governing=True).json()["rows"]
    assert (odd["central_life"], odd["scatter_factor"]) == (None, None)


def test_pages_hold_still_and_tell_of_a_reassessment(logger, sql, engine):
    assess_pending(engine)
    results = read(logger, "latest_aircraft_limits", fleet="f", limit=4).json()
    records = read(logger, "usage_records", limit=4).json()
    sql("DELETE FROM usage_records WHERE tail IN ('A1', 'A4', 'A5')")
    assert [row["tail"][1] for row in rest(logger, records)] == list("12346789")
    waiting = logger.get(results["next"]).json()
    assert (waiting["reassessed"], waiting["rows"][0]["is_stale"]) == (False, True)
    assess_pending(engine)
    second = logger.get(results["next"]).json()
    assert (second["reassessed"], logger.get(second["next"]).json()["reassessed"]) == (True, True)


def test_a_page_with_no_rows_says_that_it_is_stale(logger, sql, engine, cli, tmp_path):
    def page(view, **filters):
        answer = read(logger, view, **filters).json()
        return len(answer["rows"]), answer["is_stale"]

    assess_pending(engine)
    assert page("latest_aircraft_limits", state="cracked") == (0, False)
    find(sql, "A1", "2020-06-01", "crack")
    assert page("latest_aircraft_limits", state="cracked") == (0, True)
    assert page("events", tail="A1") == (0, True)
    assert page("findings") == (1, False)
    assess_pending(engine)
    assert page("latest_aircraft_limits", state="cracked") == (1, False)

    plan = tmp_path / "plan.toml"
    plan.write_text(
        '[plan]\nname = "p"\nyears = 1\n[[plan.mission]]\nname = "m"\nhours_per_year = 9\n'
        "severity = { wing = 1 }"
    )
    assert cli("plan", "f", plan, "--save").status == 0
    sql("DELETE FROM fleetrel_store.projection")
    assert page("latest_plan_assignments", plan="p")[1] is True
    assert page("latest_aircraft_limits") == (9, False)
    sql("UPDATE fleetrel_store.location_work SET checked_at = now() - interval '9 days'")
    assert page("latest_aircraft_limits") == (9, True)


def test_a_filter_is_obeyed_or_refused(logger, sql):
    fly(sql, "A1", "2020-03-01", 2)
    sql("UPDATE aircraft SET tail = %s WHERE tail = 'A1'", HOSTILE)
    for tail in HOSTILE, "a1":
        rows = rest(logger, read(logger, "usage_records", tail=tail, limit=1).json())
        assert [row["flight_hours"] for row in rows] == [800, 2]
    days = {"since": "2020-03-01", "until": "2020-03-01"}
    assert len(read(logger, "usage_records", **days).json()["rows"]) == 1
    assert len(read(logger, "record_history", tail="A1").json()["rows"]) == 1
    others = read(logger, "aircraft", limit=1).json()["next"].partition("cursor=")[2]
    for parameters, said in [
        ({"fleet": "g"}, "the nearest is 'f'"),
        ({"tail": "Z9"}, "no tail"),
        ({"tails": "A2"}, "no parameter 'tails'"),
        ({"tail": ["A2", "A3"]}, "only once"),
        ({"state": "craked"}, "'cracked'"),
        ({"limit": 5001}, "5000"),
        ({"assessment_id": 2**63}, "less than"),
        ({"cursor": "ü"}, "follow `next`"),
        ({"cursor": others.replace("%3D", "=")}, "follow `next`"),
    ]:
        assert re.match(
            f"422 .*{said}", cause(read(logger, "latest_aircraft_limits", **parameters))
        )
    insert(sql, "installations", location="wing", serial="W1", tail="A2", installed_on="2020-02-01")
    assert read(logger, "installations", serial="w1", until="2019-01-01").json()["rows"] == []
    assert "the nearest is 'W1'" in cause(read(logger, "latest_part_status", serial="W2"))
    assert cause(read(logger, "latest_projections", plan="p")) == "422 There is no plan 'p'"
    assert cause(read(logger, "pg_authid")).startswith("404 There is no view")


def test_records_of_every_kind_are_stored_by_their_user(logger, sql, web):
    flights = [KEY | {"record": name} for name in ("1", "2", HOSTILE)]
    place = {"fleet": "f", "location": "wing"}
    batches = {
        "aircraft": [{"fleet": "f", "tail": HOSTILE}],
        "usage": [each | {"flight_hours": 1.234, "flights": 1} for each in flights],
        "damage": [flights[0] | place | {"damage": 1e-05}],
        "tests": [place | {"article": "T2", "outcome": "runout", "hours": 9000}],
        "findings": [KEY | place | {"result": "crack", "crack_in": 0.1}],
        "installations": [place | {"tail": "A2", "serial": "W1", "installed_on": "2020-02-01"}],
        "cycles": [flights[0] | {"range": 2, "mean": 1, "count": 3}],
        "history": [flights[1] | {"load": load} for load in (1, 1.4, 0.8, 1.9, 1.1, 1)],
        "exceedances": [
            flights[2] | {"level": level, "count": n} for level, n in ((0.5, 4), (1.5, 9), (2, 3))
        ],
    }
    assert set(batches) == set(Kind)
    for kind, records in batches.items():
        assert add(web.program("reader"), *records, kind=kind).status_code == 403
        assert add(web.client(), *records, kind=kind).status_code == 401
        tried = add(logger, *records, kind=kind, dry_run=True, key=kind).json()
        done = add(logger, *records, kind=kind, key=kind).json()
        assert (tried["import_id"], tried["added"]) == (None, done["added"]), kind
        assert done["added"] == (3 if kind == "usage" else 1)
        assert add(logger, *records, kind=kind).json()["unchanged"] == done["added"]
    assert hours(sql) == [1.234] * 3
    assert sql("SELECT crack_mm FROM findings") == [{"crack_mm": pytest.approx(2.54)}]
    assert sql("SELECT DISTINCT imported_by AS name FROM import_history")[0]["name"].startswith(
        "logger"
    )
    assert read(logger, "aircraft", tail=HOSTILE).json()["rows"][0]["tail"] == HOSTILE


def test_a_faulty_batch_stores_nothing_and_names_its_rows(logger, sql):
    def faults(response):
        assert response.status_code == 422
        return [(fault["row"], fault["column"]) for fault in response.json()["faults"]]

    wrong = [FLIGHT | {"tail": "A2", "flight_hours": -1}, FLIGHT | {"tail": "Z1"}]
    refused = add(logger, FLIGHT, *wrong, key="k")
    assert faults(refused) == [(1, "flight_hours"), (2, "tail")]
    assert '"create_aircraft": true' in refused.json()["faults"][1]["cause"]
    assert faults(add(logger, FLIGHT | {"date": "2020-02-30"})) == [(0, "date")]
    for name, value in [
        ("flight_hours", "1.5"), ("flight_hours", True), ("flight_hours", float("nan")),
        ("date", "1/2/2020"), ("tail", "A\0"), ("tail", "\ud800"), ("takeoff", "25:00"), ("hrs", 1),
    ]:  # fmt: skip
        content = json.dumps({"records": [FLIGHT, FLIGHT | {name: value}]})
        sent = logger.post(USAGE, content=content, headers={"content-type": "application/json"})
        assert faults(sent) == [(1, name)]
    rivals = add(logger, FLIGHT, FLIGHT | {"flight_hours": 2}).json()["faults"]
    assert [(each["row"], each["cause"][:9]) for each in rivals] == [
        (0, "row 1 has"),
        (1, "row 0 has"),
    ]
    assert add(logger).status_code == 422
    assert add(logger, FLIGHT, {"fleet": "", "tail": "Total", "date": "2020-02-01"}).is_error
    assert "application/json" in cause(logger.post(USAGE, data={"records": "1"}))
    assert (hours(sql), count(sql, "import_history")) == ([], 0)
    assert add(logger, FLIGHT, key="k").json()["added"] == 1  # a refusal does not use up its key


def test_a_repeat_stores_nothing_twice(logger, sql, web, users):
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: add(logger, FLIGHT, key="one"), range(4)))
    first = answers[0].json()
    assert ([each.json() for each in answers], first["added"]) == ([first] * 4, 1)
    assert sum("idempotent-replayed" in each.headers for each in answers) == 3
    assert count(sql, "import_history") == 1
    assert cause(add(logger, FLIGHT | {"flight_hours": 2}, key="one")).startswith("409")

    unkeyed = add(logger, FLIGHT).json()
    assert (unkeyed["unchanged"], "further one" in unkeyed["warnings"][0]["cause"]) == (1, True)
    assert re.match('422 .*own "record"', cause(add(logger, FLIGHT, key="two")))
    assert add(logger, FLIGHT, FLIGHT | {"record": "3"}, key="two").status_code == 422
    assert add(web.program("engineer"), FLIGHT | {"record": "2"}, key="one").json()["added"] == 1
    for _ in range(2):
        add(logger, *(FLIGHT | {"tail": "A2", "takeoff": time} for time in ("09:00", "14:00")))
    assert hours(sql) == [1.5] * 4

    sql("DELETE FROM usage_records WHERE date = '2020-02-01'")
    with serving(users) as restarted:
        late = add(restarted.program("logger"), dict(reversed(FLIGHT.items())), key="one")
    assert (late.json(), hours(sql)) == (first, [])


def test_a_write_and_its_key_stand_or_fall_together(logger, sql, web):
    sql(f"REVOKE INSERT ON fleetrel_store.answered_request FROM {web.users['logger']}")
    assert (add(logger, FLIGHT, key="k").status_code, hours(sql)) == (403, [])


def test_correcting_deleting_and_undoing(logger, sql, web):
    number = add(logger, FLIGHT | {"flights": 2}).json()["import_id"]
    assert add(logger, FLIGHT | {"flight_hours": 2.5}).status_code == 422
    replaced = add(logger, FLIGHT | {"flight_hours": 2.5}, replace=True).json()["import_id"]
    assert "stand on it" in cause(logger.post(f"{API}/imports/{number}/undo"))
    for _ in range(2):
        undone = logger.post(f"{API}/imports/{replaced}/undo", headers={"idempotency-key": "u"})
        assert undone.json() == {"removed": 0, "restored": 1, "removed_aircraft": []}
    assert hours(sql) == [1.5]

    add(logger, KEY | {"location": "wing", "damage": 3e-4}, kind="damage")
    reader = web.program("reader")
    assert reader.patch(USAGE, params=KEY, json={}).status_code == 403
    assert reader.delete(USAGE, params=KEY).status_code == 403
    assert reader.post(f"{API}/imports/{number}/undo").status_code == 403
    assert logger.patch(USAGE, params=KEY, json={"flight_hours": -1}).json()["faults"]
    moved = logger.patch(USAGE, params=KEY, json={"date": "2020-02-02", "flights": None}).json()
    assert [moved["record"][name] for name in ("flight_hours", "flights")] == [1.5, None]
    assert logger.delete(USAGE, params=KEY).status_code == 404
    key = KEY | {"date": "2020-02-02"}
    assert logger.delete(USAGE, params=key | {"recrod": "2"}).status_code == 422
    deleted = logger.delete(USAGE, params=key, headers={"idempotency-key": "d"}).json()
    assert (deleted["with_it"], hours(sql)) == ({"damage": 1}, [])
    add(logger, FLIGHT | key)
    assert logger.delete(USAGE, params=key, headers={"idempotency-key": "d"}).json() == deleted
    assert hours(sql) == [1.5]

    aircraft, a1 = f"{API}/records/aircraft", {"fleet": "f", "tail": "A1"}
    assert "retire it instead" in cause(logger.delete(aircraft, params=a1))
    assert logger.patch(aircraft, params=a1, json={"tail": None}).status_code == 422
    assert logger.patch(aircraft, params=a1, json={"tail": "B1"}).json()["record"]["tail"] == "B1"


def test_the_manuals_requests_work(logger, sql, apply):
    apply(EQUIVALENT_HOURS.replace('"f"', '"trainer"'))
    sql("INSERT INTO aircraft VALUES ('trainer', 'N123')")
    manual = (Path(__file__).parents[2] / "docs/api.md").read_text()
    requests = re.findall(r"```http\n(\w+) (\S+)\n((?:.+\n)*)\n?((?:.+\n)*?)```", manual)
    assert len(requests) == manual.count("```http") > 0
    for method, path, head, body in requests:
        headers = dict(line.split(": ") for line in head.splitlines())
        assert logger.request(method, path, headers=headers, content=body).status_code == 200, path
