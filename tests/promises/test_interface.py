"""A program written against a release keeps working.

Each folder beside this file lists one release's interface. Those lists are never edited.
"""

import ast
from pathlib import Path

import pytest

from tests.promises import interface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/python.txt"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def pinned(release, part):
    return (release / f"{part}.txt").read_text("utf-8").splitlines()


def parameters(signature):
    """The positional and the keyword-only parameters, as (name, default or None)."""
    arguments = ast.parse(f"def f{signature}: pass").body[0].args
    defaults = [None] * (len(arguments.args) - len(arguments.defaults)) + arguments.defaults
    positional, named = (
        [(a.arg, d and ast.unparse(d)) for a, d in zip(names, values, strict=True)]
        for names, values in (
            (arguments.args, defaults),
            (arguments.kwonlyargs, arguments.kw_defaults),
        )
    )
    return positional + [("*", "()")] * bool(arguments.vararg), named


def takes_the_same_calls(released, today):
    (old_positional, old_named), (positional, named) = parameters(released), parameters(today)
    added = set(positional + named) - set(old_positional + old_named)
    return (
        positional[: len(old_positional)] == old_positional
        and set(old_named) <= set(positional + named)
        and all(default is not None for _, default in added)
    )


def broken_python(released, today):
    signatures = {name: f"({rest}" for name, _, rest in (x.partition("(") for x in today) if rest}
    for line in released:
        name, _, rest = line.partition("(")
        if line not in today and not (
            rest and name in signatures and takes_the_same_calls(f"({rest}", signatures[name])
        ):
            yield line


def broken_promises(released, today, separator):
    """Lines that are gone, and what is newly required of a command or table that was released."""
    gone = [line for line in released if line not in today and not line.endswith(": required")]
    required = [line for line in today if line.endswith(": required") and line not in released]
    owners = (line.rpartition(":")[0].split(" argument")[0].split(" -")[0] for line in required)
    if separator == ".":
        owners = (owner.rpartition(".")[0] for owner in owners)
    return gone + [line for line, owner in zip(required, owners, strict=True) if owner in released]


@each_release
def test_every_python_name_takes_the_calls_that_it_took(release):
    assert list(broken_python(pinned(release, "python"), set(interface.python_lines()))) == []


@each_release
def test_every_command_and_option_remains(release):
    assert broken_promises(pinned(release, "commands"), set(interface.command_lines()), " ") == []


@each_release
def test_every_setting_remains(release):
    assert broken_promises(pinned(release, "settings"), set(interface.setting_lines()), ".") == []


@each_release
def test_every_view_column_keeps_its_place_and_type(release, engine):
    assert set(pinned(release, "sql")) - set(interface.sql_lines(engine)) == set()


@pytest.mark.parametrize(
    ("today", "holds"),
    [
        ("f(a, b=1, c=2, *, d=3, e=4)", True),
        ("g(a, b=1, *, d=3)", False),
        ("f(b=1, a=0, *, d=3)", False),
        ("f(a, b=2, *, d=3)", False),
        ("f(a, b=1)", False),
        ("f(a, b=1, *, d=3, e)", False),
    ],
)
def test_only_an_optional_parameter_may_be_added(today, holds):
    assert list(broken_python(["f(a, b=1, *, d=3)"], {today})) == (
        [] if holds else ["f(a, b=1, *, d=3)"]
    )


def test_a_lost_option_and_a_new_demand_are_both_breaks():
    released = ["run", "run --fast: a flag"]
    today = {"run", "run --to: required", "walk", "walk argument 1: required"}
    assert broken_promises(released, today, " ") == ["run --fast: a flag", "run --to: required"]
    today = {"a", "a.b: required", "c", "c.d: required"}
    assert broken_promises(["a"], today, ".") == ["a.b: required"]
