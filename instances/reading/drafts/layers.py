"""Several lists of turbines in one file: parts of one farm, or alternatives to one another."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import shapely

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.reading.drafts.draft import Node
from instances.reading.meanings.kinds import kind_in, kind_of_layer

_SHARED = 0.5  # of the smaller list's area


def is_turbine(node: Node) -> bool:
    """As far as can be told before the whole farm is known."""
    return (node.kind or kind_in(node.id) or kind_of_layer(node.layer)) in (None, "turbine")


def require_one_layout(lists: Mapping[str, Sequence[Node]]) -> None:
    """Refuse lists, given by their places, that have the same ids or cover the same ground."""
    turbines = {
        place: kept for place, nodes in lists.items() if (kept := [*filter(is_turbine, nodes)])
    }
    if len(turbines) < 2:
        return
    names = {place: place.rpartition(": ")[2] for place in turbines}
    for one, other in combinations(list(turbines)[:50], 2):
        ids = [{node.id for node in turbines[place]} - {None} for place in (one, other)]
        a, b = (
            shapely.MultiPoint([(n.x, n.y) for n in turbines[p]]).convex_hull for p in (one, other)
        )
        overlap = (a & b).area > _SHARED * min(a.area, b.area) > 0
        if overlap or len(ids[0] & ids[1]) > _SHARED * min(map(len, ids)):
            raise InputError(
                f"{one}: has the same {'ground' if overlap else 'ids'} as {names[other]}, so they "
                "look like two layouts of one farm. Choose with --sheet NAME, or take both with "
                "--sheet NAME,NAME"
            )
    source = next(iter(turbines)).rpartition(": ")[0]
    warn(source, f"has turbines in {listed([*names.values()], 12)}. All are read; --sheet chooses")
