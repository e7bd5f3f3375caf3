"""What a farm is built of: turbines, substations and cable types."""

from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from instances.basics.fields import (
    IF_GIVEN,
    Coordinate,
    Count,
    Label,
    Money,
    Number,
    Outline,
    Positive,
    Strict,
    Whole,
)

# The id of a stand-in on a farm that has no substation yet, and the word that asks for one.
UNPLACED = "unplaced"


def _as_several(value: Any) -> object:
    with suppress(LookupError, TypeError):
        return [value] if isinstance(value[0][0], int | float) else value
    return () if value is None else value


Outlines = Annotated[tuple[Outline, ...], BeforeValidator(_as_several)]  # or just one
Limit = Annotated[Whole, Field(ge=0)]
_PerKm = Annotated[Number, Field(ge=0, le=1e6)]


class Turbine(Strict):
    """A turbine's id and position in metres."""

    id: Label
    x: Coordinate
    y: Coordinate
    rating_mw: Positive | None = None


class Substation(Strict):
    """A substation. A limit of None is no limit.

    With a `build_cost` it is a candidate, which is built and paid for only if a cable ends there.
    """

    id: Label
    x: Coordinate
    y: Coordinate
    max_turbines: Limit | None = None
    max_feeders: Limit | None = None
    build_cost: Annotated[Number, Field(ge=0, le=1e18)] | None = None


class ExportCable(Strict):
    """A straight cable from each substation in use to the point (x, y), at `cost` per metre."""

    x: Coordinate
    y: Coordinate
    cost: Money


class Cable(Strict):
    """A cable type with its cost per metre, and what it carries: turbines, MW or amperes."""

    name: Label
    capacity: Count | None = None
    cost: Positive
    rating_mw: Positive | None = None
    rating_a: Positive | None = None
    resistance: _PerKm | None = None  # Ω per km, of one phase
    reactance: Annotated[_PerKm | None, IF_GIVEN] = None  # the same, at the farm's frequency
    capacitance: Annotated[_PerKm | None, IF_GIVEN] = None  # nF per km, of one phase
    withstand_ka: Annotated[Positive | None, IF_GIVEN] = None  # of a short circuit, for 1 s

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.capacity, self.rating_mw, self.rating_a).count(None) != 2:
            raise ValueError('give one of "capacity", "rating_mw" and "rating_a"')
        return self
