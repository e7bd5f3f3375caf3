"""The grid's data, and the money value of electrical losses and of outages."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from instances.basics.fields import IF_GIVEN, Count, Number, Positive, Strict

_Fraction = Annotated[Number, Field(ge=0, le=1)]
Derating = Annotated[Number, Field(gt=0, le=1)]  # the share of its rating that a cable may carry
_Hours = Annotated[Number, Field(ge=0, le=87_600)]


class Electrical(Strict):
    """The collection system's voltage, and the rating of every turbine that states none."""

    turbine_mw: Positive | None = None
    voltage_kv: Positive | None = None  # line to line
    power_factor: Annotated[Number, Field(gt=0, le=1)] = 1.0
    frequency_hz: Annotated[Annotated[Number, Field(ge=10, le=400)] | None, IF_GIVEN] = None
    derating: Annotated[Derating | None, IF_GIVEN] = None
    # Of the grid, at each substation's collection bus.
    short_circuit_mva: Annotated[Positive | None, IF_GIVEN] = None
    clearing_seconds: Annotated[Annotated[Number, Field(gt=0, le=10)] | None, IF_GIVEN] = None


class Losses(Strict):
    """What a lost megawatt-hour costs, and how hard the turbines work."""

    energy_price: Annotated[Number, Field(ge=0, le=1e12)]  # per MWh
    discount_rate: Annotated[Number, Field(ge=0, lt=1)]
    years: Annotated[Count, Field(le=200)]
    loss_factor: _Fraction | None = None  # the mean of (power / rated power)²
    # (power / rated power, time) pairs. Times may be hours or shares: only their ratios count.
    profile: tuple[tuple[_Fraction, Annotated[Number, Field(ge=0, le=1e12)]], ...] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.loss_factor is None) == (self.profile is None):
            raise ValueError('give either "loss_factor" or "profile"')
        if self.profile is not None and not math.fsum(time for _, time in self.profile):
            raise ValueError("the profile's times add up to 0")
        return self


class Outages(Strict):
    """How often cables fail, and for how long. Lost energy has the price of the `losses`."""

    failure_rate: Annotated[Number, Field(ge=0, le=10)]  # per laid km and year
    repair_hours: _Hours
    capacity_factor: _Fraction
    switching_hours: _Hours = 0.0  # until a ring's open link is closed
