"""Checks on the border and the obstacles."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

ON_EDGE = 0.5  # metres: a node this near to an outline is on it
# In buffers: a node this near to an outline has the buffer waived, up to that far from it.
# The first is above 1 because a buffer's corners are mitred, and so reach further.
BUFFER_WAIVED_FOR, BUFFER_WAIVED_WITHIN = 1.5, 2
MAX_VERTICES = 5_000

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

    for name, outline in outlines.items():
        check_polygon(name, outline)
        polygon = shapely.Polygon(outline)
        if name == "border":
            if not shapely.contains_xy(polygon.buffer(ON_EDGE), points).any():
                raise ValueError("border: holds none of the nodes. Is it in other coordinates?")
        elif (inside := shapely.contains_xy(polygon.buffer(-ON_EDGE), points)).any():
            raise ValueError(f'"{ids[int(np.argmax(inside))]}" lies inside {name}')


def check_polygon(name: str, outline: Outline) -> None:
    import shapely

    if shapely.MultiPoint(outline).convex_hull.area == 0:
        raise ValueError(f"{name}: has no area")
    if not (polygon := shapely.Polygon(outline)).is_valid:
        spot = ", ".join(re.findall(r"-?\d[\d.e+-]*", shapely.is_valid_reason(polygon)))
        raise ValueError(f"{name}: crosses or touches itself at ({spot})")
