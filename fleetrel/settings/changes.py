"""How two sets of settings differ, in words."""

import json
from collections.abc import Mapping
from typing import Any


def flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    old, new = flatten(before), flatten(after)
    return [
        f"{key} {_spelled(old.get(key))} → {_spelled(new.get(key))}"
        for key in old | new
        if old.get(key) != new.get(key)
    ]


def _spelled(value: Any) -> str:
    return "unset" if value is None else json.dumps(value, ensure_ascii=False)
