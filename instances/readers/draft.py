"""What a reader finds in a file, before anything is added, projected or checked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from instances.errors import InputError
from instances.readers.headings import plain

Point = tuple[float, float]
Kind = Literal["turbine", "substation", "border", "obstacle", "other"]
Unit = Literal["m", "km", "ft", "deg"]

_WORDS: dict[Kind, str] = {
    "substation": r"sub ?stations?|oss|osp|ohvs|ss|transformer|umspannwerk",
    "obstacle": r"obstacles?|exclusions?|no ?go|keep ?out|wrecks?|constraints?",
    "border": r"borders?|boundary|boundaries|extents?|outline|lease|plant",
    "other": r"(met ?)?masts?|lidar|buoys?|landfall",
    "turbine": r"(wind ?)?turbines?|wtgs?|wt|wea|generators?",
}
_CODES: dict[str, Kind] = {"t": "turbine", "1": "turbine", "s": "substation", "-1": "substation"}


class UnknownFormatError(InputError):
    """The file is none of the formats, as opposed to a faulty one."""


@dataclass(frozen=True)
class Hints:
    """What the user says about a file that the file cannot."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    farm: str | None = None  # one of the several in a windIO file
    surroundings: bool = False  # it is a map of roads and buildings


@dataclass
class Node:
    place: str  # in the file, for messages
    x: float  # or the longitude
    y: float
    id: str | None = None
    kind: Kind | None = None
    fields: dict[str, Any] = field(default_factory=dict)  # more of Turbine's or Substation's


@dataclass(frozen=True)
class Edge:
    """A cable of an existing design, either way round. Its ends are ids, or nodes."""

    one: Node | str
    other: Node | str
    cable: str | None = None
    bends: tuple[Point, ...] = ()
    is_open: bool = False


@dataclass
class Draft:
    name: str | None = None
    crs: str | None = None
    unit: Unit | None = None  # where the format or the headings say
    nodes: list[Node] = field(default_factory=list)
    borders: list[list[Point]] = field(default_factory=list)
    obstacles: list[list[Point]] = field(default_factory=list)
    cables: list[dict[str, Any]] = field(default_factory=list)
    electrical: dict[str, Any] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    circles: list[int] = field(default_factory=list)  # the borders that stand for one
    surroundings: list[tuple[str, Any]] = field(default_factory=list)  # "road" or "building", shape
    document: Any = None  # the content of a JSON or YAML file


def kind_in(text: object) -> Kind | None:
    """What a type, a layer's name or an id says that a thing is."""
    words = re.sub(r"[\W\d_]+", " ", str(text or "")[:200].lower())
    found = (kind for kind, pattern in _WORDS.items() if re.search(rf"\b({pattern})\b", words))
    return next(found, None)


def kind_of_type(text: str) -> Kind | None:
    return _CODES.get(text.strip().lower()) or kind_in(text) or kind_in(plain(text))


def kind_of_layer(name: str) -> Kind | None:
    """A layer of "turbines and substations" says nothing about any one of them."""
    both = all(
        re.search(_WORDS[kind].split("|")[0], name.lower()) for kind in ("turbine", "substation")
    )
    return None if both else kind_in(name)
