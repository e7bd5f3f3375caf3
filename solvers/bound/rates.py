"""A grid of rates that the ground is proven never to undercut."""

import math

import numpy as np
import shapely
from scipy.ndimage import minimum_filter
from shapely.geometry.base import BaseGeometry

from instances.model.ground import BESIDE, Ground
from instances.model.raster import Raster
from solvers.core.arrays import Flags, Floats, Longs

_CELLS_PER_NODE, _FEWEST_CELLS, _MOST_CELLS = 100, 500, 1_500  # along one side
# The grid reaches beyond the nodes by a share of the farm's size, or by some of their spacings.
_MARGIN, _MARGIN_SPACINGS = 0.2, 2.5
_RADII = np.geomspace(1e-3, 4, 80)  # in sizes of the farm
_WIDEST = 6  # cells to each side that are searched. A wider search takes a coarser grid.


def lowest_rate(ground: Ground | None) -> float:
    """The lowest rate anywhere."""
    if ground is None:
        return 0.0
    base = np.nanmin(ground.cost_raster.array) if ground.cost_raster else ground.cost
    return min([float(base), *(cost for _, cost in ground.priced_zones)])


class LeastRates:
    """No point of a route pays less than the cell that it lies in."""

    def __init__(self, ground: Ground, nodes: Floats) -> None:
        size, self.lowest = float(np.ptp(nodes, axis=0).max()), lowest_rate(ground)
        side = np.clip(_CELLS_PER_NODE * math.sqrt(len(nodes)), _FEWEST_CELLS, _MOST_CELLS)
        margin = size * max(_MARGIN, _MARGIN_SPACINGS / math.sqrt(len(nodes)))
        self._corner = nodes.min(axis=0) - margin
        self._step = max(100 * BESIDE, (size + 2 * margin) / float(side))
        counts = np.ceil((np.ptp(nodes, axis=0) + 2 * margin) / self._step).astype(int) + 2
        grid = np.full(counts, ground.cost, float)
        if raster := ground.cost_raster:
            grid = self._under(raster, counts)
        for zone, cost in ground.priced_zones:
            self._paint(grid, zone.shape(), cost)
        # What lies beyond the grid is looked up in its rim.
        grid[[0, -1]] = grid[:, [0, -1]] = self.lowest
        self._grids, self._searched = [grid], dict[tuple[int, int], Floats]()

    def within(self, x: Floats, y: Floats, radius: Floats) -> Floats:
        """A lower bound on the rates near each point. Each row of points has one radius."""
        level = np.ceil(np.log2(radius / self._step / _WIDEST)).clip(min=0).astype(int)
        step = self._step * 2.0**level
        reach, rates = np.ceil(radius / step).astype(int), np.empty(x.shape)
        for coarseness, cells in np.unique(np.column_stack([level, reach]), axis=0).tolist():
            rows, grid = (level == coarseness) & (reach == cells), self._minima(coarseness, cells)
            i, j = (
                ((along[rows] - start) / step[rows, None]).clip(0, count - 1).astype(np.intp)
                for along, start, count in zip((x, y), self._corner, grid.shape, strict=True)
            )
            rates[rows] = grid[i, j]
        return rates

    def _minima(self, level: int, cells: int) -> Floats:
        """On the grid whose cells are 2^level times as wide, the least rate within so many."""
        while len(self._grids) <= level:
            coarse = self._grids[-1]
            for axis in (0, 1):
                coarse = np.minimum.reduceat(coarse, np.arange(0, coarse.shape[axis], 2), axis)
            self._grids.append(coarse)
        if (level, cells) not in self._searched:
            least = minimum_filter(self._grids[level], 2 * cells + 1, mode="nearest")
            self._searched[level, cells] = least
        return self._searched[level, cells]

    def _under(self, raster: Raster, counts: Longs) -> Floats:
        """The raster's least value in each cell, or less. It is found one axis at a time."""
        values = np.nan_to_num(raster.array, nan=np.nanmax(raster.array)).T
        for count, offset in zip(counts, self._corner - (raster.x, raster.y), strict=True):
            last = len(values) - 1
            edges = ((offset + self._step * np.arange(count + 1)) / raster.step).clip(0, last)
            below = edges.astype(int).clip(max=last - 1)
            on_edges = values[below] + (edges - below)[:, None] * (
                values[below + 1] - values[below]
            )
            least = np.minimum(on_edges[:-1], on_edges[1:])
            for cell in np.flatnonzero(np.diff(below)):
                between = values[below[cell] + 1 : below[cell + 1] + 1]
                least[cell] = np.minimum(least[cell], between.min(axis=0))
            values = least.T
        return np.ascontiguousarray(values)

    def _paint(self, grid: Floats, shape: BaseGeometry, cost: float) -> None:
        """Give the cells inside a zone its cost, and those on its edge the cheaper side's."""
        in_cells = shapely.transform(shape, lambda points: (points - self._corner) / self._step)
        rings = [shapely.get_coordinates(r) for r in shapely.get_rings(shapely.get_parts(in_cells))]
        if not rings:
            return
        bounds = np.floor(in_cells.bounds).astype(int).reshape(2, 2) + np.array([[-1], [2]])
        low, high = bounds.clip(0, grid.shape)
        if not (window := grid[low[0] : high[0], low[1] : high[1]]).size:
            return
        a, b = (np.vstack([r[part] for r in rings]) - low for part in (np.s_[:-1], np.s_[1:]))
        on_edge = _touched(a, b, window.shape)
        window[_enclosed(a, b, window.shape) & ~on_edge] = cost
        window[on_edge] = window[on_edge].clip(max=cost)


