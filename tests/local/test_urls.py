"""The URLs of outside servers: TLS is verified, and no error shows a password."""

import shutil
import socket
import subprocess
from contextlib import contextmanager
from urllib.parse import quote

import pytest
from kombu.exceptions import OperationalError

from fleetrel.environment import read_environment
from fleetrel.errors import FleetrelError, InputError
from fleetrel.local import servers
from fleetrel.local.daemon import wait_until
from fleetrel.workers.app import make_app, require_broker
from tests.servers import scratch_home

PASSWORD = "se/c@r#e?t;%+"
LOGIN = f":{quote(PASSWORD, safe='')}@"


def certificate(folder, name, subject):
    """A self-signed certificate and its key."""
    files = folder / f"{name}.crt", folder / f"{name}.key"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    names = ["-subj", f"/CN={name}", "-addext", f"subjectAltName={subject}"]
    subprocess.run(
        [*command.split(), *names, "-out", files[0], "-keyout", files[1]],
        check=True,
        capture_output=True,
    )
    return files


def free_ports(count):
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


@contextmanager
def redis_server(subject):
    """Redis on loopback, with and without TLS, and on a socket. Yields the parts of its URLs."""
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        pytest.skip("needs redis-server and openssl")
    with scratch_home() as folder:
        crt, key = certificate(folder, "broker", subject)
        plain, tls = free_ports(2)
        unix = folder / "redis.sock"
        options = {
            "bind": "127.0.0.1",
            "port": plain,
            "tls-port": tls,
            "unixsocket": unix,
            "tls-cert-file": crt,
            "tls-key-file": key,
            "tls-auth-clients": "no",
            "requirepass": PASSWORD,
            "save": "",
            "dir": folder,
        }
        settings = "".join(f'{name} "{value}"\n' for name, value in options.items())
        (folder / "redis.conf").write_text(settings)
        with subprocess.Popen(["redis-server", folder / "redis.conf"]) as server:
            try:
                assert wait_until(unix.exists, 30)
                yield {
                    "plain": f"127.0.0.1:{plain}",
                    "tls": f"rediss://{LOGIN}127.0.0.1:{tls}/0",
                    "unix": quote(str(unix)),
                    "trust": f"ssl_ca_certs={quote(str(crt))}",
                }
            finally:
                server.kill()


@pytest.fixture(scope="module")
def server():
    with redis_server("IP:127.0.0.1") as parts:
        yield parts


@pytest.fixture(scope="module")
def misnamed():
    with redis_server("DNS:another.invalid") as parts:
        yield parts


def connect(url):
    """The options of the Redis connection that the URL leads to."""
    with make_app(read_environment(), url) as app:
        require_broker(app)
        with app.connection_for_write() as connection:
            return connection.default_channel.client.connection_pool.connection_kwargs


def test_an_unknown_certificate_is_refused(server):
    with pytest.raises(FleetrelError, match="certificate verify failed"):
        connect(server["tls"])
    assert connect("{tls}?{trust}".format(**server))["ssl_check_hostname"] is True


def test_a_trusted_certificate_for_another_name_is_refused(misnamed):
    with pytest.raises(FleetrelError, match="mismatch"):
        connect("{tls}?{trust}".format(**misnamed))


@pytest.mark.parametrize(
    "query", ["ssl_cert_reqs=none", "ssl_cert_reqs=CERT_NONE", "{trust}&ssl_check_hostname=False"]
)
def test_the_url_may_opt_out_of_verification(misnamed, query):
    assert connect(f"{{tls}}?{query}".format(**misnamed))["password"] == PASSWORD


def test_a_standby_broker_is_verified_too(server):
    def fail_over(url):
        app = make_app(read_environment(), url.format(**server))
        with app, app.connection_for_write() as connection:
            return connection.ensure_connection(max_retries=2, interval_start=0, interval_step=0)

    fail_over("{tls};{tls}?{trust}")
    with pytest.raises(OperationalError, match="certificate verify failed"):
        fail_over("{tls};{tls}")


def test_ping_says_why_the_broker_is_refused(server, database_url, monkeypatch, cli):
    monkeypatch.setenv("FLEETREL_BROKER_URL", server["tls"])
    assert "certificate verify failed" in cli("ping", "worker").err


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("redis://{login}{plain}/3?socket_timeout=5", {"db": 3, "socket_timeout": 5}),
        ("redis://{login}{plain}?connect_timeout=2.5", {"db": 0, "socket_connect_timeout": 2.5}),
        ("redis://{plain}?db=2&password={password}", {"db": 2, "socket_timeout": 30}),
        ("redis://:se%2Fc@r%23e%3Ft;%25+@{plain}/1", {"db": 1}),
        ("redis+socket://{login}{unix}?virtual_host=4&socket_timeout=5", {"db": 4}),
        ("redis+socket://{unix}?db=5&password={password}", {"db": 5}),
    ],
)
def test_the_usual_forms_of_a_redis_url_work(server, url, expected):
    options = connect(url.format(login=LOGIN, password=LOGIN[1:-1], **server))
    assert {name: options[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("redis://:alpha/omega@{plain}/0", "percent-encode"),
        ("redis://:alpha#omega@{plain}/0", "percent-encode"),
        ("redis://:alpha?omega@{plain}/0", "percent-encode"),
        ("redis://:alpha[omega@{plain}/0", "percent-encode"),
        ("redis://{plain}/alpha@omega/0", "percent-encode"),
        ("redis://{plain}?alpha=omega", "unknown option"),
        ("redis://:alpha@{plain}?socket_timeout=omega", "number of seconds"),
        ("redis://:alpha@{plain}?db=omega", "whole number"),
        ("rediss://:alpha@{plain}?ssl_cert_reqs=omega", "required, optional, none"),
        ("rediss://:alpha@{plain}?ssl_ca_certs=/omega", "cannot be read"),
        ("alpha:omega@{plain}", "must begin with"),
        ("redis://:alpha-omega@{plain}/0", "does not answer"),
        ("redis://{login}{plain}/99", "does not answer"),
    ],
)
def test_a_bad_broker_url_is_explained_without_its_password(server, url, cause):
    with pytest.raises(FleetrelError, match=cause) as raised:
        connect(url.format(login=LOGIN, **server))
    assert "alpha" not in str(raised.value)
    assert "omega" not in str(raised.value)


@pytest.mark.parametrize(
    "password", ["alpha/omega", "alpha@omega", "12/omega", "a@b/omega", "1/?a"]
)
def test_a_database_password_that_libpq_would_misread_is_refused(password, monkeypatch):
    monkeypatch.setenv("FLEETREL_DATABASE_URL", f"postgresql://me:{password}@localhost/fleet")
    with pytest.raises(InputError, match="percent-encode") as raised:
        servers.database_url(read_environment())
    assert "omega" not in str(raised.value)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://",
        "postgresql://me:a%2Fb?c#d:e,f@localhost:5432/fleet?application_name=me@home",
        "postgresql://[::1]:5432,localhost:5433,[::1]/fleet",
        "postgresql://localhost:5432?sslmode=require",
        "postgresql://me@/fleet?host=/tmp/a@b",
        "postgresql://%2Ftmp/fleet@home",
    ],
)
def test_database_urls_that_psql_takes_are_let_through(url, monkeypatch):
    monkeypatch.setenv("FLEETREL_DATABASE_URL", url)
    assert servers.database_url(read_environment()) == url
