"""The settings of a fleet and its locations."""

from fleetrel.settings.fleet import FleetSettings, Settings, load_settings
from fleetrel.settings.location import LocationSettings

__all__ = ["FleetSettings", "LocationSettings", "Settings", "load_settings"]
