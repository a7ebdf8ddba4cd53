"""The engineer's pages: their rules, by HTTP."""

import html
import re
from importlib.resources import files

import pytest

from fleetrel.assess.analyses.doubt_kinds import DoubtKind
from fleetrel.assess.run import assess_pending
from fleetrel.intake.apply import apply_settings
from fleetrel.intake.settings_file import settings_in_text, text_of_settings
from fleetrel.store.settings import stored_settings
from fleetrel.views.doubts import _KINDS_BY_CODE
from tests.fleets import CHEN, ONE_LOCATION, PLAN, add_test, count, find, fly, load_he

HOSTILE = "<script>alert(1)</script>\"'; --"
F, WING = {"fleet": "f"}, {"fleet": "f", "location": "wing"}


@pytest.fixture
def fleet(apply, sql, engine):
    apply(ONE_LOCATION)
    load_he(sql)
    sql("DELETE FROM damage_records")
    assess_pending(engine)


def fields(response, action):
    """What a browser would send from the form that posts to `action`."""
    form = re.search(rf'action="{action}[?"].*?</form>', response.text, re.DOTALL)[0]
    found = re.findall(r'<input(?! type="checkbox")[^>]* name="(\w+)"[^>]* value="([^"]*)"', form)
    found += re.findall(r'<textarea[^>]* name="(\w+)"[^>]*>\n(.*?)</textarea>', form, re.DOTALL)
    return {name: html.unescape(value) for name, value in found}


def refusal(response):
    cause = re.search(r'role="alert">(.*?)</p>', response.text, re.DOTALL)[1]
    return f"{response.status_code} {html.unescape(cause)}"


def previewed(client, edit, params=F, **more):
    opened = client.get("/settings" if params else "/settings/new", params=params)
    form = fields(opened, "/settings/preview")
    form |= {"text": edit(form["text"]).replace("\n", "\r\n"), **more}
    return client.post("/settings/preview", params=params, data=form)


def applied(client, preview, params=F, **changes):
    form = fields(preview, "/settings/apply") | {"reason": "Report 7"} | changes
    return client.post("/settings/apply", params=params, data=form)


def with_sigma(sigma):
    return lambda text: text.replace('name = "wing"', f'name = "wing"\n\tsigma = {sigma}')


def test_doubts_are_read_by_all_and_decided_by_engineers(fleet, web, sql, engine):
    fly(sql, "A1", "2020-01-02", 9000)
    add_test(sql, 5200, HOSTILE)
    find(sql, "A2", "2020-01-01", "crack")
    assess_pending(engine)
    (key,) = (row["doubt"] for row in sql("SELECT * FROM latest_doubts WHERE tail = 'A1'"))
    writes = {
        "/doubts/confirm": {"doubt": key},
        "/doubts/exclude-test": {"location": "wing", "article": HOSTILE},
        "/doubts/exclude-finding": {"location": "wing", "tail": "a2", "date": "2020-01-01"},
        "/doubts/withdraw": {"decision": 2},
    }
    for role in "reader", "logger":
        client = web.browser(role)
        seen = client.get("/doubts", follow_redirects=True).text
        assert "/records?fleet=f&amp;kind=usage&amp;tail=A1" in seen
        assert "/doubts/confirm" not in seen
        for path in *writes, "/approve", "/settings/preview", "/settings/apply":
            assert client.post(path, params=WING, data={"reason": "x"}).status_code == 403
    client = web.browser("engineer")
    for path, form in writes.items():
        assert "needs a reason" in refusal(client.post(path, params=F, data=form | {"reason": " "}))
        assert client.post(path, params=F, data=form | {"reason": HOSTILE}).status_code == 303
        again = client.post(path, params=F, data=form | {"reason": "twice"})
        assert re.match("422 .*already", refusal(again))
    rows = sql("SELECT state, reason, decided_by FROM decisions ORDER BY decision_id")
    assert [row.pop("state") for row in rows] == ["in_force", "withdrawn", "in_force", "in_force"]
    assert rows == [{"reason": HOSTILE, "decided_by": web.users["engineer"]}] * 4
    page = client.get("/doubts", params=F).text
    assert ("Stale." in page, "</b> by decision 1" in page) == (True, True)
    assert ("<script>alert" in page, "&lt;script&gt;alert" in page) == (False, True)

    slip = writes["/doubts/exclude-finding"] | {"date": "2020-01-05", "reason": "Bird strike"}
    refused = client.post("/doubts/exclude-finding", params=F, data=slip)
    assert "nearest is on 2020-01-01" in refusal(refused)
    assert fields(refused, "/doubts/exclude-finding")["reason"] == "Bird strike"
    unknown = client.post("/doubts/exclude-finding", params=F, data=slip | {"tail": "Z"})
    assert re.match("422 .*no aircraft", refusal(unknown))


