import json

import pytest

from tests.plans.fleets import plan_text


@pytest.fixture
def run_plan(cli, tmp_path):
    """Runs `fleetrel plan f` on a file made by `plan_text`, and gives the command's outcome."""

    def run(*options, **plan):
        (tmp_path / "plan.toml").write_text(plan_text(**plan))
        return cli("plan", "f", tmp_path / "plan.toml", *options)

    return run


@pytest.fixture
def plan(run_plan):
    """The same, giving the JSON of a run that must succeed."""

    def run(*options, **plan):
        done = run_plan("--format", "json", *options, **plan)
        assert done.status == 0, done.err
        return json.loads(done.out)

    return run