class Departures:
    """What the first metres of a route pay: after s metres, it is within s of its node."""

    def __init__(self, rates: LeastRates, nodes: Floats) -> None:
        radii = np.ptp(nodes, axis=0).max() * _RADII
        x, y = (np.tile(along, (len(radii), 1)) for along in nodes.T)
        self._rates = np.vstack([rates.within(x, y, radii), np.full(len(nodes), rates.lowest)])
        self._begins = np.append(0, radii)
        paid = np.cumsum(self._rates[:-1] * np.diff(self._begins)[:, None], axis=0)
        self._paid = np.pad(paid, ((1, 0), (0, 0)))

    def least(self, pairs: Longs, length: Floats) -> Floats:
        """The least that a route pays, for each pair's row of lengths that it has at least."""
        one, other = pairs[:, :1], pairs[:, 1:]
        shares = np.linspace(0, 1, 5)[:, None, None]
        paid = self._first(one, shares * length) + self._first(other, (1 - shares) * length)
        return np.asarray(paid.max(axis=0))

    def _first(self, node: Longs, metres: Floats) -> Floats:
        ring = np.searchsorted(self._begins, metres, side="right") - 1
        within = self._rates[ring, node] * (metres - self._begins[ring])
        return np.asarray(self._paid[ring, node] + within)


def _cuts(a: Floats, b: Floats, count: int, shift: float) -> tuple[Longs, Floats]:
    """Where edges from a to b meet the lines x = k + shift, for k below `count`: k, and y."""
    first, beyond = np.ceil(np.sort([a[:, 0], b[:, 0]], axis=0) - shift).clip(0, count).astype(int)
    edge = np.arange(len(a)).repeat(beyond - first)
    line = first[edge] + np.arange(len(edge)) - np.searchsorted(edge, edge)
    (x, y), (dx, dy) = a[edge].T, (b - a)[edge].T
    return line, y + (line + shift - x) * dy / dx


def _enclosed(a: Floats, b: Floats, shape: tuple[int, ...]) -> Flags:
    """Whether each cell's centre lies within the rings that have these edges."""
    line, y = _cuts(a, b, shape[0], 0.5)
    flips = np.zeros((shape[0], shape[1] + 1), dtype=bool)
    np.logical_xor.at(flips, (line, np.ceil(y - 0.5).clip(0, shape[1]).astype(int)), True)
    return np.asarray(np.logical_xor.accumulate(flips, axis=1)[:, :-1])


def _touched(a: Floats, b: Floats, shape: tuple[int, ...]) -> Flags:
    """Mark the cells that the edges pass through, or miss by a hundredth of a cell.

    An edge comes that near only if an end, or a cut with the grid's lines, comes within a fiftieth.
    """
    across, up = _cuts(a, b, shape[0] + 1, 0.0), _cuts(a[:, ::-1], b[:, ::-1], shape[1] + 1, 0.0)
    points = np.vstack([a, np.column_stack(across), np.column_stack(up[::-1])])
    touched = np.zeros(np.add(shape, 2), dtype=bool)
    for nudge in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
        cells = np.floor(points + np.multiply(nudge, 0.02)).clip(-1, shape).astype(int) + 1
        touched[tuple(cells.T)] = True
    return touched[1:-1, 1:-1]