def test_records_to_correct_are_listed_for_real_doubts():
    assert _KINDS_BY_CODE.keys() < {kind.name.lower() for kind in DoubtKind}


def test_an_approval_stands_on_what_was_shown(fleet, web, sql, engine, apply):
    client = web.browser("engineer")

    def opened():
        return fields(client.get("/approve", params=WING), "/approve") | {"reason": "SR-12"}

    def approve(form, **changes):
        return client.post("/approve", params=WING, data=form | changes)

    form = opened()
    life = sql("SELECT value FROM latest_limits")[0]["value"]
    assert life - 1 < float(form["life"]) <= life
    assert "above the governing life" in refusal(approve(form, life=life + 0.01))
    assert "above 0" in refusal(approve(form, life="nan"))
    assert "needs a reason" in refusal(approve(form, reason=""))
    assert "not whole" in refusal(approve(form, seen=""))

    sql("UPDATE test_articles SET hours = 4000")
    assert re.match("409 .*stale", refusal(approve(form, life=100)))
    assert 'name="life"' not in client.get("/approve", params=WING).text
    assess_pending(engine)
    assert refusal(approve(form, life=100)).startswith("409 The governing life has fallen")

    form = opened()
    apply(ONE_LOCATION + 'basis = "equivalent_hours"')
    assess_pending(engine)
    assert "unit of the life has changed" in refusal(approve(form, life=100))
    form = opened()
    sql("UPDATE test_articles SET damage = 2")
    assess_pending(engine)
    assert "damage of an equivalent hour" in refusal(approve(form, life=100))
    assert count(sql, "decisions") == 0

    form = opened()
    fly(sql, "A1", "2020-01-02", 2)  # one more flight is no reason to look again
    assess_pending(engine)
    assert approve(form, life=100).status_code == 303
    assess_pending(engine)
    assert "approved limit has changed" in refusal(approve(form, life=200))
    assert sql("SELECT life, reason FROM decisions") == [{"life": 100, "reason": "SR-12"}]


def test_settings_are_applied_as_previewed(fleet, web, sql, engine, cli, tmp_path):
    client = web.browser("engineer")
    stored = sql("SELECT * FROM location_settings")
    assert "/settings/apply" not in previewed(client, str).text
    assert 'id="eased"' not in previewed(client, with_sigma(0.3)).text
    preview = previewed(client, with_sigma(0.1))
    assert "9 aircraft would have more hours" in preview.text
    assert sql("SELECT * FROM location_settings") == stored
    assert [count(sql, "settings_history"), count(sql, "latest_limits WHERE is_stale")] == [1, 0]

    other = fields(preview, "/settings/apply")["text"].replace("sigma = 0.1", "sigma = 0.01")
    assert "not the settings that were previewed" in refusal(applied(client, preview, text=other))
    assert "not the settings" in refusal(applied(client, preview, prune="true"))
    assert "needs a reason" in refusal(applied(client, preview, reason=" "))
    assert applied(client, preview, reason=HOSTILE).status_code == 303
    assess_pending(engine)
    life = sql("SELECT value FROM latest_limits")[0]["value"]
    assert f'<td class="n">{int(life):,}</td>' in preview.text
    assert sql("SELECT applied_by, reason, changes FROM settings_history WHERE change_id > 1") == [
        {
            "applied_by": web.users["engineer"],
            "reason": HOSTILE,
            "changes": ["location wing: sigma 0.18 → 0.1"],
        }
    ]
    assert "&lt;script&gt;alert" in client.get("/settings", params=F).text

    preview = previewed(client, lambda text: text.replace("sigma = 0.1", "sigma = 0.15"))
    sql("UPDATE fleets SET due_soon_days = 200")
    overtaken = applied(client, preview)
    assert refusal(overtaken).startswith("409 Someone has changed")
    assert "sigma = 0.15" in fields(overtaken, "/settings/preview")["text"]

    (tmp_path / "f.toml").write_text(ONE_LOCATION)
    for reason in "Back again", "This changes nothing":
        assert cli("apply", tmp_path / "f.toml", "--reason", reason).status == 0
    reasons = sql("SELECT reason FROM settings_history ORDER BY change_id")
    assert [row["reason"] for row in reasons] == [None, HOSTILE, "Back again"]


