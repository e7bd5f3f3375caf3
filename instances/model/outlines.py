"""Checks on the border and the obstacles."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

ON_EDGE = 0.5  # metres: a node this near to an outline is on it
# In buffers: a node this near to an outline has the buffer waived, up to that far from it.
# The first is above 1 because a buffer's corners are mitred, and so reach further.
BUFFER_WAIVED_FOR, BUFFER_WAIVED_WITHIN = 1.5, 2
MAX_VERTICES = 5_000

Outline = Sequence[tuple[float, float]]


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
