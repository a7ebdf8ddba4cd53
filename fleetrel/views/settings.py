"""An assessment's settings, short enough to read."""

from collections.abc import Mapping
from typing import Any

from fleetrel.settings.changes import flatten
from fleetrel.text import listed

_ITEMS_LISTED = 12


def brief_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings under dotted keys, with only the first items of a long list."""
    return {key: _briefly(value) for key, value in flatten(settings).items()}


def _briefly(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    items = [f"{item:.15g}" if isinstance(item, float) else str(item) for item in value]
    return listed(items, _ITEMS_LISTED)
