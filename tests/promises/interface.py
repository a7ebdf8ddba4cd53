"""Today's public interface as lines of text, in the form in which each release's is pinned.

To pin a new release: python -m tests.promises.interface COMMIT
"""

import dataclasses
import inspect
import json
import re
import sys
from enum import EnumType
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import typer.main
from sqlalchemy import text

import fleetrel
import fleetrel.analysis
import fleetrel.environment
from fleetrel.cli.main import app
from fleetrel.settings import Settings
from fleetrel.settings.parse import table_in


class _Unprintable:
    def __repr__(self):
        return "..."


def _signature(function):
    def plain(parameter):
        default = parameter.default
        if default is not parameter.empty and not isinstance(default, str | float | int | None):
            default = default if default == () else _Unprintable()
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([plain(p) for p in parameters if p.name != "self"]))


def _class_lines(name, class_):
    if issubclass(class_, Exception):
        for base in class_.__mro__[1:-3]:
            yield f"{name} is a {base.__name__}"
        yield f"{name} is an Exception"
        return
    yield name + _signature(class_)
    if dataclasses.is_dataclass(class_):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(class_))
    for member, value in inspect.getmembers(class_):
        if not member.startswith("_"):
            yield f"{name}.{member}{_signature(value) if inspect.isroutine(value) else ''}"


def python_lines():
    for package in fleetrel, fleetrel.analysis:
        for short in package.__all__:
            name, value = f"{package.__name__}.{short}", getattr(package, short)
            if inspect.isclass(value):
                yield from _class_lines(name, value)
            else:
                yield name + _signature(value)


def _choices(hint):
    if isinstance(hint, EnumType):
        return [member.value for member in hint]
    if get_origin(hint) is Literal:
        return get_args(hint)
    return [choice for inner in get_args(hint) for choice in _choices(inner)]


def command_lines(command=None, name="fleetrel"):
    command = command or typer.main.get_command(app)
    yield name
    hints = get_type_hints(inspect.unwrap(command.callback)) if command.callback else {}
    position = 0
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            position += 1
            spellings = [f"argument {position}"]
        else:
            spellings = [*parameter.opts, *parameter.secondary_opts]
        for spelling in spellings:
            start = f"{name} {spelling}"
            is_flag = getattr(parameter, "is_flag", False)
            yield f"{start}: {'a flag' if is_flag else 'takes a value'}"
            if parameter.required:
                yield f"{start}: required"
            elif parameter.default not in (None, False) and not callable(parameter.default):
                yield f"{start}: defaults to {parameter.default}"
            if parameter.multiple or parameter.nargs == -1:
                yield f"{start}: may be repeated"
            for choice in _choices(hints.get(parameter.name)):
                yield f"{start}: may be {choice}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from command_lines(inner, f"{name} {word}")


def setting_lines(table=Settings, prefix=""):
    for name, field in table.model_fields.items():
        key = prefix + (field.alias or name)
        yield key
        if field.is_required():
            yield f"{key}: required"
        if inner := table_in(field.annotation):
            yield from setting_lines(inner, f"{key}.")
        elif isinstance(field.default, str | float | int):
            yield f"{key}: defaults to {json.dumps(field.default)}"
        if get_origin(field.annotation) is Literal:
            yield from (f"{key}: may be {word}" for word in get_args(field.annotation))
    if table is Settings:
        yield from re.findall(r'"(FLEETREL_\w+)"', inspect.getsource(fleetrel.environment))


def sql_lines(engine):
    query = text("""
        SELECT format('%s column %s: %s %s', relname, attnum, attname, format_type(atttypid, NULL))
        FROM (
            SELECT * FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
            WHERE relnamespace = 'public'::regnamespace AND relkind = 'v'
            ORDER BY relname COLLATE "C", attnum) AS columns
        UNION ALL
        SELECT format('function %s(%s): %s',
            proname, pg_get_function_arguments(oid), pg_get_function_result(oid))
        FROM pg_proc WHERE pronamespace = 'public'::regnamespace
    """)
    with engine.connect() as connection:
        return [line.replace("public.", "") for line in connection.scalars(query)]


def interface(engine):
    parts = {
        "python": python_lines(),
        "commands": command_lines(),
        "settings": setting_lines(),
        "sql": sql_lines(engine),
    }
    return {part: list(dict.fromkeys(lines)) for part, lines in parts.items()}


if __name__ == "__main__":
    from benchmarks.harness import scratch_database

    folder = Path(__file__).parent / sys.argv[1]
    folder.mkdir(exist_ok=True)
    with scratch_database() as (_, scratch):
        for part, lines in interface(scratch).items():
            (folder / f"{part}.txt").write_text("\n".join(lines) + "\n", "utf-8")
