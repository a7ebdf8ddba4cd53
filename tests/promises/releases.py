"""Running a release itself, taken from the project's history."""

import os
import subprocess
import sys

import pytest

from scripts.releases import unpack_release


def release_command(commit, folder):
    """A function that runs that commit's `fleetrel` and gives what it prints."""
    if not unpack_release(commit, folder):
        pytest.skip(f"this checkout does not have the history back to {commit}")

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
