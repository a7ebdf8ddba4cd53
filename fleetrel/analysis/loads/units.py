"""The units of load. Accelerations are stored in g."""

from enum import StrEnum

_GRAVITY = 9.80665  # m/s², by definition


class LoadUnit(StrEnum):
    """A unit of acceleration, or `other` for loads that are stored as written."""

    g = "g"
    milli_g = "milli-g"
    metres = "m/s2"
    feet = "ft/s2"
    other = "other"


PER_G = {
    LoadUnit.g: 1.0,
    LoadUnit.milli_g: 1000.0,
    LoadUnit.metres: _GRAVITY,
    LoadUnit.feet: _GRAVITY / 0.3048,
}
"""How many of each unit make 1 g."""
