"""The genetic algorithm's parameters, and the presets of the thesis's Table 6.2."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from instances.basics.fields import Number, Whole
from solvers.core.run import Options

_Weight = Annotated[Number, Field(ge=0)]
_Count = Annotated[Whole, Field(gt=0, le=10**12)]


class GaOptions(Options):
    population: Annotated[Whole, Field(gt=0, le=1000)] = 15
    start: Literal["mst", "random"] = "mst"
    selection: Literal["best", "tournament"] = "best"
    crossover: bool = False
    crossover_every: _Count = 3  # generations
    parents: Annotated[Whole, Field(gt=1, le=1000)] = 10  # how many of the fittest may be crossed
    mutation_rate: Annotated[Number, Field(ge=0, le=1)] = 1.0
    # How often each mutation is drawn, relative to the others.
    reparent: _Weight = 3.0
    swap: _Weight = 1.0
    add_link: _Weight = 2.0
    # The chance that a mutation draws its second node from the first one's candidate links.
    locality: Annotated[Number, Field(ge=0, le=1)] = 0.8
    # The chance that a mutation is followed by another one beside it, in the same child.
    repeat: Annotated[Number, Field(ge=0, le=0.95)] = 0.6
    penalty: Annotated[Number, Field(gt=0, le=1e3)] = (
        3.0  # × the MST's cost, for each unit of excess
    )
    stagnation: _Count | None = None  # generations without progress; by default 50 per turbine
    restart: bool = True

    presets: ClassVar[dict[str, dict[str, object]]] = {
        "mst": {},
        "crossover": {"crossover": True},
        "random": {"start": "random"},
        "rtc": {"selection": "tournament"},
        "random-crossover": {"start": "random", "crossover": True},
    }

    @model_validator(mode="after")
    def _some_mutation(self) -> Self:
        if self.reparent + self.swap + self.add_link == 0:
            raise ValueError("reparent, swap and add_link may not all be 0")
        return self
