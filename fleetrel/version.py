"""Which program made a result."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path


@cache
def program_version() -> str:
    """The release, and a digest of the code that computes: two checkouts may share a release."""
    package = Path(__file__).parent
    digest = hashlib.sha256()
    for part in "analysis", "assess", "settings":
        for path in sorted((package / part).rglob("*.py")):
            digest.update(path.read_text("utf-8").encode())
    return f"{version('fleetrel')}+{digest.hexdigest()[:8]}"
