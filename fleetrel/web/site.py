"""Where the application is served, and which addresses that makes its own."""

import ipaddress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from fleetrel.errors import Advice, InputError, Remedy

_LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})
_EVERY_ADDRESS = ("0.0.0.0", "::", "")


@dataclass(frozen=True)
class Site:
    """How people reach the application. Raises InputError if passwords could travel in the clear.

    Attributes:
        host, port: What it listens on.
        cert, key: The files of its TLS certificate.
        names: Further host names that it answers to.
        proxy: The address that people open, if a proxy stands in front.
        proxy_addresses: Where that proxy connects from. Only it may say who its client is.
        query_seconds: The longest that one statement may run.
    """

    host: str = "127.0.0.1"
    port: int = 8000
    cert: Path | None = None
    key: Path | None = None
    names: tuple[str, ...] = ()
    proxy: str | None = None
    proxy_addresses: tuple[str, ...] = ("127.0.0.1", "::1")
    query_seconds: float = 60.0

    def __post_init__(self) -> None:
        if self.key and not self.cert:
            raise _needs("a key is of no use alone", "cert", "its certificate")
        if self.proxy is not None:
            _check_proxy(self.proxy)
        elif not (self.cert or is_loopback(self.host)):
            raise InputError(
                f"on {self.host!r} other machines could read people's passwords",
                advice=[
                    _give("cert", "a TLS certificate"),
                    _give(
                        "proxy", "the https address of a proxy that stands in front, if one does,"
                    ),
                ],
            )
        elif self.host in _EVERY_ADDRESS and not self.names:
            raise _needs("it has to know its own name", "name", "the name in its certificate")

    @property
    def url(self) -> str:
        """The address to open, with no slash at its end."""
        if self.proxy:
            return self.proxy.rstrip("/").lower()
        name = self.names[0] if self.names else self.host
        name = f"[{name}]" if ":" in name else name
        return f"{'https' if self.cert else 'http'}://{name}:{self.port}"

    @property
    def is_encrypted(self) -> bool:
        """Whether browsers reach it by https."""
        return self.url.startswith("https:")

    def answers_to(self, host_header: str) -> bool:
        """Whether a request for this host is meant for it. Any other may be DNS rebinding."""
        own = {*_LOOPBACK_NAMES, self.host, *self.names, urlsplit(self.url).hostname}
        try:
            name = urlsplit(f"//{host_header}")
        except ValueError:
            return False
        is_plain = name.netloc == host_header and "@" not in host_header
        return is_plain and name.hostname in {
            n.lower() for n in own if n not in _EVERY_ADDRESS if n
        }


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach that name or address."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _check_proxy(url: str) -> None:
    try:
        parts = urlsplit(url)
        is_origin = parts.hostname and parts.port != 0 and parts.path in ("", "/")
    except ValueError:
        is_origin = False
    if not is_origin or parts.username or parts.query or parts.fragment:
        raise InputError(f"a proxy's address is like https://fleet.example.org, not {url!r}")
    if parts.scheme != "https" and not (
        parts.scheme == "http" and is_loopback(parts.hostname or "")
    ):
        raise InputError("a proxy's address must begin with https://, unless it is on loopback")


def _give(option: str, what: str) -> Advice:
    return Advice(Remedy.GIVE_OPTION, {"option": option, "what": what})


def _needs(cause: str, option: str, what: str) -> InputError:
    return InputError(cause, advice=[_give(option, what)])
