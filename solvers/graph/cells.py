"""A spatial index: which segments pass through which cell of a grid."""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.compiled import inline, kernel

_MARGIN = 1e-3  # A segment also counts as in a cell if it comes within this many metres of it.


class Cells(NamedTuple):
    """The cells that each segment passes through, and the segments that pass through each cell."""

    of_node: Longs  # The cell in which each point lies.
    segment_start: Longs  # Where each segment's entries begin in `cells`.
    cells: Ints
    cell_start: Longs  # Where each cell's entries begin in `segments`.
    segments: Ints
    xs: Floats  # The grid's lines.
    ys: Floats


def index_segments(points: Floats, ends: Ints) -> Cells:
    """Index the segments on a grid whose lines follow the density of the nodes."""
    ranked = np.sort(points.T)
    width, height = (ranked[:, -1] - ranked[:, 0] + 1.0).tolist()
    columns = min(len(points), max(1, round(math.sqrt(len(points) / 2 * width / height))))
    rows = max(1, len(points) // (2 * columns))
    # On a narrow farm, all the feeders would meet again in each of very many cells.
    columns, rows = (min(count, round(2 * math.sqrt(len(points)))) for count in (columns, rows))
    xs, ys = _grid_lines(ranked[0], columns), _grid_lines(ranked[1], rows)
    column, row = xs.searchsorted(points[:, 0]), ys.searchsorted(points[:, 1])
    of_node = (column - 1) * (len(ys) - 1) + row - 1
    return Cells(of_node, *_rasterise(points, ends, xs, ys), xs, ys)


def _grid_lines(ranked: Floats, count: int) -> Floats:
    inner = dict.fromkeys(ranked[np.arange(1, count) * len(ranked) // count].tolist())
    # The shift takes the lines off the rows of a regular farm.
    return np.array([ranked[0] - 1, *(line + 10 * _MARGIN for line in inner), ranked[-1] + 1])


@inline
def _interval(lines: Floats, value: float) -> int:
    low, high = 0, len(lines) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if lines[middle] < value:
            low = middle
        else:
            high = middle
    return low


@inline
def cells_under(points: Floats, start: int, end: int, xs: Floats, ys: Floats, out: Ints) -> int:
    """Write the cells under a segment to `out`, and return their number."""
    if points[start, 0] > points[end, 0]:
        start, end = end, start
    x0, y0, x1, y1 = points[start, 0], points[start, 1], points[end, 0], points[end, 1]
    count = 0
    for column in range(_interval(xs, x0 - _MARGIN), _interval(xs, x1 + _MARGIN) + 1):
        enters, leaves = y0, y1
        if x1 - x0 > _MARGIN:
            slope = (y1 - y0) / (x1 - x0)
            enters = y0 + slope * (max(x0, xs[column] - _MARGIN) - x0)
            leaves = y0 + slope * (min(x1, xs[column + 1] + _MARGIN) - x0)
        lowest = _interval(ys, min(enters, leaves) - _MARGIN)
        for row in range(lowest, _interval(ys, max(enters, leaves) + _MARGIN) + 1):
            out[count] = column * (len(ys) - 1) + row
            count += 1
    return count


@kernel
def _rasterise(
    points: Floats, ends: Ints, xs: Floats, ys: Floats
) -> tuple[Longs, Ints, Longs, Ints]:
    under = np.empty(len(xs) * len(ys), np.int32)
    segment_start = np.zeros(len(ends) + 1, np.int64)
    cell_start = np.zeros(len(under) + 1, np.int64)
    for segment in range(len(ends)):
        count = cells_under(points, ends[segment, 0], ends[segment, 1], xs, ys, under)
        segment_start[segment + 1] = segment_start[segment] + count
        for cell in under[:count]:
            cell_start[cell] += 1
    for cell in range(len(under)):
        cell_start[cell + 1] += cell_start[cell]
    cells = np.empty(segment_start[-1], np.int32)
    segments = np.empty(segment_start[-1], np.int32)
    # Filling each cell from its end leaves its segments ascending and `cell_start` at its start.
    for segment in range(len(ends) - 1, -1, -1):
        own = cells[segment_start[segment] : segment_start[segment + 1]]
        cells_under(points, ends[segment, 0], ends[segment, 1], xs, ys, own)
        for cell in own:
            cell_start[cell] -= 1
            segments[cell_start[cell]] = segment
    return segment_start, cells, cell_start, segments
