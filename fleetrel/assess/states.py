"""The states of an aircraft at a location. A test holds the SQL's lists against these."""

from collections.abc import Mapping
from typing import Literal, get_args

# Gravest first. An unknown limit might be a near one, so it comes before ok.
State = Literal["cracked", "exceeded", "due_soon", "unknown", "ok", "retired"]
STATES: tuple[State, ...] = get_args(State)

GROUNDED: tuple[State, ...] = ("cracked", "exceeded")
ALARMING: tuple[State, ...] = (*GROUNDED, "due_soon")

# Each completes "3 aircraft …".
STATE_WORDS: Mapping[State, str] = {
    "cracked": "cracked",
    "exceeded": "past the limit",
    "due_soon": "due soon",
    "unknown": "with no known limit",
    "ok": "within the limit",
    "retired": "retired",
}

# After this many days with no flying logged, the log is more likely behind than the fleet idle.
QUIET_DAYS = 90
