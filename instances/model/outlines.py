"""Checks on the border and the obstacles."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import shapely

ON_EDGE = 0.5  # metres: a node this near to an outline is on it
# In buffers: a node this near to an outline has the buffer waived, up to that far from it.
# The first is above 1 because a buffer's corners are mitred, and so reach further.
BUFFER_WAIVED_FOR, BUFFER_WAIVED_WITHIN = 1.5, 2
MAX_VERTICES = 100_000

Outline = Sequence[tuple[float, float]]


def with_plain_obstacles(fields: Any) -> Any:
    """A farm's fields, with each obstacle {"outline": …, "distance": …} split over two keys."""
    given = fields.get("obstacles") if isinstance(fields, dict) else None
    if not isinstance(given, list | tuple) or not any(isinstance(each, dict) for each in given):
        return fields
    if fields.get("obstacle_distances"):
        raise ValueError('give each obstacle its "distance", or "obstacle_distances", not both')
    entries = [each if isinstance(each, dict) else {"outline": each} for each in given]
    for index, entry in enumerate(entries):
        if unknown := [key for key in entry if key not in ("outline", "distance")]:
            raise ValueError(
                f'obstacles[{index}]: unknown key "{unknown[0]}"; the keys are outline, distance'
            )
        if "outline" not in entry:
            raise ValueError(f'obstacles[{index}]: "outline" is missing')
    distances = [entry.get("distance") for entry in entries]
    return fields | {
        "obstacles": [entry["outline"] for entry in entries],
        "obstacle_distances": distances if distances.count(None) < len(distances) else (),
    }


def check_outlines(
    border: Outline | None,
    obstacles: Sequence[Outline],
    points: NDArray[np.float64],
    ids: list[str],
) -> None:
    """Raise ValueError for an outline that crosses itself, or a node inside an obstacle."""
    outlines = {f"obstacles[{index}]": outline for index, outline in enumerate(obstacles)}
    if border:
        outlines["border"] = border
    if not outlines:
        return
    if (count := sum(map(len, outlines.values()))) > MAX_VERTICES:
        raise ValueError(
            f"the border and obstacles have {count:,} vertices, over the limit of "
            f"{MAX_VERTICES:,}. Simplify them"
        )

    import shapely

    nodes = shapely.STRtree(np.asarray(shapely.points(points)))
    for name, outline in outlines.items():
        polygon = check_polygon(name, outline)
        if name == "border":
            if not len(nodes.query(polygon, "dwithin", ON_EDGE)):
                raise ValueError("border: holds none of the nodes. Is it in other coordinates?")
        elif len(held := nodes.query(polygon, "contains")):
            deep = held[~shapely.dwithin(polygon.exterior, nodes.geometries[held], ON_EDGE)]
            if len(deep):
                raise ValueError(f'"{ids[deep.min()]}" lies inside {name}')


def polygon_of(outline: Outline | NDArray[np.float64]) -> "shapely.Polygon":
    """Several times faster than `shapely.Polygon`, which looks at each vertex in Python."""
    import shapely

    return cast(shapely.Polygon, shapely.polygons(np.array(outline, float)))


def polygons_of(
    outlines: Sequence[Outline], origin: NDArray[np.float64] | float = 0.0
) -> NDArray[np.object_]:
    """The same for many at once, in coordinates from `origin`."""
    import shapely

    if not outlines:
        return np.empty(0, object)
    vertices = np.array([vertex for outline in outlines for vertex in outline], float) - origin
    owner = np.arange(len(outlines)).repeat(list(map(len, outlines)))
    return np.asarray(shapely.polygons(shapely.linearrings(vertices, indices=owner)))


def check_polygon(name: str, outline: Outline) -> "shapely.Polygon":
    import shapely

    if len(outline) < 3 or (polygon := polygon_of(outline)).convex_hull.area == 0:
        raise ValueError(f"{name}: has no area")
    if not polygon.is_valid:
        spot = ", ".join(re.findall(r"-?\d[\d.e+-]*", shapely.is_valid_reason(polygon)))
        raise ValueError(f"{name}: crosses or touches itself at ({spot})")
    return polygon