def test_a_preview_tells_of_inspections_that_would_go(fleet, web, apply):
    apply(ONE_LOCATION + CHEN + PLAN)
    preview = previewed(web.browser("engineer"), lambda _: ONE_LOCATION + CHEN)
    assert "9 aircraft would be inspected later" in preview.text
    assert "reach the economic limit" not in preview.text


def test_a_preview_tells_of_an_economic_life_that_would_move(fleet, web, apply):
    apply(ONE_LOCATION + CHEN)
    engineer = web.browser("engineer")
    for scale, said, unsaid in (20000, "later", "sooner"), (12000, "sooner", "later"):
        settings = ONE_LOCATION + CHEN.replace("14960", str(scale))
        preview = previewed(engineer, lambda _, settings=settings: settings).text
        assert f"9 aircraft would reach the economic limit {said}" in preview
        assert f"economic limit {unsaid}" not in preview
        assert ("This could let aircraft fly longer" in preview) == (said == "later")


def test_with_no_fleet_the_settings_start_one(web):
    opened = web.browser("engineer").get("/settings", follow_redirects=True)
    assert "[[location]]" in fields(opened, "/settings/preview")["text"]


def test_a_new_fleet_and_settings_that_are_refused(fleet, web, sql, tmp_path):
    client = web.browser("engineer")
    assert "for the fleet 'f'" in refusal(previewed(client, lambda t: t.replace('"f"', '"g"')))
    assert "already a fleet" in refusal(previewed(client, lambda _: ONE_LOCATION, {}))
    broken = previewed(client, lambda text: f"{text}</textarea>{HOSTILE}")
    assert ("not valid TOML" in refusal(broken), "<script>alert" in broken.text) == (True, False)
    (tmp_path / "growth.csv").write_text("age,size\n0,0.1\n900,0.2\n")
    for table in f'"{tmp_path}/growth.csv"', f'{{ file = "{tmp_path}/growth.csv" }}':
        text = f"{ONE_LOCATION}[location.risk]\ngrowth = {table}"
        assert "none is read here" in refusal(previewed(client, str, text=text))

    limited = '[[location]]\nname = "tail"\nlimit = [{ name = "AD", flight_hours = 700 }]\n'
    assert applied(client, previewed(client, lambda text: text + limited)).status_code == 303
    freed = previewed(client, lambda text: text.replace("= 700", "= 2000")).text
    assert "A9 would no longer be grounded here" in freed
    unlimited = previewed(client, lambda _: ONE_LOCATION + '[[location]]\nname = "tail"')
    assert "1 limit would no longer apply" in unlimited.text
    assert "the location goes" in previewed(client, lambda _: ONE_LOCATION, prune="true").text

    preview = previewed(client, lambda _: ONE_LOCATION.replace('"f"', '"<g/>"'), {})
    assert count(sql, "fleets") == 1
    assert applied(client, preview, {}).headers["location"] == "/settings?fleet=%3Cg%2F%3E"
    assert "/approve?fleet=%3Cg%2F%3E" in client.get("/approve").text


def test_stored_settings_come_back_as_text_that_changes_nothing(apply, engine, sql):
    def text(name):
        with engine.connect() as connection:
            return text_of_settings(stored_settings(connection, name))

    demo = files("fleetrel.demo").joinpath("synthetic.toml").read_text("utf-8")
    for name, original in ("demo-synthetic", demo), ("f", ONE_LOCATION + CHEN):
        apply(original)
        assert apply_settings(engine, settings_in_text(text(name))) == []
    sql("""UPDATE location_settings SET settings = '{"sigma": -1, "shape": null}'""")
    assert "sigma = -1" in text("f")
