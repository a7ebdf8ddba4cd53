"""Who gets in, as whom, and what keeps everyone else out."""

import ssl
import subprocess

import httpx
import psycopg
import pytest

from fleetrel.errors import InputError
from fleetrel.web import accounts
from fleetrel.web.site import Site
from fleetrel.web.visitors import Reader
from tests.servers import free_port
from tests.service.live import eventually, running
from tests.web.serving import PASSWORD, add_users, form_token, serving

API = "/api/v1/openapi.json"


def sign_in(client, user, password=PASSWORD, **more):
    return client.post("/sign-in", data={"user": user, "password": password, **more})


def test_a_request_runs_as_its_user_and_not_for_long(users):
    with serving(users, query_seconds=0.3) as web:

        @web.app.get("/api/probe")
        def probe(visitor: Reader, statement: str):
            with visitor.engine.begin() as connection:
                return connection.exec_driver_sql(statement).scalar()

        def ask(statement):
            return web.program("reader").get("/api/probe", params={"statement": statement})

        assert ask("SELECT session_user").json() == users["reader"]
        assert ask("DELETE FROM fleetrel_store.usage").status_code == 403
        slow = ask("SELECT pg_sleep(30)")
        assert (slow.status_code, "too long" in slow.json()["detail"]) == (503, True)


def test_only_the_right_password_gets_in(web, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    client, user = web.client(), web.users["reader"]
    for name, password in (user, "wrong"), (user, ""), ("", PASSWORD), (user, f"{PASSWORD}\0x"):
        refused = sign_in(client, name, password)
        assert (refused.status_code, refused.cookies) == (401, {})
    assert client.get(API).status_code == 401
    assert client.get("/users?fleet=a").headers["location"] == "/sign-in?next=%2Fusers%3Ffleet%3Da"
    assert client.get("/sign-in", params={"token": ""}).status_code == 401
    assert client.get(API, headers={"authorization": "Bearer"}).status_code == 401
    assert client.get(API, headers={"authorization": "Basic ?"}).status_code == 401
    assert client.get("/healthz").text == "ok\n"

    entered = sign_in(client, user, next="/users")
    assert entered.headers["location"] == "/users"
    assert "HttpOnly" in entered.headers["set-cookie"]
    assert client.get(API).status_code == 200
    for elsewhere in "//example.invalid", "/\\example.invalid", "https://example.invalid", "/\t/x":
        assert sign_in(client, user, next=elsewhere).headers["location"] == "/"


def test_guesses_are_limited_even_while_the_user_is_signed_in(web, monkeypatch):
    user, program = web.users["logger"], web.program("logger")
    assert program.get(API).status_code == 200
    guesses = [web.client(auth=(user, f"guess {n}")).get(API).status_code for n in range(7)]
    assert guesses == [401] * 5 + [429] * 2
    assert program.get(API).headers["retry-after"] == "300"
    assert sign_in(web.client(), web.users["reader"]).status_code == 303
    monkeypatch.setattr(accounts, "_WINDOW_SECONDS", 0)
    assert program.get(API).status_code == 200


@pytest.mark.parametrize(
    "how", ["none", "NOLOGIN", "VALID UNTIL '2001-01-01'", "dropped", "password"]
)
def test_a_revoked_user_is_out_at_once(web, sql, cli, monkeypatch, how):
    user, browser, program = web.users["logger"], web.browser("logger"), web.program("logger")
    assert [browser.get(API).status_code, program.get(API).status_code] == [200, 200]
    if how in ("none", "dropped"):
        assert cli("grant", user, "none").status == 0
    if how == "password":
        monkeypatch.setattr("fleetrel.cli.users._read_password", lambda _: "another one")
        assert cli("grant", user, "logger", "--password").status == 0
    elif how != "none":
        sql(f"DROP ROLE {user}" if how == "dropped" else f"ALTER ROLE {user} {how}")
    assert [browser.get(API).status_code, program.get(API).status_code] == [401, 401]


def test_a_user_who_has_gone_quiet_holds_no_connection(web, sql, monkeypatch):
    def connected():
        return bool(sql("SELECT pid FROM pg_stat_activity WHERE usename = %s", web.users["reader"]))

    quiet, busy = web.browser("reader"), web.browser("logger")
    assert (busy.get(API).status_code, connected()) == (200, True)
    monkeypatch.setattr(accounts, "_CONNECTION_SECONDS", 0)
    assert busy.get(API).status_code == 200
    eventually(lambda: not connected())
    assert quiet.get(API).status_code == 200


def test_other_sites_and_hosts_are_refused(web):
    client = web.browser("engineer")
    for host in "example.invalid", "127.0.0.1@example.invalid", "127.0.0.1.example.invalid:80", "[":
        assert client.get(API, headers={"host": host}).status_code == 400
    for headers in (
        {"origin": "http://example.invalid"},
        {"origin": "null"},
        {"origin": "http://127.0.0.1:1"},
        {"sec-fetch-site": "same-site"},
        {"x-form-token": web.browser("engineer").headers["x-form-token"]},
    ):
        assert client.post("/sign-out", headers=headers).status_code == 403
    token = client.headers.pop("x-form-token")
    assert client.post("/sign-out").status_code == 403
    for answer in client.get(API), client.get("/nothing"), web.client().get("/users"):
        assert "default-src 'none'" in answer.headers["content-security-policy"]
        assert "unsafe" not in answer.headers["content-security-policy"]

    cookies = dict(client.cookies)
    assert client.post("/sign-out", data={"form_token": token}).status_code == 303
    assert web.client(cookies=cookies).get(API).status_code == 401


def test_a_request_has_a_largest_size(web):
    headers = {"content-type": "application/x-www-form-urlencoded"}
    for body in b"user=" + b"x" * 20_000, iter([b"user=", b"x" * 20_000]):
        assert web.client().post("/sign-in", content=body, headers=headers).status_code == 413


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"host": "0.0.0.0"}, "could read people's passwords"),
        ({"host": "0.0.0.0", "cert": "c.pem"}, "its own name"),
        ({"host": "0.0.0.0", "proxy": "http://fleet.example.org"}, "must begin with https"),
        ({"proxy": "https://fleet.example.org/path"}, "is like"),
        ({"key": "k.pem"}, "no use alone"),
    ],
)
def test_passwords_never_travel_in_the_clear(options, cause):
    with pytest.raises(InputError, match=cause):
        Site(**options)


