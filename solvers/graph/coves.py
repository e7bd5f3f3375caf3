"""Which vertices of a detailed outline matter: no shortest route enters a cove without a node."""

import numpy as np
import shapely

from solvers.core.arrays import Flags, Floats, Longs

_NEAR = 0.02  # A point within this many metres of a triangle counts as in it.
_WORTH_A_ROUND = 0.01  # the share of the vertices that a round must remove for another to follow


def outside_coves(vertices: Floats, before: Longs, after: Longs, nodes: Floats) -> Flags:
    """The vertices that are left when the area's empty tips are cut off, again and again.

    A tip is the triangle of a vertex and its neighbours. A route that entered it would have to
    leave by the same side, so cutting it off makes no route longer. The area lies on the left.
    """
    before, after, left = before.copy(), after.copy(), np.ones(len(vertices), bool)
    points = np.vstack([vertices, nodes])
    spots, rng = np.asarray(shapely.points(points)), np.random.default_rng(0)
    while True:
        live = np.flatnonzero(left)
        turn = _left_of(vertices[before[live]], vertices[live], vertices[after[live]])
        # Neighbours cannot both go in one round, so they draw lots.
        lot = np.zeros(len(vertices))
        lot[live] = (turn >= 0) * (after[after[live]] != before[live]) * rng.random(len(live))
        tips = np.flatnonzero((lot > lot[before]) & (lot > lot[after]))
        triangles = np.column_stack([before[tips], tips, after[tips]])
        others = np.append(live, np.arange(len(vertices), len(points)))
        tips = tips[_empty(points, triangles, others, shapely.STRtree(spots[others]))]
        left[tips] = False
        after[before[tips]], before[after[tips]] = after[tips], before[tips]
        if len(tips) <= _WORTH_A_ROUND * len(live):
            return left


def _empty(points: Floats, triangles: Longs, others: Longs, index: shapely.STRtree) -> Flags:
    corners = points[triangles]
    boxes = shapely.box(*(corners.min(axis=1) - _NEAR).T, *(corners.max(axis=1) + _NEAR).T)
    triangle, found = index.query(boxes)
    foreign = (triangles[triangle] != others[found, None]).all(axis=1)
    triangle, point = triangle[foreign], points[others[found[foreign]]]
    for side in range(3):
        inside = _left_of(corners[triangle, side - 1], corners[triangle, side], point) > -_NEAR
        triangle, point = triangle[inside], point[inside]
    return np.asarray(np.bincount(triangle, minlength=len(triangles)) == 0)


def _left_of(starts: Floats, ends: Floats, points: Floats) -> Floats:
    """How far each point lies to the left of its line."""
    (dx, dy), (x, y) = (ends - starts).T, (points - starts).T
    return np.asarray((dx * y - dy * x) / np.hypot(dx, dy).clip(min=1e-300))
