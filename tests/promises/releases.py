"""Running a release itself, taken from the project's history."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def release_command(commit, folder):
    """A function that runs that commit's `fleetrel` and gives what it prints."""
    archive = shutil.which("git") and subprocess.run(
        ["git", "archive", commit, "fleetrel", "workers", "migrations"],
        cwd=ROOT,
        capture_output=True,
    )
    if not archive or archive.returncode:
        pytest.skip(f"this checkout does not have the history back to {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    for package in "workers", "migrations":
        (folder / package).rename(folder / "fleetrel" / package)

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", "fleetrel", *map(str, arguments)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(folder)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
