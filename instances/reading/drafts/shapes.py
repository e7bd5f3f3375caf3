"""Zones, lines and candidate links as a reader finds them, before the user's settings apply."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Point = tuple[float, float]
# A loop is a drawing's closed curve, which may stand for the area inside or for itself.
Form = Literal["point", "path", "loop", "area"]
GroundKind = Literal["zone", "line", "obstacle"]


@dataclass(frozen=True)
class Traits:
    """What a file says of a zone, a line or an obstacle."""

    place: str = ""
    name: str | None = None
    # By which a setting may mean it, the most particular first: its name, class, layer and file.
    labels: tuple[str, ...] = ()
    values: Mapping[str, float] = field(default_factory=dict)  # by the farm file's keys
    # Our own file's stay as they are. A drawing holds much else, which is no fault without a cost.
    origin: Literal["map", "drawing", "own"] = "map"

    @property
    def source(self) -> str:
        return self.place.partition(": ")[0]


@dataclass(frozen=True)
class Shape:
    form: Form
    rings: tuple[list[Point], ...]  # its points, then any holes
    traits: Traits
    kind: GroundKind | None = None  # if that is stated


@dataclass(frozen=True)
class Offer:
    """A candidate link. Without ids, its path tells which nodes it joins."""

    place: str
    ends: tuple[str, str] | None
    values: Mapping[str, float]  # any of length, installation_cost, and a cost per metre
    path: int | None = None  # among the draft's paths
