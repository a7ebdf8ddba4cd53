"""How two sets of settings differ, in words."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any


def flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as dotted keys, with each of a list of named tables under its name."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        elif isinstance(value, list) and value and all(map(_is_named, value)):
            for table in value:
                rest = {inner: each for inner, each in table.items() if inner != "name"}
                flat |= flatten(rest, f"{prefix}{key}[{table['name']}].")
        else:
            flat[prefix + key] = value
    return flat


def _is_named(value: Any) -> bool:
    return isinstance(value, Mapping) and "name" in value


def in_brief(value: Any) -> Any:
    """The value with each table of numbers, however deep, as its length and a short digest."""
    if isinstance(value, Mapping):
        return {key: in_brief(inner) for key, inner in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], list):
        digest = hashlib.sha256(json.dumps(value).encode()).hexdigest()[:8]
        return f"{len(value):,} rows, {digest}"
    return value


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    """A line such as `sigma 0.12 → 0.15` for each key whose value differs."""
    old, new = flatten(in_brief(before)), flatten(in_brief(after))
    return [
        f"{key} {_spelled(old.get(key))} → {_spelled(new.get(key))}"
        for key in old | new
        if old.get(key) != new.get(key)
    ]


def _spelled(value: Any) -> str:
    return "unset" if value is None else json.dumps(value, ensure_ascii=False)
