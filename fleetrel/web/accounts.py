"""Signing in. The database checks each password, and each request runs on its user's connection."""

import hmac
import secrets
import threading
import time
from collections import defaultdict, deque
from dataclasses import dataclass, field
from typing import Any, cast

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Engine, QueuePool, event

from fleetrel.environment import Environment
from fleetrel.errors import FleetrelError
from fleetrel.local.servers import database_url
from fleetrel.store.access import WEB_CLIENT
from fleetrel.store.connection import make_engine

# After so many failures in the window, further attempts are refused unheard.
_WINDOW_SECONDS = 300
_MOST_FAILURES = {"user at address": 5, "address": 20, "user": 100}
# A connection outlives a change of its user's password, so none is kept for longer than this.
_CONNECTION_SECONDS = 60
_IDLE_SECONDS, _LONGEST_SECONDS = 8 * 3600, 7 * 24 * 3600
_MOST_SESSIONS_EACH = 100


class NotSignedInError(FleetrelError):
    """The request has no user, or its user may no longer sign in."""


class TooManyAttemptsError(NotSignedInError):
    """Too many wrong passwords have been tried lately."""

    seconds = _WINDOW_SECONDS


@dataclass(eq=False)
class Account:
    """One user's connections. `used_at` is on the monotonic clock."""

    engine: Engine
    used_at: float = field(default_factory=time.monotonic)


@dataclass(eq=False)
class Session:
    """One browser. Its forms carry `form_token`, and `notices` wait for its next page."""

    account: Account
    form_token: str = field(default_factory=secrets.token_urlsafe)
    notices: list[str] = field(default_factory=list)
    begun_at: float = field(default_factory=time.monotonic)
    used_at: float = field(default_factory=time.monotonic)


