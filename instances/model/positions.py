"""Checks that positions are distinct, and in metres."""

import numpy as np
from numpy.typing import NDArray

SAME_SPOT = 0.1  # metres
_DEGREE_SPACING = 0.25  # turbines stand about 0.01° apart, and never 0.25 m


def check_positions(points: NDArray[np.float64], ids: list[str]) -> None:
    """Raise ValueError for coordinates in degrees, or for two nodes on one spot."""
    from scipy.spatial import KDTree

    # Exact twins go first: thousands of them make a k-d tree quadratic.
    first: dict[tuple[float, ...], int] = {}
    for node, point in enumerate(map(tuple, points.tolist())):
        if first.setdefault(point, node) != node:
            raise ValueError(_same_spot(points, ids, first[point], node))

    found = KDTree(points).query(points, k=[2])
    distances, nearest = np.ravel(found[0]), np.ravel(found[1])
    spacing = float(np.median(distances))
    smaller, larger = sorted(np.abs(points).max(axis=0))
    if smaller <= 90 and larger <= 360 and spacing < _DEGREE_SPACING:
        raise ValueError(
            f'the coordinates look like degrees: "{ids[0]}" is at ({points[0, 0]:g}, '
            f"{points[0, 1]:g}) and neighbours are {spacing:.2g} apart. "
            'Give x and y in metres, or set "crs" to "EPSG:4326" if they are degrees'
        )
    node = int(np.argmin(distances))
    if distances[node] < SAME_SPOT:
        raise ValueError(_same_spot(points, ids, node, int(nearest[node])))


def _same_spot(points: NDArray[np.float64], ids: list[str], one: int, other: int) -> str:
    x, y = points[one]
    return f'"{ids[one]}" and "{ids[other]}" are on the same spot, ({x:.12g}, {y:.12g})'
