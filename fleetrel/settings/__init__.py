"""The settings of a fleet and its locations."""

from fleetrel.settings.fleet import FleetSettings, Settings
from fleetrel.settings.location import LocationSettings

__all__ = ["FleetSettings", "LocationSettings", "Settings"]
