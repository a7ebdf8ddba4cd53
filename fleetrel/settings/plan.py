"""A plan's file: `[plan]` and its `[[plan.mission]]`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fleetrel.settings.base import Name, Table, each_name_once

_Rate = Annotated[float, Field(ge=0.001, le=1000)]


class MissionSettings(Table):
    """One kind of flying, and how much of it the fleet has to do."""

    name: Name = Field(description="The mission's name, as usage records give it.")
    hours_per_year: float = Field(
        ge=0.001, le=1e9, description="Flight hours a year, for the whole fleet."
    )
    severity: dict[str, _Rate] = Field(
        default={},
        description="Age per flight hour, by location; flights per hour on the basis `flights`. "
        "Default: as measured for this mission.",
    )
    flights_per_hour: _Rate | None = Field(
        default=None,
        description="For every limit and basis that counts flights. Default: as logged.",
    )

    @model_validator(mode="after")
    def _each_location_once(self) -> Self:
        each_name_once("locations", list(self.severity))
        return self


class PlanSettings(Table):
    """`[plan]`: a flying programme that starts today."""

    name: Name = Field(description="The name under which it is saved.")
    years: int = Field(ge=1, le=100, description="How many years to look ahead.")
    min_aircraft: int | None = Field(
        default=None,
        ge=1,
        le=1_000_000,
        description="The fewest aircraft inside their limits that will do. "
        "Default: all that may fly today.",
    )
    max_hours_per_aircraft: float | None = Field(
        default=None, ge=1, le=8766, description="The most flight hours of one aircraft in a year."
    )
    min_share: float = Field(
        default=0.25,
        ge=0,
        le=1,
        description="The part of an even share of the hours that an aircraft must fly to count in "
        "full towards `min_aircraft`, when optimising.",
    )
    mission: list[MissionSettings] = Field(description="The missions.")

    @model_validator(mode="after")
    def _has_missions(self) -> Self:
        if not 1 <= len(self.mission) <= 100:
            raise ValueError("a plan needs from 1 to 100 [[plan.mission]]")
        each_name_once("missions", [mission.name for mission in self.mission])
        return self


class PlanFile(Table):
    """A whole plan file."""

    plan: PlanSettings