class Accounts:
    """Who is signed in. It is all in memory, so a restart signs everyone out.

    `owner_token` lets in the owner of the embedded database, who has no password. It is None on
    any other.
    """

    def __init__(self, environment: Environment, query_seconds: float) -> None:
        self._url, self._is_embedded = database_url(environment), not environment.database_url
        self._milliseconds = max(round(query_seconds * 1000), 1)
        self._lock, self._turn = threading.Lock(), threading.Lock()
        self._secret = secrets.token_bytes()
        self._accounts: dict[bytes, Account] = {}
        self._sessions: dict[str, Session] = {}
        self._failures: defaultdict[tuple[str, ...], deque[float]] = defaultdict(deque)
        self.owner_token = secrets.token_urlsafe() if self._is_embedded else None
        self._owner = Account(self._engine({})) if self._is_embedded else None

    def by_token(self, token: str) -> Account:
        """The owner's account. Raises NotSignedInError for any other token."""
        if self._owner and hmac.compare_digest(token.encode(), (self.owner_token or "").encode()):
            return self._owner
        raise NotSignedInError(
            "That token is not this server's. It prints a new one at each start."
        )

    def by_password(self, user: str, password: str, address: str) -> Account:
        """The account of a user who connects from `address`. Raises NotSignedInError."""
        counts = [("user at address", user, address), ("address", address), ("user", user)]
        key = hmac.digest(self._secret, repr((user, password)).encode(), "sha256")
        # One at a time, or many guesses could be under way before the first had been counted.
        with self._turn:
            self._forget_old()
            if any(len(self._failures.get(c, ())) >= _MOST_FAILURES[c[0]] for c in counts):
                raise TooManyAttemptsError("Too many wrong passwords. Try again in five minutes.")
            if key not in self._accounts:
                try:
                    self._check(user, password)
                except NotSignedInError:
                    for count in counts:
                        self._failures[count].append(time.monotonic())
                    raise
                engine = self._engine({"user": user, "password": password})
                event.listen(engine, "do_connect", lambda *_: self._check(user, password))
                with self._lock:
                    self._accounts[key] = Account(engine)
            account = self._accounts[key]
            account.used_at = time.monotonic()
            return account

    def begin_session(self, account: Account) -> str:
        """Returns the cookie of a new session."""
        cookie = secrets.token_urlsafe()
        with self._lock:
            own = [key for key, each in self._sessions.items() if each.account is account]
            for oldest in own[: 1 - _MOST_SESSIONS_EACH]:
                del self._sessions[oldest]
            self._sessions[cookie] = Session(account)
        return cookie

    def session(self, cookie: str) -> Session:
        """The session that has this cookie. Raises NotSignedInError if it has ended."""
        session, now = self._sessions.get(cookie), time.monotonic()
        if session is None or _has_expired(session, now):
            raise NotSignedInError("Sign in to go on.")
        session.used_at = session.account.used_at = now
        self._close_idle()
        return session

    def end_session(self, cookie: str) -> None:
        """Sign one browser out."""
        with self._lock:
            self._sessions.pop(cookie, None)

    def shut_out(self, account: Account) -> None:
        """End all that a user has open, and forget the password."""
        with self._lock:
            self._sessions = {k: s for k, s in self._sessions.items() if s.account is not account}
            self._accounts = {k: a for k, a in self._accounts.items() if a is not account}
        account.engine.dispose()

    def close(self) -> None:
        """Close every connection."""
        for account in filter(None, [self._owner, *self._accounts.values()]):
            self.shut_out(account)

    def _forget_old(self) -> None:
        now = time.monotonic()
        for count, times in [*self._failures.items()]:
            while times and times[0] < now - _WINDOW_SECONDS:
                times.popleft()
            if not times:
                del self._failures[count]
        for account in [a for a in self._accounts.values() if now - a.used_at > _IDLE_SECONDS]:
            self.shut_out(account)
        self._close_idle()

    def _close_idle(self) -> None:
        """Or everyone who had looked in that day would hold some of the database's connections."""
        now = time.monotonic()
        with self._lock:
            for account in self._accounts.values():
                pool = cast("QueuePool", account.engine.pool)
                is_idle = now - account.used_at > _CONNECTION_SECONDS and not pool.checkedout()
                if is_idle and pool.checkedin():
                    account.engine.dispose()

    def _engine(self, credentials: dict[str, str]) -> Engine:
        options = conninfo_to_dict(self._url).get("options") or ""
        parameters = {
            "application_name": WEB_CLIENT,
            "options": f"{options} -cstatement_timeout={self._milliseconds}".strip(),
        }
        pool = {"pool_size": 2, "max_overflow": 8, "pool_recycle": _CONNECTION_SECONDS}
        return make_engine(self._url, parameters | credentials, **pool)

    def _check(self, user: str, password: str) -> None:
        """Have the database judge the password. Its other errors pass."""
        wrong = NotSignedInError("The user or the password is wrong.")
        # libpq would fill in an empty user or password with the server's own.
        if not (user and password) or "\0" in user + password:
            raise wrong
        given: dict[str, Any] = {"user": user, "password": password, "connect_timeout": 10}
        if self._is_embedded:
            from fleetrel.local.postgres import PASSWORD_DATABASE

            given["dbname"] = PASSWORD_DATABASE
        try:
            with psycopg.connect(self._url, **given) as connection:
                was_asked = connection.pgconn.used_password
        except psycopg.OperationalError as error:
            if psycopg.pq.PGconn.ping(self._url.encode()) == psycopg.pq.Ping.OK:
                is_full = "too many" in str(error) or "connection slots" in str(error)
                raise (error if is_full else wrong) from None
            raise
        except UnicodeError:
            raise wrong from None
        if not was_asked:
            raise NotSignedInError(
                "The database does not ask this user for a password, so nobody can sign in as it."
            )


def _has_expired(session: Session, now: float) -> bool:
    return now - session.used_at > _IDLE_SECONDS or now - session.begun_at > _LONGEST_SECONDS
