"""The directories of the embedded servers, kept from other local users."""

import hashlib
import os
import stat
from pathlib import Path

from fleetrel.environment import is_root
from fleetrel.errors import FleetrelError


def control_directory(home: Path) -> Path:
    """The directory of logs and locks under `home`. Creates both on first use."""
    control = home / "run"
    try:
        if not control.is_dir():
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            if is_root() and not any(home.iterdir()):
                # PostgreSQL's own user must pass through. Only an empty home is safe to open.
                home.chmod(home.stat().st_mode | 0o011)
            control.mkdir(mode=0o700, exist_ok=True)
        if control.stat().st_uid != os.geteuid():
            raise FleetrelError(f"{home} is another user's: set FLEETREL_HOME to your own")
    except OSError as error:
        raise FleetrelError(
            f"cannot use {home} ({error.strerror}): set FLEETREL_HOME to a directory of your own"
        ) from error
    return control


def socket_directory(home: Path, server: str) -> Path:
    """The directory for the socket of `server`, which depends only on `home` and the user.

    It is under /tmp because the path of a socket may have only about 100 bytes.
    """
    digest = hashlib.sha256(os.fsencode(home)).hexdigest()[:12]
    return Path(f"/tmp/fleetrel-{os.geteuid()}-{digest}-{server}")


def make_private(directory: Path, uid: int, gid: int) -> None:
    """Create a directory that only `uid` can enter, or make sure that the one there is such."""
    try:
        directory.mkdir(mode=0o700)
    except FileExistsError:
        pass
    else:
        if is_root():
            os.chown(directory, uid, gid)
    found = directory.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != uid or found.st_mode & 0o077:
        raise FleetrelError(f"{directory} is not a private directory of user {uid}: remove it")


def package_directory(name: str) -> Path:
    """Where a package of server binaries is, without importing its Python wrapper."""
    from importlib.util import find_spec

    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise FleetrelError(
            f"{name} is not installed: name outside servers in FLEETREL_DATABASE_URL and "
            "FLEETREL_BROKER_URL"
        )
    return Path(spec.origin).parent
