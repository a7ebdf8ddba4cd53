"""The application on a loopback port, over a database that checks passwords."""

import re
import socket
import threading
from contextlib import contextmanager

import httpx
import uvicorn

from fleetrel.environment import read_environment
from fleetrel.local.daemon import wait_until
from fleetrel.store import access
from fleetrel.store.connection import make_engine
from fleetrel.web.accounts import Accounts
from fleetrel.web.app import make_app
from fleetrel.web.site import Site

PASSWORD = "correct hørse: 1"


class Web:
    """`users` has the name of a user for each role. Roles belong to a server, so names differ."""

    def __init__(self, url, app, users):
        self.url, self.app, self.users = url, app, users
        self.clients = []

    def client(self, **options):
        """As nobody."""
        self.clients.append(httpx.Client(base_url=self.url, trust_env=False, timeout=60, **options))
        return self.clients[-1]

    def program(self, role):
        """As a program that uses the API."""
        return self.client(auth=(self.users[role], PASSWORD))

    def browser(self, role):
        """Signed in, and sending the token of its forms in a header."""
        client = self.client()
        done = client.post("/sign-in", data={"user": self.users[role], "password": PASSWORD})
        assert done.status_code == 303, done.text
        client.headers["x-form-token"] = form_token(client.get("/no-such-page").text)
        return client


def form_token(html):
    return re.search(r'name="form_token" value="([^"]+)"', html)[1]


def add_users(url, suffix=""):
    engine, users = make_engine(url), {role: role + suffix for role in access.ROLES}
    with engine.begin() as connection:
        for role, user in users.items():
            access.ensure_user(connection, user, create=True)
            access.grant(connection, user, role)
            access.set_password(connection, user, PASSWORD)
    engine.dispose()
    return users


@contextmanager
def serving(users, environment=None, **site):
    """Serve in a thread of this process, on the database that the environment names."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        site = Site(port=listener.getsockname()[1], **site)
        accounts = Accounts(environment or read_environment(), site.query_seconds)
        app = make_app(site, accounts)
        config = uvicorn.Config(app, log_config=None, lifespan="off", ws="none")
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        web = Web(f"http://127.0.0.1:{site.port}", app, users)
        try:
            assert wait_until(lambda: server.started, 30)
            yield web
        finally:
            for client in web.clients:
                client.close()
            server.should_exit = server.force_exit = True
            thread.join()
            accounts.close()
