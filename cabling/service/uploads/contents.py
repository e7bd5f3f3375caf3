"""What one file holds, as far as that decides what it is good for."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from instances.basics.errors import InputError
from instances.formats.detect import read_any
from instances.formats.rasters.reader import is_raster
from instances.reading.drafts.draft import Draft, Hints, Node
from instances.reading.meanings.kinds import kind_in, kind_of_layer

_ADDABLE_KEYS = {
    "format",
    "name",
    "crs",
    "cables",
    "substations",
    "border",
    "obstacles",
    "obstacle_distances",
    "ground",
    "candidate_links",
}


@dataclass(frozen=True)
class Contents:
    turbines: int = 0
    substations: int = 0
    points: int = 0  # that do not say what they are
    outlines: bool = False
    cables: bool = False
    settings: list[str] = field(default_factory=list)  # keys that only the farm's file can have
    fault: str | None = None  # why it cannot be read
    ground: bool = False
    links: bool = False
    is_raster: bool = False


def contents_of(path: Path, hints: Hints) -> Contents:
    """The hints may be meant for another file, so it is also tried without the choices in them."""
    if is_raster(path.read_bytes()):
        return Contents(is_raster=True)
    if _holds_offers(path, hints):
        return Contents(links=True)
    faults = []
    for tried in (hints, replace(hints, sheet=None, farm=None)):
        try:
            found = read_any(path, replace(tried, holds_ground=True))
        except InputError as error:
            faults.append(str(error))
        else:
            return _of_draft(found) if isinstance(found, Draft) else _of_value(found)
    return Contents(fault=faults[-1])


def _holds_offers(path: Path, hints: Hints) -> bool:
    """Links with lengths, and nothing else. With cable types, they are a design's schedule."""
    try:
        links = read_any(path, replace(hints, role="links"))
    except InputError:
        return False
    if not isinstance(links, Draft) or not any(
        k.ends and "length" in k.values for k in links.offers
    ):
        return False
    try:
        whole = read_any(path, hints)
    except InputError:
        return True
    return not (whole.has_positions or whole.cables or any(edge.cable for edge in whole.edges))


def _of_draft(draft: Draft) -> Contents:
    kinds = Counter(map(_kind_of, draft.nodes))
    outlines = bool(draft.borders or draft.obstacles or draft.areas)
    return Contents(
        kinds["turbine"],
        kinds["substation"],
        kinds[None],
        outlines,
        bool(draft.cables),
        ground=bool(draft.shapes),
    )


def _kind_of(node: Node) -> str | None:
    kind = node.kind or kind_in(node.id) or kind_of_layer(node.layer) or kind_in(node.label)
    return None if kind in ("border", "obstacle") else kind


def _of_value(value: object) -> Contents:
    """Our own farm file or some of its keys, or a bare list of cables."""
    if not isinstance(value, dict):
        return Contents(cables=isinstance(value, list) and bool(value))
    turbines, substations = (
        len(entries) if isinstance(entries := value.get(key), list) else 0
        for key in ("turbines", "substations")
    )
    return Contents(
        turbines,
        substations,
        outlines=bool(value.get("border") or value.get("obstacles")),
        cables=bool(value.get("cables")),
        ground=bool(value.get("ground")),
        links=bool(value.get("candidate_links")),
        settings=[key for key in value if value[key] and key not in _ADDABLE_KEYS],
    )
