"""Checks of arguments, and the error for data that cannot give an answer."""

import math

from fleetrel.errors import InputError

_LARGEST_LOG = 690.0  # a little short of the end of float64


class NoEstimateError(InputError):
    """The data are valid but do not determine the quantity. The message says why."""


def require_positive(**values: float) -> None:
    """Raise InputError, naming the argument, unless each value is finite and above 0."""
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be a positive, finite number, not {value}")


def require_probability(**values: float) -> None:
    """Raise InputError, naming the argument, unless each value is strictly between 0 and 1."""
    for name, value in values.items():
        if not 0 < value < 1:
            raise InputError(f"{name} must lie strictly between 0 and 1, not {value}")


def require_at_least(minimum: float, **values: float) -> None:
    """Raise InputError, naming the argument, unless each value is finite and `minimum` or more."""
    for name, value in values.items():
        if not minimum <= value < math.inf:
            raise InputError(f"{name} must be a finite number of at least {minimum:g}, not {value}")


def from_log(log_value: float) -> float:
    """e^`log_value`. Raises NoEstimateError where that would round to 0 or infinity."""
    if not abs(log_value) < _LARGEST_LOG:
        raise NoEstimateError(
            "the result is too large or too small to represent; check the scatter and the units"
        )
    return math.exp(log_value)
