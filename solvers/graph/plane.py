"""Plane geometry on node numbers, for kernels."""

import math

from solvers.core.arrays import Floats
from solvers.core.compiled import inline

# A point within this many metres of a line lies on it. That is above the rounding of coordinates
# near 10⁸ m, and so far below the checker's centimetre that the checker finds no further crossings.
ON_LINE = 1e-6


@inline
def apart(points: Floats, one: int, other: int) -> float:
    dx, dy = points[one, 0] - points[other, 0], points[one, 1] - points[other, 1]
    return math.sqrt(dx * dx + dy * dy)


@inline
def cross(points: Floats, start: int, end: int, node: int) -> float:
    """How far the node lies left of the line from start to end, times that line's length."""
    dx, dy = points[end, 0] - points[start, 0], points[end, 1] - points[start, 1]
    x, y = points[node, 0] - points[start, 0], points[node, 1] - points[start, 1]
    return float(dx * y - dy * x)


@inline
def along(points: Floats, start: int, end: int, tail: int, head: int) -> float:
    """The dot product of the vectors start → end and tail → head."""
    dx, dy = points[end, 0] - points[start, 0], points[end, 1] - points[start, 1]
    x, y = points[head, 0] - points[tail, 0], points[head, 1] - points[tail, 1]
    return float(dx * x + dy * y)


@inline
def between(points: Floats, start: int, end: int, node: int) -> bool:
    """Whether the node projects strictly inside the segment."""
    return along(points, start, end, start, node) > 0 and along(points, start, end, node, end) > 0
