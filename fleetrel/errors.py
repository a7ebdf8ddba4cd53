"""The errors that fleetrel raises on purpose. Their messages are written for the user."""


class FleetrelError(Exception):
    """Something could not be done. The command line exits with status 1."""


class InputError(FleetrelError, ValueError):
    """The input is wrong and nothing was stored. The command line exits with status 2."""
