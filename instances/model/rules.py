"""What a network must keep to, beside the capacities."""

from typing import Annotated, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, field_validator, model_validator

from instances.basics.fields import IF_GIVEN, Count, Label, Metres, Positive, Strict, Whole

SPACING_WAIVED_WITHIN = 5  # spacings of a node at which either of the two cables ends

_Pairs = tuple[tuple[Label, Label], ...]


class Rules(Strict):
    """The rules of a site. docs/problem.md has a picture of each."""

    crossings: Literal["forbid", "allow"] = "forbid"
    topology: Literal["branched", "radial", "ring"] = "branched"
    detours: bool = True
    clearance: Metres = 0.0  # from every turbine but a cable's own two ends
    buffer: Metres = 0.0  # from the border and the obstacles
    cable_spacing: Metres = 0.0  # between two cables, but near a node at which either ends
    max_entering: Count | None = None  # cables into one turbine
    ring_sizing: Literal["normal", "fault"] = "normal"
    feeders: Count | Literal["minimum"] | None = None  # of all substations together
    balanced: bool = False
    max_link_length: Positive | None = None
    # Per cent above the substations, by the load flow at rated power.
    max_voltage_rise: Annotated[Annotated[Positive, Field(le=50)] | None, IF_GIVEN] = None
    # Exactly so many of the candidate substations are in use.
    substations_built: Annotated[Annotated[Whole, Field(ge=0)] | None, IF_GIVEN] = None
    required_links: _Pairs = ()
    forbidden_links: _Pairs = ()

    @property
    def entering_limit(self) -> int | None:
        return self.max_entering if self.topology == "branched" else 1

    @property
    def sized_for_fault(self) -> bool:
        return self.topology == "ring" and self.ring_sizing == "fault"

    @field_validator("crossings", "topology", "ring_sizing", mode="before")
    @classmethod
    def _any_case(cls, value: object) -> object:
        return value.strip().lower() if isinstance(value, str) else value

    @field_validator("feeders", mode="wrap")
    @classmethod
    def _one_message(cls, value: object, check: ValidatorFunctionWrapHandler) -> object:
        try:
            return check(value.strip().lower() if isinstance(value, str) else value)
        except ValueError:
            raise ValueError(f'must be a number above 0 or "minimum", not {value!r}') from None

    @model_validator(mode="after")
    def _no_contradiction(self) -> Self:
        forbidden = set(map(frozenset, self.forbidden_links))
        for one, other in self.required_links:
            if frozenset((one, other)) in forbidden:
                raise ValueError(f'the link "{one}" to "{other}" is both required and forbidden')
        return self
