"""All use of Apprise. `sending` runs this as a program, with JSON on standard input and output.

Any part of a URL may be secret. So an error is always one of this file's own sentences.
"""

import json
import logging
import re
import signal
import sys
from contextlib import redirect_stdout
from logging.handlers import BufferingHandler

from apprise import Apprise, AppriseAsset, NotifyBase, NotifyFormat, OverflowMode
from apprise.conversion import convert_between
from apprise.utils.parse import parse_qsd

from fleetrel.alerts.message import Message, fitted_body, shortened
from fleetrel.alerts.sending import SEND_SECONDS
from fleetrel.errors import FleetrelError, InputError

_MOST_BYTES = 30_000
_LONGEST_TITLE = 150
# These act on whichever machine a worker happens to run on, and some start a program there.
_LOCAL = {"blink1", "dbus", "gio", "glib", "gnome", "kde", "macosx", "qt", "syslog", "windows"}
_FILE_OPTIONS = {"template", "keyfile", "subfile", "pgpkey", "pgppub", "pgpprv"}
# These pass text on as it is. Any other service may act on a mention, a tag or a link in it.
_VERBATIM = {"NotifyEmail", "NotifyJSON", "NotifyXML", "NotifyForm"}
_MARKUP = re.compile(r"@|<|\](?=\()")
_BREAK = "\N{ZERO WIDTH SPACE}"
_CAUSES = {
    "certificate|ssl|tls": "the TLS connection failed, or the certificate is not trusted",
    "timed out": "the service did not answer in time",
    "connection refused": "the connection was refused",
    "name or service|name resolution|nodename": "the host's name was not found",
    r"\(53[045],|authentic": "the mail server refused the user or password",
    "recipient|sending email to": "the mail server refused the message or a recipient",
    "connection error": "the connection failed",
}


def open_service(url: str) -> NotifyBase:
    """Apprise's plugin for `url`, not yet connected. Raises InputError if it cannot be used."""
    if not url.isprintable() or not re.fullmatch(r"\w+://\S*", url):
        raise InputError("give one Apprise URL, such as mailtos://…, with no spaces in it")
    if url.partition(":")[0].lower() in _LOCAL:
        raise InputError("that kind of URL notifies the worker's own machine, where no one looks")
    options = parse_qsd(url.partition("?")[2])["qsd"]  # type: ignore[no-untyped-call]
    if _FILE_OPTIONS & options.keys():
        raise InputError("the URL may not name a template or a key file for workers to read")
    # A redirected POST becomes a GET, whose success would pass for delivery.
    asset = AppriseAsset(interpret_emojis=False, http_redirects=False, pgp_autogen=False)
    if (service := Apprise.instantiate(url, asset=asset)) is None:
        raise InputError(
            "Apprise cannot use the URL: its scheme is unknown, a part is missing or wrong, or the "
            "service needs a package that is not installed"
        )
    return service


def fitted(service: NotifyBase, message: Message) -> tuple[str, str]:
    """The title and body as plain text, short enough that nothing further on will cut them."""
    target = service.resolve_format(NotifyFormat.TEXT)
    is_verbatim = type(service).__name__ in _VERBATIM

    def inert(text: str) -> str:
        if service.body_max_line_count:
            text = " ".join(text.split())
        return text if is_verbatim else _MARKUP.sub(rf"\g<0>{_BREAK}", text)

    def size(text: str) -> int:  # as escaped, and in bytes, since some services count those
        converted = convert_between(NotifyFormat.TEXT, target, text)  # type: ignore[no-untyped-call]
        return len(service.dialect_convert(converted, target).encode())

    # Apprise escapes a body for each format, but leaves a title to each plugin.
    title = message.title if is_verbatim else message.title.replace("<", "‹").replace(">", "›")
    title = inert(title).replace("=?", f"={_BREAK}?")  # which begins an encoded word in mail
    room = min(service.body_maxlen, _MOST_BYTES)
    if service.title_maxlen > 0 and not service.overflow_amalgamate_title:
        title = shortened(title, min(service.title_maxlen, _LONGEST_TITLE), keep=_BREAK)
    else:
        most = min(room // 3, service.title_maxlen or room, _LONGEST_TITLE)
        title = shortened(title, most, keep=_BREAK)
        room -= size(title) + len("<b></b><br />\r\n" if target == NotifyFormat.HTML else "# \n")
    return title, inert(fitted_body(message, lambda body: size(inert(body)) <= room))


def _deliver(service: NotifyBase, message: Message) -> None:
    title, body = fitted(service, message)
    log, kept = logging.getLogger("apprise"), BufferingHandler(10_000)
    log.setLevel(logging.DEBUG)
    log.addHandler(kept)
    # Not through Apprise.notify, where the URL's `optional` would turn a failure into a success.
    if not service.notify(
        body=body,
        title=title,
        notify_type=message.tone,
        body_format=NotifyFormat.TEXT,
        overflow=OverflowMode.UPSTREAM,
    ):
        raise FleetrelError(_cause(kept.buffer))


def _cause(records: list[logging.LogRecord]) -> str:
    said = " ".join(
        record.getMessage().lower()
        for record in records
        if record.levelno >= logging.WARNING or str(record.msg).startswith("Socket Exception")
    )
    if status := re.search(r"error=([1-5]\d\d)\b", said):
        return f"the service answered with HTTP status {status[1]}"
    causes = (cause for sign, cause in _CAUSES.items() if re.search(sign, said))
    return next(causes, "the service did not accept the message")


def _answer(url: str, message: Message | None) -> dict[str, str]:
    try:
        service = open_service(url)
        if message:
            _deliver(service, message)
    except FleetrelError as error:
        return {"error": str(error)}
    except Exception as error:  # its text may hold the URL
        return {"error": f"Apprise raised {type(error).__name__}"}
    return {"service": str(service.service_name)}


def _main() -> None:
    signal.alarm(SEND_SECONDS + 1)  # ends this process even if its worker has died
    url, fields = json.load(sys.stdin)
    with redirect_stdout(sys.stderr):
        answer = _answer(url, fields and Message(*fields))
    print(json.dumps(answer))


if __name__ == "__main__":
    _main()
