"""Causes name no front end, and each front end words all advice."""

import inspect
import pickle
import re
from pathlib import Path
from typing import get_args

import pytest
import typer

import fleetrel
from fleetrel.api import python_wording
from fleetrel.cli.advice import command_line_wording, flag_of
from fleetrel.cli.main import app
from fleetrel.errors import Advice, InputError, Remedy
from fleetrel.intake.files.advice import Option, read_as
from fleetrel.intake.records.kinds import KINDS
from fleetrel.intake.records.options import Kind

PACKAGE = Path(fleetrel.__file__).parent
COMMANDS = typer.main.get_command(app).commands


def test_no_flag_or_command_is_named_in_the_intake():
    sources = [*PACKAGE.glob("intake/*/*.py"), PACKAGE / "store/imports.py"]
    named = re.compile(rf"--[a-z{{]|fleetrel (?:{'|'.join(COMMANDS)})\b")
    assert len(sources) > 20
    assert [path.name for path in sources if named.search(path.read_text())] == []


@pytest.mark.parametrize("wording", [command_line_wording, python_wording])
@pytest.mark.parametrize("code", Remedy)
def test_every_code_has_a_wording(code, wording):
    names = "option value effect what column role"
    assert wording(Advice(code, {name: name for name in names.split()}))


def test_every_option_that_advice_names_is_offered_by_both_front_ends():
    flags = {flag for parameter in COMMANDS["import"].params for flag in parameter.opts}
    assert set(map(flag_of, get_args(Option))) <= flags
    arguments = inspect.signature(fleetrel.Database.import_records).parameters
    assert set(get_args(Option)) <= arguments.keys()


def test_advice_can_be_pasted_and_survives_a_worker():
    error = InputError("unclear", advice=[read_as("flights", "No. of $ldg", "a count")])
    error = pickle.loads(pickle.dumps(error))
    assert str(error) == "unclear"
    assert "--column 'flights=No. of $ldg' reads" in error.worded(command_line_wording)
    assert "columns={'flights': 'No. of $ldg'} reads" in error.worded(python_wording)


def test_python_is_advised_of_its_own_arguments(trainer, database_url, file):
    path = file("tail,date,hours\nN1,01/02/2024,1\n")
    with fleetrel.Database(database_url) as database:
        with pytest.raises(InputError, match="date_order='dmy' reads it as 01 February 2024"):
            database.import_records("usage", path, fleet="trainer")
        with pytest.raises(InputError, match="none of dmy"):
            database.import_records("usage", path, fleet="trainer", date_order="uk")
        assert database.import_records("usage", path, fleet="trainer", date_order="dmy").added == 1


def test_every_kind_has_a_definition():
    assert list(KINDS) == list(Kind)
