"""Which program made a result."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

# A checkout has these beside the package and a wheel has them inside it, yet both are one program.
# Workers only call `assess`, and a test holds the migrations equal to `store/sql`.
_INSTALLED_APART = ("workers", "migrations")
_NUMERICAL_LIBRARIES = ("numpy", "scipy")


@cache
def program_version() -> str:
    """The release, and a digest of all that could change a number.

    Two checkouts may share a release, so the digest covers the source and the numerical libraries.
    """
    return f"{version('fleetrel')}+{source_digest(Path(__file__).parent)[:8]}"


def source_digest(package: Path) -> str:
    """A SHA-256 of the Python and SQL files under `package`, and the libraries' versions."""
    digest = hashlib.sha256(" ".join(map(version, _NUMERICAL_LIBRARIES)).encode())
    for path in sorted([*package.rglob("*.py"), *package.rglob("*.sql")]):
        if path.relative_to(package).parts[0] not in _INSTALLED_APART:
            digest.update(path.read_text("utf-8").encode())
    return digest.hexdigest()
