"""What is stored of one solve in a batch."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, field_validator

from instances.basics.fields import IF_GIVEN, known_format
from instances.model.farm import Farm
from solvers.core.network import Network

RUN_FORMAT = 1

Status = Literal["valid", "invalid", "no_network", "infeasible", "bad_input", "error"]


class Versioned(BaseModel):
    format: int = RUN_FORMAT

    @field_validator("format")
    @classmethod
    def _readable(cls, version: int) -> int:
        return known_format(version, RUN_FORMAT)


class Cell(BaseModel):
    """A place in the table of results, and the work that fills it."""

    instance: str
    solver: str  # as the user wrote it
    seed: int
    farm_digest: str
    key: str = Field(pattern="^[0-9a-f]+$")  # changes with anything that changes the work


class Record(Versioned):
    cell: Cell
    status: Status
    reason: str = ""
    settings: dict[str, Any]  # the solver's name, limits and options, with defaults filled in
    versions: dict[str, str] = {}
    turbines: int | None = None
    substations: int | None = None
    tightness: float | None = None
    cost: float | None = None  # the network's `total_cost`
    currency: Annotated[str | None, IF_GIVEN] = None
    lower_bound: float | None = None
    graph_bound: float | None = None
    seconds: float | None = None
    iterations: int | None = None
    trace: list[tuple[float, float]] = []  # (seconds, cost) of each better valid network
    network: Network | None = None
    farm: Annotated[Farm | None, IF_GIVEN] = None  # if the work placed its substations
