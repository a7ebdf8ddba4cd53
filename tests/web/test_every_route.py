"""Every route, from a browser, as every role and as nobody. The routes come from the app itself."""

import re

import pytest
from fastapi.routing import iter_route_contexts

from fleetrel.store.access import VIEWS
from tests.fleets import EQUIVALENT_HOURS, load_he
from tests.web.browsing import signed_in
from tests.web.serving import form_token

RANKS = ["nobody", "reader", "logger", "engineer", "owner"]
# The first that matches gives the least role. A route that none matches fails the test.
RULES = (
    (r"\w+ /(healthz|sign-in|static/.*)", "nobody"),
    (r"\w+ /users", "owner"),
    (r"\w+ /(settings|approve).*|POST /doubts/.*", "engineer"),
    (r"\w+ /(log|upload|records/|imports/undo|api/v1/(records|imports)/).*", "logger"),
    (r"GET .*|POST /sign-out", "reader"),
)
FILLED = {"name": "latest_aircraft_limits", "import_id": "1"}
QUERY = "?fleet=f&location=wing&tail=A1"
ASK = """async ([method, path, token]) => {
    const headers = {"x-form-token": token}, isApi = path.startsWith("/api/");
    if (isApi) headers["content-type"] = "application/json";
    const body = method === "GET" ? null : isApi ? "{}" : new URLSearchParams();
    const answer = await fetch(path, {method, headers, body});
    return [answer.status, await answer.text()];
}"""


def routes(app):
    found = [
        (method, re.sub(r"\{(\w+)\}", lambda name: FILLED[name[1]], route.path))
        for route in iter_route_contexts(app.routes)
        for method in getattr(route, "methods", None) or ()
    ]
    # Signing in and out would change who is asking.
    return sorted(found, key=lambda route: (route[0] == "POST" and "/sign-" in route[1], route))


def least_role(method, path):
    return next(role for rule, role in RULES if re.fullmatch(rule, f"{method} {path}"))


def everything(sql):
    return {view: sorted(map(repr, sql(f"SELECT * FROM {view}"))) for view in VIEWS}


@pytest.fixture
def fleet(apply, sql, cli):
    apply(EQUIVALENT_HOURS)
    load_he(sql)
    assert cli("assess").status == 0


@pytest.mark.parametrize("role", RANKS)
def test_a_role_reaches_its_own_routes_and_no_others(role, fleet, web, browser, sql):
    if role == "owner":
        sql(f"GRANT {sql('SELECT current_user')[0]['current_user']} TO {web.users['reader']}")
    user = "reader" if role in ("nobody", "owner") else role
    before, tried = everything(sql), routes(web.app)
    assert len(tried) > 60
    with signed_in(browser, web, user) as page:
        page.goto("/no-such-page")
        token = form_token(page.content())
        if role == "nobody":
            page.context.clear_cookies()
        for method, path in tried:
            if (method, path) == ("POST", "/sign-in"):
                continue  # it refuses the empty password that it would be sent
            if role == "nobody" and path.startswith("/api/"):
                # Chromium would stop at its own dialog for a password.
                answer = page.request.fetch(path + QUERY, method=method)
                status, text = answer.status, answer.text()
            else:
                status, text = page.evaluate(ASK, [method, path + QUERY, token])
            if RANKS.index(role) >= RANKS.index(least_role(method, path)):
                assert status in (200, 404, 409, 410, 422), (method, path, text)
            else:
                assert status == (401 if role == "nobody" else 403), (method, path, text)
                # The page's random token may spell any tail by chance.
                assert "A2" not in text.replace(token, "")
    assert everything(sql) == before
