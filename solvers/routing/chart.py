"""The ground as arrays for kernels, and the rate at a point."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.compiled import hot_kernel, subroutine
from solvers.routing.index import Index, cell_at
from solvers.routing.winding import Pegs

# A piece is a row: the x and y of its two ends, its kind, and two numbers that depend on the kind.
KIND, FIRST, SECOND = 4, 5, 6
EDGE = 0  # The numbers are the rates on its left and on its right.
WALL = 1
LINE = 2  # The first number is its row in `Chart.lines`.
DISC = 3  # Its ends are one point. The numbers are the turbine and the radius.
BY_RASTER = -1.0  # stands for a rate where the cost raster gives it

# The columns of `Chart.lines`:
PRICE = 0  # of one crossing
DISTANCE = 1  # A cable comes nearer than this only to cross.
STRAIGHT = 2  # No bend is nearer than this.
SINE = 3  # of the least angle
WAIVER = 4  # the metres within the distance that are allowed for leaving a node


class Grid(NamedTuple):
    """A raster. It has no values if the farm has none."""

    x: float
    y: float
    step: float
    values: Floats


class Chart(NamedTuple):
    nodes: Floats
    pegs: Pegs  # the nodes again, sorted for windings
    pieces: Floats
    lookup: Index
    rate: float  # outside all zones
    cell_rate: Floats  # For each cell of the index its one rate, or NaN if an edge runs through it.
    lines: Floats
    costs: Grid
    heights: Grid
    stride: float  # The length along the ground is measured in steps of at most this many metres.
    pitch: float  # The distance between the points of the mesh, and so the scale of its errors.


@subroutine
def rate_at(chart: Chart, x: float, y: float) -> float:
    """Follow a ray to the right, up to the first edge or the first cell that has one rate."""
    index, pieces = chart.lookup, chart.pieces
    first = cell_at(index, x, y)
    nearest, rate = np.inf, chart.rate
    for cell in range(first, first + index.columns - first % index.columns):
        if nearest < index.x + cell % index.columns * index.size:
            break
        if not np.isnan(chart.cell_rate[cell]):
            return float(chart.cell_rate[cell])
        for entry in range(index.start[cell], index.start[cell + 1]):
            piece = index.pieces[entry]
            px, py, qx, qy = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2], pieces[piece, 3]
            if pieces[piece, KIND] == EDGE and (py > y) != (qy > y):
                hit = px + (qx - px) * (y - py) / (qy - py)
                if x <= hit < nearest:
                    nearest, rate = hit, pieces[piece, FIRST if qy > py else SECOND]
    return rate


@hot_kernel
def fill_cell_rates(chart: Chart) -> None:
    """Go from right to left, so that each ray is short."""
    index = chart.lookup
    for cell in range(len(chart.cell_rate) - 1, -1, -1):
        plain = True
        for entry in range(index.start[cell], index.start[cell + 1]):
            plain &= chart.pieces[index.pieces[entry], KIND] != EDGE
        if plain:
            x = index.x + (cell % index.columns + 0.5) * index.size
            y = index.y + (cell // index.columns + 0.5) * index.size
            chart.cell_rate[cell] = rate_at(chart, x, y)
