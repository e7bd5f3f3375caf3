"""Which barrier a straight line runs into."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.graph.cells import Cells, cells_under

FREE = -1  # in place of the barrier that a line runs into
_MOST_SIGHTS = 1 << 19
_SCATTER = 0x1E3779B97F4A7C15  # A multiple of this has well mixed upper bits.


class Outlines(NamedTuple):
    """The edges that no cable may cross."""

    vertices: Floats
    edges: Ints
    barrier: Longs  # of each edge
    cells: Cells
    under: Ints  # Working space for the cells under a stretch of a line,
    stretch: Floats  # and for its two ends.
    stride: float  # the length of a line's first stretch


def new_sights(searches: int) -> Longs:
    """Rows of (line, barrier) for lines that were tested. Feeders side by side share half."""
    return np.full((min(_MOST_SIGHTS, 32 << searches.bit_length()), 2), -1, np.int64)


@inline
def remembered_blocker(
    outlines: Outlines, sights: Longs, points: Floats, tail: int, head: int
) -> int:
    line = tail << 32 | head
    slot = line * _SCATTER >> 40 & (len(sights) - 1)
    if sights[slot, 0] != line:
        sights[slot, 0], sights[slot, 1] = line, _blocker(outlines, points, tail, head)
    return wide(sights[slot, 1])


@hot_kernel
def mark_blockers(outlines: Outlines, points: Floats, blockers: Longs) -> None:
    """For each two points in a row, a barrier that the line between them runs into, or FREE."""
    for line in range(len(blockers)):
        blockers[line] = _blocker(outlines, points, 2 * line, 2 * line + 1)


@subroutine
def _blocker(outlines: Outlines, points: Floats, tail: int, head: int) -> int:
    """A long line seldom gets far, so it is followed in stretches that double in length."""
    stretch, x, y = outlines.stretch, points[tail, 0], points[tail, 1]
    dx, dy = points[head, 0] - x, points[head, 1] - y
    first, last, barrier = 0.0, outlines.stride / (abs(dx) + abs(dy) + 1e-9), wide(FREE)
    while first < 1 and barrier == FREE:
        last = min(last, 1.0)
        stretch[0, 0], stretch[0, 1] = x + first * dx, y + first * dy
        stretch[1, 0], stretch[1, 1] = x + last * dx, y + last * dy
        first, last, barrier = last, 2 * last, _blocker_by_stretch(outlines, x, y, dx, dy)
    return barrier


@inline
def _blocker_by_stretch(outlines: Outlines, x: float, y: float, dx: float, dy: float) -> int:
    cells, vertices = outlines.cells, outlines.vertices
    count = cells_under(outlines.stretch, wide(0), wide(1), cells.xs, cells.ys, outlines.under)
    for place in range(count):
        cell = outlines.under[place]
        for entry in range(cells.cell_start[cell], cells.cell_start[cell + 1]):
            edge = cells.segments[entry]
            one, other = outlines.edges[edge, 0], outlines.edges[edge, 1]
            ax, ay = vertices[one, 0] - x, vertices[one, 1] - y
            bx, by = vertices[other, 0] - x, vertices[other, 1] - y
            if (dx * ay > dy * ax) != (dx * by > dy * bx) and (ax * by > ay * bx) != (
                (ax - dx) * (by - dy) > (ay - dy) * (bx - dx)
            ):
                return int(outlines.barrier[edge])
    return FREE
