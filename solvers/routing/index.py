"""A square grid that lists the pieces in each cell. Its outer cells reach to infinity."""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.compiled import inline, kernel, subroutine

_MOST_CELLS = 2_000_000


class Index(NamedTuple):
    x: float
    y: float
    size: float
    columns: int
    rows: int
    start: Longs  # The pieces of cell c are pieces[start[c] : start[c + 1]].
    pieces: Ints


def index_pieces(pieces: Floats, margins: Floats, box: Floats, size: float) -> Index:
    """Index each piece in the cells within its margin. `box` is the two corners of the grid."""
    span = box[1] - box[0]
    size = min(size, math.sqrt(span.prod() / (1 + len(pieces))))
    size = max(size, math.sqrt(span.prod() / _MOST_CELLS), span.max() / 10_000)
    columns, rows = (int(count) + 1 for count in span // size)
    # The shift keeps the centres of the cells off round coordinates.
    x, y = (box[0] - size / math.pi).tolist()
    empty = Index(x, y, size, columns, rows, np.zeros(0, np.int64), np.zeros(0, np.int32))
    start, listed = _fill(empty, pieces, margins)
    return empty._replace(start=start, pieces=listed)


@inline
def _slot(offset: float, size: float, count: int) -> int:
    return int(min(max(offset / size, 0.0), count - 1.0))


@inline
def cell_at(index: Index, x: float, y: float) -> int:
    """The cell's number. Those of a row follow each other."""
    row = _slot(y - index.y, index.size, index.rows)
    return row * index.columns + _slot(x - index.x, index.size, index.columns)


@subroutine
def cells_along(
    index: Index, ax: float, ay: float, bx: float, by: float, margin: float, out: Ints
) -> int:
    """Write the cells within the margin of a segment to `out`, and return their number."""
    if ax > bx:
        ax, ay, bx, by = bx, by, ax, ay
    ax, ay, bx, by, size = ax - index.x, ay - index.y, bx - index.x, by - index.y, index.size
    first, last = _slot(ax - margin, size, index.columns), _slot(bx + margin, size, index.columns)
    count, slope = 0, (by - ay) / max(bx - ax, 1e-9)
    for column in range(first, last + 1):
        enters = ay if column == first else ay + slope * max(0.0, column * size - margin - ax)
        leaves = by if column == last else by - slope * max(0.0, bx - (column + 1) * size - margin)
        lowest = _slot(min(enters, leaves) - margin, size, index.rows)
        for row in range(lowest, _slot(max(enters, leaves) + margin, size, index.rows) + 1):
            out[count] = row * index.columns + column
            count += 1
    return count


@kernel
def _fill(index: Index, pieces: Floats, margins: Floats) -> tuple[Longs, Ints]:
    under = np.empty(index.columns * index.rows, np.int32)
    start, listed = np.zeros(len(under) + 1, np.int64), np.empty(0, np.int32)
    for filling in range(2):
        for piece in range(len(pieces)):
            ax, ay, bx, by = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2], pieces[piece, 3]
            for entry in range(cells_along(index, ax, ay, bx, by, margins[piece], under)):
                start[under[entry]] += 1 - 2 * filling
                if filling:
                    listed[start[under[entry]]] = piece
        if not filling:
            for cell in range(len(under)):
                start[cell + 1] += start[cell]
            listed = np.empty(start[-1], np.int32)
    return start, listed
