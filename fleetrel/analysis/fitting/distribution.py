"""The names of the life distributions. Settings and commands import them without scipy."""

from typing import Literal

from fleetrel.errors import InputError

Distribution = Literal["lognormal", "weibull"]


def unknown_distribution(name: str) -> InputError:
    """The error to raise for a `name` that is not a `Distribution`."""
    return InputError(f"unknown distribution {name!r}; choose lognormal or weibull")
