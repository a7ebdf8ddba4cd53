"""What a session has in hand between requests: its receipts, and the files that it previews."""

import secrets
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

from fastapi import HTTPException, Request

from fleetrel.intake.files.table import FileInMemory
from fleetrel.intake.records.preview import Preview
from fleetrel.store.corrections import version_of
from fleetrel.store.queries import Row
from fleetrel.web.visitors import Visitor

MOST_RECEIPTS = 1000
MOST_UPLOADS, MOST_UPLOADED_BYTES, UPLOAD_MINUTES = 3, 200 * 2**20, 30


@dataclass(frozen=True)
class Receipt:
    """What a form did: `stored` has records by kind, and undoing `import_ids` takes it back."""

    headline: str
    warnings: Sequence[str] = ()
    import_ids: Sequence[int] = ()
    stored: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    was_resent: bool = False


@dataclass(eq=False)
class Upload:
    """A file, with its latest `preview` and the `choices` of the form that gave it."""

    file: FileInMemory
    choices: Mapping[str, str]
    preview: Preview
    id: str = field(default_factory=secrets.token_urlsafe)
    used_at: float = field(default_factory=time.monotonic)


@dataclass(eq=False)
class Desk:
    """One session's. It goes when its session does."""

    receipts: dict[str, Receipt] = field(default_factory=dict)
    uploads: dict[str, Upload] = field(default_factory=dict)
    turn: threading.Lock = field(default_factory=threading.Lock)


_desks: WeakKeyDictionary[object, Desk] = WeakKeyDictionary()
_lock = threading.Lock()


def desk_of(visitor: Visitor) -> Desk:
    """The visitor's desk. Programs have no session, so those of one user share theirs."""
    with _lock:
        for desk in list(_desks.values()):
            for upload in list(desk.uploads.values()):
                if time.monotonic() - upload.used_at > UPLOAD_MINUTES * 60:
                    del desk.uploads[upload.id]
        return _desks.setdefault(visitor.session or visitor.engine, Desk())


def once(
    request: Request, visitor: Visitor, typed: Mapping[str, str], write: Callable[[], Receipt]
) -> str:
    """Do `write`, unless this very form has been sent before. Returns its receipt's name.

    Each showing of a form has its own `form_id`, so equal values on a new form are a new record.
    """
    if not typed.get("form_id"):
        raise HTTPException(422, "This form has no form_id. Open its page again.")
    desk, name = desk_of(visitor), version_of(str(request.url), sorted(typed.items()))
    with desk.turn:  # the second click of two waits here for the first
        earlier = desk.receipts.get(name)
        desk.receipts[name] = replace(earlier, was_resent=True) if earlier else write()
        if len(desk.receipts) > MOST_RECEIPTS:
            del desk.receipts[next(iter(desk.receipts))]
    return name


def receipt_of(request: Request, visitor: Visitor) -> Receipt | None:
    """The receipt that the address names as `done`."""
    return desk_of(visitor).receipts.get(request.query_params.get("done", ""))


def hold(visitor: Visitor, upload: Upload) -> None:
    """Keep a file, in place of the session's oldest if it has too many or the server is full."""
    own = desk_of(visitor).uploads
    with _lock:

        def is_full() -> bool:
            held = [upload, *(each for desk in _desks.values() for each in desk.uploads.values())]
            return sum(len(each.file.data) for each in held) > MOST_UPLOADED_BYTES

        while own and (len(own) >= MOST_UPLOADS or is_full()):
            del own[next(iter(own))]
        if is_full():
            raise HTTPException(503, "Too many files are being previewed. Try again shortly.")
        own[upload.id] = upload


def held(visitor: Visitor, upload_id: str) -> Upload | None:
    """The visitor's own file of this id, whose time begins again."""
    if upload := desk_of(visitor).uploads.get(upload_id):
        upload.used_at = time.monotonic()
    return upload


def release(visitor: Visitor, upload: Upload) -> None:
    """Let go of a file."""
    own = desk_of(visitor).uploads
    with _lock:
        own.pop(upload.id, None)
