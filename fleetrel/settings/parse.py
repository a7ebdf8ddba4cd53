"""Reading TOML into settings, with errors that name the key."""

import codecs
import re
import reprlib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fleetrel.errors import InputError
from fleetrel.text import nearest

T = TypeVar("T", bound=BaseModel)

_MAX_BYTES = 1_000_000
_MAX_DEPTH = 16  # of brackets within brackets, and of the parts of a dotted key
_MAX_DIGITS = 100
_MAX_FAULTS_SHOWN = 50

# TOML's four kinds of string, and its comments. A string that is never closed matches too, so that
# the search takes linear time.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\[^\n])*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*",
    re.DOTALL,
)
_BRACKET_OR_TERM = re.compile(r"[\[\]{}]|[^\[\]{}=,\n]+")
_LONG_NUMBER = re.compile(rf"\s*+[+-]?\d\w{{{_MAX_DIGITS}}}")


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of the TOML file at `path`. Raises InputError, as `parse_toml` does."""
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return parse_toml(content, str(path))


def parse_toml(content: bytes, source: str) -> dict[str, Any]:
    """The tables of TOML in UTF-8, or in UTF-16 with a byte order mark. Errors name `source`.

    Raises InputError if it is not TOML, or passes a limit: 1,000,000 bytes, 16 levels of brackets
    or parts of a key, and 100 digits in a number.
    """
    if len(content) > _MAX_BYTES:
        raise InputError(f"{source}: a settings file may have at most {_MAX_BYTES:,} bytes")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        _check_limits(text, source)
        return tomllib.loads(text)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}, line {line}: this is not UTF-8; save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: not valid TOML: {error}") from None


def _check_limits(text: str, source: str) -> None:
    """tomllib recurses into brackets, takes quadratic time on a key, and fails on a long number."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    depth = 0
    for found in _BRACKET_OR_TERM.finditer(bare):
        term = found[0]
        depth += (term in ("[", "{")) - (term in ("]", "}"))
        if depth > _MAX_DEPTH or term.count(".") >= _MAX_DEPTH:
            limit = f"settings may be nested at most {_MAX_DEPTH} deep"
        elif _LONG_NUMBER.match(term):
            limit = f"a number may have at most {_MAX_DIGITS} digits"
        else:
            continue
        line = bare.count("\n", 0, found.start()) + 1
        raise InputError(f"{source}, line {line}: {limit}")


def validate(table: type[T], values: Mapping[str, Any], source: str = "") -> T:
    """`values` as an instance of the settings class `table`.

    Raises InputError with a line for each fault, which names its key. Each line starts with
    `source`, such as the file's name, if that is given.
    """
    try:
        return table.model_validate(values)
    except ValidationError as error:
        lines = [_describe(table, values, fault) for fault in error.errors()[:_MAX_FAULTS_SHOWN]]
        if more := error.error_count() - len(lines):
            lines.append(f"and {more:,} more")
        raise InputError("\n".join(f"{source}: {x}" if source else x for x in lines)) from None


def _describe(table: type[BaseModel], values: Any, fault: ErrorDetails) -> str:
    key, siblings = _locate(table, values, fault["loc"])
    if fault["type"] == "extra_forbidden":
        suggestion = nearest(str(fault["loc"][-1]), siblings)
        cause = f"unknown key; the nearest valid one is {suggestion}"
    elif fault["type"] == "missing":
        cause = "this key is required"
    elif fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
    elif fault["type"] == "model_type":
        cause = f"should be a table, not {_shown(fault['input'])}"
    elif fault["type"] == "list_type":
        cause = f"write [[{key}]], in double brackets"
    else:
        cause = f"{fault['msg'].removeprefix('Input ')}, not {_shown(fault['input'])}"
    return f"{key}: {cause}" if key else cause


def _shown(value: Any) -> str:
    """The value's repr, shortened if it is long or deep."""
    short = reprlib.Repr()
    short.maxlevel, short.maxstring, short.maxother = 2, 100, 100
    return short.repr(value)


def _locate(
    table: type[BaseModel] | None, values: Any, path: tuple[int | str, ...]
) -> tuple[str, list[str]]:
    """The dotted key at `path`, with locations by name, and the keys valid beside it."""
    key, siblings = "", []
    for step in path:
        if isinstance(step, int):
            values = values[step] if isinstance(values, list) else None
            name = values.get("name") if isinstance(values, dict) else None
            key += f"[{name if isinstance(name, str) else step + 1}]"
        elif table is not None:
            fields = {f.alias or name: f for name, f in table.model_fields.items()}
            key, siblings = f"{key}.{step}".lstrip("."), list(fields)
            table = table_in(fields[step].annotation) if step in fields else None
            values = values.get(step) if isinstance(values, dict) else None
    return key, siblings


def table_in(annotation: Any) -> type[BaseModel] | None:
    """The table that a field holds, if any: alone, optional or in a list."""
    for candidate in (annotation, *get_args(annotation)):
        if isinstance(candidate, type) and issubclass(candidate, BaseModel):
            return candidate
    return None
