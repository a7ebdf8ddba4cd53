"""A settings file: one fleet and its locations."""

from pydantic import Field, field_validator

from fleetrel.settings.base import Name, Table, each_name_once
from fleetrel.settings.location import LocationSettings


class FleetSettings(Table):
    """`[fleet]`: what holds for every location."""

    name: Name = Field(description="The fleet's name, as records and views give it.")
    forecast_hours: float = Field(
        default=300, gt=0, le=1e12, description="Flight hours ahead per aircraft, for forecasts."
    )
    due_soon_days: int = Field(
        default=90,
        ge=0,
        le=36_500,
        description="An aircraft is `due_soon` this many days before its limit date.",
    )
    due_soon_life_used: float = Field(
        default=0.9, gt=0, le=1, description="It is also `due_soon` from this share of its life."
    )


class Settings(Table):
    """A whole settings file."""

    fleet: FleetSettings
    locations: list[LocationSettings] = Field(alias="location")

    @field_validator("locations")
    @classmethod
    def _each_once(cls, locations: list[LocationSettings]) -> list[LocationSettings]:
        if not locations:
            raise ValueError("a fleet needs at least one [[location]]")
        each_name_once("locations", [location.name for location in locations])
        return locations
