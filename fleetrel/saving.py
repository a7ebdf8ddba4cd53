"""Writing a result to a file, which ends up either whole or as it was."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from fleetrel.errors import InputError


def require_writable(path: Path, example: str, suffixes: Sequence[str] = ()) -> None:
    """Raise InputError unless `path` can be written. `example` is a name to suggest.

    If `suffixes` are given, an existing file must have one of them, or it is not to be destroyed.
    """
    with _explained(path):
        if not path.exists():
            tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
        elif not path.is_file():
            raise InputError(f"{path} is not a file: name one, such as {example}")
        elif suffixes and path.suffix.lower() not in suffixes and path.stat().st_size:
            raise InputError(f"{path} exists and is not an {suffixes[0]} file: choose another name")
        elif not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")


def save(path: Path, content: bytes) -> None:
    """Replace the file at `path`, or at the end of its links. Raises InputError if that fails."""
    with _explained(path):
        target = Path(os.path.realpath(path))
        # Not mkstemp, whose files only their owner may read.
        partial = target.with_name(f".fleetrel-{secrets.token_hex(6)}")
        file = partial.open("xb")
        try:
            with file:
                if target.exists():
                    shutil.copymode(target, partial)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
