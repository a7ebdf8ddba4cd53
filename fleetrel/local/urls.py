"""Checking the URLs of outside servers before a library reads them.

A password with an unescaped `/` or `@` spills into the host, port or path, which libraries quote
in their errors. So such a URL is refused here, and no message of this module quotes any part of a
URL.
"""

import math
import os
import re
from dataclasses import dataclass, field
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlencode, urlsplit

from fleetrel.errors import InputError

_ESCAPE = "percent-encode any special character in the password: / is %2F, @ is %40, # is %23"
_SOCKET = "redis+socket"
_TIMEOUTS = ("socket_timeout", "socket_connect_timeout", "connect_timeout")
_TLS_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
_TLS_CHOICES = {
    "ssl_cert_reqs": ("required", "optional", "none"),
    "ssl_check_hostname": ("true", "false"),
}
_TLS_OPTIONS = (*_TLS_CHOICES, *_TLS_FILES, "ssl_ca_data", "ssl_ciphers", "ssl_password")
_OPTIONS = (*_TLS_OPTIONS, *_TIMEOUTS, "db", "virtual_host", "password", "credential_provider")
_PASSWORD = re.compile(r"://[^/:@]*:([^/]+)@|[?&](?:ssl_?)?password=([^&]+)")


@dataclass(frozen=True)
class Broker:
    """A broker's address, in a form that kombu reads as it was meant.

    `urls` are tried in turn, and each states its TLS checks in full. `timeouts` are those that the
    URL gave, in seconds, by the names of kombu's transport options.
    """

    urls: tuple[str, ...] = field(repr=False)
    timeouts: dict[str, float]


def read_broker_url(url: str) -> Broker:
    """Read a Redis URL, or several joined by `;`. Raises InputError if one cannot be used.

    With TLS the server's certificate and name are verified, unless the URL says otherwise.
    """
    urls, timeouts = [], {}
    for one in re.split(r";(?=rediss?(?:\+socket)?://)", url.strip()):
        parts = _split_broker_url(one)
        options = dict(parse_qsl(parts.query, keep_blank_values=True))
        if not options.keys() <= set(_OPTIONS):
            raise _bad_broker(f"has an unknown option; it takes {', '.join(_OPTIONS)}")
        for name in _TIMEOUTS:
            if name in options:
                timeouts["socket_" + name.removeprefix("socket_")] = _seconds(name, options[name])
        urls.append(_for_kombu(parts, options))
    return Broker(tuple(urls), timeouts)


def require_unambiguous(database_url: str) -> None:
    """Raise InputError if libpq would take part of the URL's password for something else."""
    # libpq ends the password at the first @, and looks for that no further than the first /.
    authority, _, rest = database_url.partition("://")[2].partition("/")
    database, _, query = rest.partition("?")
    server = authority.split("@", 1)[-1].partition("?")[0]
    ports = [re.sub(r"^\[.*\]", "", host).partition(":")[2] for host in server.split(",")]
    if (
        "@" in server
        or (":" in authority and "@" in database)
        or not all(re.fullmatch("[0-9]*", port) for port in ports)
        or any("@" in option.partition("=")[0] for option in query.split("&"))
    ):
        raise InputError(f"the database URL cannot be read; {_ESCAPE}")


def passwords_in(url: str) -> set[str]:
    """Each password in a database or broker URL: as written, decoded, and fully encoded."""
    written = {max(match.groups("")) for match in _PASSWORD.finditer(url)}
    decoded = set(map(unquote, written))
    return written | decoded | {quote(password, safe="") for password in decoded}


def _split_broker_url(url: str) -> SplitResult:
    if not url.startswith(("redis://", "rediss://", f"{_SOCKET}://")):
        raise _bad_broker("must begin with redis:// or rediss://")
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise _bad_broker(f"has no valid host and port; {_ESCAPE}") from None
    if parts.scheme == _SOCKET:
        if parts.hostname or port is not None or not parts.path or "#" in url:
            raise _bad_broker(f"must be {_SOCKET}://[:PASSWORD@]/PATH for a socket; {_ESCAPE}")
    elif "#" in url or not re.fullmatch("/{0,2}[0-9]*/?", parts.path):
        raise _bad_broker(f"must be redis://[USER:PASSWORD@]HOST[:PORT][/NUMBER]; {_ESCAPE}")
    return parts


def _for_kombu(parts: SplitResult, options: dict[str, str]) -> str:
    """kombu takes the password and the database number in one place only, and splits at any `;`."""
    user = quote(unquote(parts.username or ""), safe="")
    password = quote(options.get("password") or unquote(parts.password or ""), safe="")
    login = f"{user}:{password}@" if user or password else ""
    number = options.get("db") or options.get("virtual_host")
    if number and not re.fullmatch("[0-9]+", number):
        raise _bad_broker("needs a whole number for the database")
    query = _tls_options(parts.scheme, options)
    if "credential_provider" in options:
        query["credential_provider"] = options["credential_provider"]
    if parts.scheme == _SOCKET:
        path = parts.path
        query |= {"virtual_host": number} if number else {}
    else:
        path = f"/{number or parts.path.strip('/') or 0}"
    server = parts.netloc.rpartition("@")[2]
    return f"{parts.scheme}://{login}{server}{path}?{urlencode(query)}".removesuffix("?")


def _tls_options(scheme: str, options: dict[str, str]) -> dict[str, str]:
    """kombu turns TLS on for any of these options. Given none, it would verify nothing."""
    given = {name: options[name] for name in _TLS_OPTIONS if name in options}
    if scheme != "rediss" and not given:
        return {}
    if scheme == _SOCKET:
        raise _bad_broker("cannot have TLS options for a socket")
    for name, choices in _TLS_CHOICES.items():
        given[name] = given.get(name, choices[0]).lower().removeprefix("cert_")
        if given[name] not in choices:
            raise _bad_broker(f"takes one of {', '.join(choices)} for {name}")
    for name in _TLS_FILES:
        if name in given and not os.access(given[name], os.R_OK):
            raise _bad_broker(f"gives a path for {name} that cannot be read")
    return given


def _seconds(name: str, text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 86_400:
        raise _bad_broker(f"needs a number of seconds above 0, and at most a day, for {name}")
    return seconds


def _bad_broker(fault: str) -> InputError:
    return InputError(f"FLEETREL_BROKER_URL {fault}")