def test_behind_a_proxy(users):
    with serving(users, proxy="https://fleet.example.org") as web:
        headers = {"host": "fleet.example.org", "origin": "https://fleet.example.org"}
        entered = sign_in(web.client(headers=headers), users["reader"])
        assert entered.headers["set-cookie"].startswith("__Host-")
        assert "Secure" in entered.headers["set-cookie"]


def test_the_embedded_database_by_token_password_and_port(monkeypatch, cli, tmp_path):
    cert = tmp_path / "cert.pem"
    subprocess.run(
        f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test "
        f"-addext subjectAltName=IP:127.0.0.1 -keyout {cert} -out {cert}".split(),
        check=True,
        capture_output=True,
    )
    with running(monkeypatch) as live:
        server = live.spawn("serve", "--port", 0, "--cert", cert)
        eventually(lambda: "token=" in server.log.read_text() or server.poll() is not None)
        address = server.log.read_text().split()[-1]
        options = {"verify": ssl.create_default_context(cafile=cert), "trust_env": False}
        options["base_url"] = address.partition("/sign-in")[0]
        with httpx.Client(**options) as owner, httpx.Client(**options) as other:
            assert owner.get(address).status_code == 303
            form = {"form_token": form_token(owner.get("/users").text), "role": "logger"}
            short = owner.post("/users", data=form | {"user": "<b>é", "password": "short"})
            assert (short.status_code, "at least 8" in short.text) == (422, True)
            added = owner.post("/users", data=form | {"user": "<b>é", "password": PASSWORD})
            assert added.status_code == 303
            assert "&lt;b&gt;é" in owner.get("/users").text

            assert "fleetrel port" in cli("grant", "nameless", "reader").err
            for user, password in ("<b>é", "wrong"), ("nameless", "any"), ("postgres", "any"):
                assert sign_in(other, user, password).status_code == 401
            assert sign_in(other, "<b>é").status_code == 303
            assert other.get("/users").status_code == 403

            assert live.sql("SHOW listen_addresses") == [{"listen_addresses": ""}]
            port, user = free_port(), add_users(live.url)["reader"]
            assert cli("port", port).out == f"postgresql://USER@127.0.0.1:{port}/postgres\n"
            url = cli("grant", user, "reader").err.split()[-1]
            with psycopg.connect(url, password=PASSWORD) as connection:
                assert connection.execute("SELECT count(*) FROM fleets").fetchone() == (0,)
            for wrong in {"password": "wrong"}, {"user": "postgres", "password": "any"}:
                with pytest.raises(psycopg.OperationalError):
                    psycopg.connect(url, **wrong)
            assert other.get(API).status_code == 200  # through the restart, by the same socket
            assert cli("port", "off").status == 0
            assert live.sql("SHOW listen_addresses") == [{"listen_addresses": ""}]
        assert server.log.read_text().count("token=") == 1
