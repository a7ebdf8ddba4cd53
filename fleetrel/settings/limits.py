"""`[[location.limit]]` and `[[location.modification]]`."""

from typing import Self

from pydantic import Field, model_validator

from fleetrel.settings.base import Name, Table


class LimitSettings(Table):
    """A limit that a maker or an authority has set on a part. The figure reached first binds."""

    name: Name = Field(description="The limit's name, as views give it.")
    flight_hours: float | None = Field(
        default=None, gt=0, le=1e12, description="The part's limit in flight hours."
    )
    flights: float | None = Field(
        default=None, gt=0, le=1e12, description="The part's limit in flights."
    )
    years: float | None = Field(
        default=None, gt=0, le=500, description="Its limit in calendar years from entering service."
    )
    source: str | None = Field(
        default=None, max_length=1000, description="The document that sets it."
    )

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if not (self.flight_hours or self.flights or self.years):
            raise ValueError("give flight_hours, flights or years")
        return self


class ModificationSettings(Table):
    """What a part earns from a finding whose action is `modified`."""

    name: Name = Field(description="The modification's name, as findings give it.")
    age_retained: float = Field(
        default=1.0, ge=0, le=1, description="Share of its age so far that the part keeps."
    )
    damage_factor: float = Field(
        default=1.0, ge=0.001, le=100, description="Later flying ages it at this rate; no unit."
    )
