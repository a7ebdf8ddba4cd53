"""Taking a release's code from the project's history."""

import io
import shutil
import subprocess
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def unpack_release(commit: str, folder: Path) -> bool:
    """Lay out that commit's package in `folder`, for PYTHONPATH. False if the history lacks it."""
    archive = shutil.which("git") and subprocess.run(
        ["git", "archive", "--format=zip", commit, "fleetrel", "workers", "migrations"],
        cwd=ROOT,
        capture_output=True,
    )
    if not archive or archive.returncode:
        return False
    with zipfile.ZipFile(io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)
    for package in "workers", "migrations":
        (folder / package).rename(folder / "fleetrel" / package)
    return True
