"""The installed package: whole, under one name, and able to run the demo from anywhere."""

import os
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.service.live import running

ROOT = Path(__file__).parents[1]
SOURCES = {"fleetrel": "", "workers": "workers", "migrations": "migrations"}


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def wheel(source):
    run(sys.executable, "-m", "build", "--no-isolation", source)
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in ["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "All"]:
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


def test_installing_needs_no_pylife():
    """`python -m scripts.wheels` is the full check for wheels, but needs the network."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert "pylife" not in {Requirement(need).name for need in project["dependencies"]}


def test_the_container_modules_of_the_test_servers_are_current():
    source = (ROOT / "tests" / "servers.py").read_text().splitlines()
    imports = [line.strip() for line in source if "from testcontainers" in line]
    assert len(imports) == 2
    run(sys.executable, "-W", "error::DeprecationWarning", "-c", "\n".join(imports))


@pytest.mark.parametrize("packaged", [wheel, pytest.param(git_url, marks=pytest.mark.thorough)])
def test_an_install_runs_the_demo(packaged, tmp_path, monkeypatch):
    source = tmp_path / "source"
    for folder in SOURCES:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, source)
    files = {
        Path(under) / path.relative_to(source / folder)
        for folder, under in SOURCES.items()
        for path in (source / folder).rglob("*.*")
    }

    environment = tmp_path / "environment"
    venv.create(environment, symlinks=True)
    (installed,) = environment.glob("lib/*/site-packages")
    # Lends the dependencies. Hooks there, such as that of the editable install, do not run.
    (installed / "lent.pth").write_text(str(Path(pytest.__file__).parents[1]))
    pip = [environment / "bin" / "python", "-m", "pip", "install", "--no-deps", "--no-index"]
    run(*pip, "--no-build-isolation", "--ignore-installed", "--no-compile", packaged(source))
    shutil.rmtree(source)
    assert {path.name.split("-")[0] for path in installed.iterdir()} == {"fleetrel", "lent.pth"}
    package = installed / "fleetrel"
    assert {path.relative_to(package) for path in package.rglob("*.*")} == files

    with running(monkeypatch) as live:
        fleetrel = environment / "bin" / "fleetrel"
        shown = run(fleetrel, "demo", cwd=tmp_path, env=os.environ).stdout
        service = live.service
        daemons = service.supervisor, *service.roles, service.database.daemon, service.broker.daemon
        assert not any(daemon.is_running() for daemon in daemons)
        lines = [line.split() for line in shown.splitlines()]
        assert ["test-spectrum", "calibrated", "1,531.9"] in [line[:3] for line in lines]
        before, after = (float(x[1].replace(",", "")) for x in lines if x[:1] == ["wing-root"])
        assert after < before
        design, updated = (
            float(x[2].replace(",", "")) for x in lines if x[1:2] in (["design"], ["updated"])
        )
        assert updated < 0.95 * design
        assert "demo-synthetic.html" in shown
        assert shown.endswith("fleetrel serve\n")
        assert "SYN-003" in (tmp_path / "demo-synthetic.html").read_text()
        if packaged is wheel:
            assert "Removed demo-he and demo-synthetic" in run(fleetrel, "demo", "--remove").stderr
            assert run(fleetrel, "status", "--format", "json").stdout == "[]\n"
