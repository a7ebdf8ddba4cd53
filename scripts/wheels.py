"""Check that wheels alone install fleetrel: `python -m scripts.wheels`. It needs the network.

For each platform and Python, pip downloads the runtime dependencies, and theirs in turn, with
`--only-binary :all:`. The versions are those of requirements.lock.
"""

import email
import os
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Iterable
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PYTHONS = ["3.11", "3.12", "3.13"]
GLIBC_MINOR = 28
MACOS = 15
PLATFORMS = [("Linux", "x86_64"), ("Linux", "aarch64"), ("Darwin", "x86_64"), ("Darwin", "arm64")]


def platform_tags(system: str, machine: str) -> list[str]:
    """The tags of wheels that suit the platform. pip adds those of older macOS itself."""
    if system == "Darwin":
        return [f"macosx_{MACOS}_0_{machine}"]
    older = [f"manylinux_2_{minor}_{machine}" for minor in range(GLIBC_MINOR, 16, -1)]
    return [*older, f"manylinux2014_{machine}"]


def applicable(lines: Iterable[str], target: dict[str, str]) -> list[Requirement]:
    """The requirements whose markers hold on `target`, without the markers.

    pip would test a marker against this machine, whatever platform it downloads for.
    """
    requirements = [Requirement(line) for line in lines]
    kept = [r for r in requirements if r.marker is None or r.marker.evaluate(target)]
    for requirement in kept:
        requirement.marker = None
    return kept


def needs_of(wheel: Path) -> list[str]:
    """The wheel's own requirements."""
    with zipfile.ZipFile(wheel) as archive:
        name = min((n for n in archive.namelist() if n.endswith(".dist-info/METADATA")), key=len)
        return email.message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])


def check(system: str, machine: str, python: str, folder: Path) -> tuple[bool, str]:
    """Whether there is a wheel for everything, and a line that says so or names what has none."""
    target = {
        "os_name": "posix",
        "sys_platform": system.lower(),
        "platform_system": system,
        "platform_machine": machine,
        "python_version": python,
        "python_full_version": f"{python}.0",
        "extra": "",
    }
    locked = applicable((ROOT / "requirements.lock").read_text().splitlines(), target)
    pins = {canonicalize_name(r.name): str(r) for r in locked}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary", ":all:"]
    download += ["--no-deps", "--python-version", python, "--dest", str(folder)]
    download += [f"--platform={tag}" for tag in platform_tags(system, machine)]

    wanted, seen = applicable(project["dependencies"], target), set()
    while wanted:
        names = {canonicalize_name(r.name) for r in wanted}
        done = subprocess.run(
            [*download, *(pins.get(name, name) for name in names)],
            env=os.environ | {"PIP_DISABLE_PIP_VERSION_CHECK": "1"},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            return False, done.stderr.strip().splitlines()[-1]
        wheels = {canonicalize_name(w.name.split("-")[0]): w for w in folder.glob("*.whl")}
        asked = {(canonicalize_name(r.name), extra) for r in wanted for extra in ["", *r.extras]}
        seen |= asked
        wanted = [
            need
            for name, extra in asked
            for need in applicable(needs_of(wheels[name]), target | {"extra": extra})
            if not {(canonicalize_name(need.name), e) for e in ["", *need.extras]} <= seen
        ]
    return True, f"{len(wheels)} wheels"


def main() -> None:
    """Print a line for each platform and Python, and fail if any lacks a wheel."""
    complete = True
    for python in PYTHONS:
        for system, machine in PLATFORMS:
            with tempfile.TemporaryDirectory() as folder:
                found, outcome = check(system, machine, python, Path(folder))
            print(f"{system} {machine}, Python {python}: {outcome}", flush=True)
            complete &= found
    sys.exit(not complete)


if __name__ == "__main__":
    main()
