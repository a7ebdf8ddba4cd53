"""What every request passes before any route sees it, and what every response is given."""

from urllib.parse import urlsplit

from anyio import to_thread
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fleetrel.web.failures import EXPECTED, answer_failure
from fleetrel.web.site import Site
from fleetrel.web.visitors import identify

MOST_BYTES = 25 * 2**20
# Someone who cannot write has nothing to send but a password.
_MOST_BYTES_UNTRUSTED = 16 * 2**10
_OPEN_PATHS = ("/healthz", "/sign-in")
_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "cache-control": "no-store",  # a result shown again from a cache would look fresh
}


class Guard:
    """ASGI middleware. A path needs a signed-in user unless it is named here as open."""

    def __init__(self, app: ASGIApp, site: Site) -> None:
        self._app, self._site = app, site
        self._headers = dict(_HEADERS)
        if site.is_encrypted:
            self._headers["strict-transport-security"] = "max-age=31536000"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Check the request, and pass it on or answer it."""
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in self._headers.items():
                    headers.setdefault(name, value)
            await send(message)

        request, app = Request(scope), self._app
        try:
            receive = _at_most(await self._admit(request), request, receive)
        except (HTTPException, *EXPECTED) as failure:
            app = await to_thread.run_sync(answer_failure, request, failure)
        return await app(scope, receive, send_with_headers)

    async def _admit(self, request: Request) -> int:
        """Raises if the request is not to be served. Returns the most bytes that it may send."""
        host, path = request.headers.get("host", ""), request.scope["path"]
        if not self._site.answers_to(host):
            raise HTTPException(400, "This server does not answer to that host name.")
        if request.method not in ("GET", "HEAD") and self._is_cross_site(request, host):
            raise HTTPException(403, "A request from another site is refused.")
        if b"\0" in path.encode(errors="replace") or b"%00" in request.scope["query_string"]:
            raise HTTPException(400, "An address cannot hold a null character.")
        if path in _OPEN_PATHS or path.startswith("/static/"):
            return _MOST_BYTES_UNTRUSTED
        visitor = request.state.visitor = await to_thread.run_sync(identify, request)
        return MOST_BYTES if visitor.may("logger") else _MOST_BYTES_UNTRUSTED

    def _is_cross_site(self, request: Request, host: str) -> bool:
        if request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
            return True
        origin = request.headers.get("origin", self._site.url).lower()
        scheme = urlsplit(self._site.url).scheme
        return origin not in (self._site.url, f"{scheme}://{host.lower()}")


def _at_most(most: int, request: Request, receive: Receive) -> Receive:
    """`receive` for a body of up to `most` bytes. One sent in chunks has no length to go by."""
    size = f"{most // 2**20} MB" if most >= 2**20 else f"{most // 2**10} kB"
    too_large = HTTPException(413, f"A request may have at most {size}.")
    if int(request.headers.get("content-length") or 0) > most:
        raise too_large
    received = 0

    async def counted() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > most:
            raise too_large
        return message

    return counted
