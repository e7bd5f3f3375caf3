"""Draws up the chart of a farm, around the origin of its problem."""

import math
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from instances.model.farm import Farm
from instances.model.ground import LINE_WAIVED_WITHIN, STEPS_PER_CELL, Ground, Line
from instances.model.outlines import ON_EDGE
from instances.model.raster import Raster
from instances.model.remainder import whole_of
from instances.model.site import centre_of
from solvers.core.arrays import Flags, Floats
from solvers.routing.chart import (
    BY_RASTER,
    DISC,
    EDGE,
    LINE,
    STRAIGHT,
    WALL,
    Chart,
    Grid,
    fill_cell_rates,
)
from solvers.routing.index import index_pieces
from solvers.routing.winding import pegs_at

# A route may come this many metres too near to a turbine or over an outline. `check` allows more.
ROUNDING = 0.006
_LEAST_CLEARANCE = 1.0  # metres, so that a route has each turbine clearly on one side
_SQUARE_RUN = 20.0  # metres that stay straight on each side of a line with a least angle
_ANGLE_ROUNDING = 0.03  # degrees
_MESH_POINTS_EACH, _MESH_POINTS = 50, (4_000, 400_000)  # for each turbine, and in all
_GENTLE = 3e-4  # Hills that add less than this share to a length do not steer a route.
_NO_GRID = Grid(0.0, 0.0, 1.0, np.zeros((0, 0)))


def working_clearance(farm: Farm) -> float:
    """The farm's clearance, or a small one where it has none."""
    points = farm.positions()
    nearest = float(np.min(KDTree(points).query(points, k=[2])[0]))
    return max(farm.rules.clearance, min(_LEAST_CLEARANCE, nearest / 3))


def chart_of(farm: Farm, area: BaseGeometry | None = None) -> Chart:
    """`area` is where cables may lie, around the farm's centre."""
    origin, ground = centre_of(farm), farm.ground or Ground()
    nodes, turbines = farm.positions() - origin, len(farm.turbines)
    box, radius = surroundings(nodes), working_clearance(farm) - ROUNDING
    count = np.clip(_MESH_POINTS_EACH * turbines, *_MESH_POINTS)
    pitch = math.sqrt((box[1] - box[0]).prod() / count)

    rate, edges, fences, costs, heights = _ground_parts(ground, tuple(origin))
    lines = np.array([_terms(line) for line in ground.lines]).reshape(-1, 5)
    parts = [
        (edges, 0.0),
        (_pieces(np.vstack([fences, _walls(area)]), WALL), 0.0),
        (_pieces(np.tile(nodes[:turbines], 2), DISC, np.arange(turbines), radius), radius),
    ]
    for number, line in enumerate(ground.lines_short_of(whole_of(farm).positions())):
        segments = _segments(np.array(line.path) - origin)
        parts.append((_pieces(segments, LINE, number), lines[number, STRAIGHT]))
    pieces = np.vstack([part for part, _ in parts])
    margins = np.concatenate([np.full(len(part), margin + 1e-3) for part, margin in parts])
    index = index_pieces(pieces, margins, box, 2 * pitch)

    chart = Chart(
        nodes=nodes,
        pegs=pegs_at(nodes),
        pieces=pieces,
        lookup=index,
        rate=rate,
        cell_rate=np.full(index.columns * index.rows, np.nan),
        lines=lines,
        costs=costs,
        heights=heights,
        stride=heights.step / STEPS_PER_CELL,
        pitch=pitch,
    )
    fill_cell_rates(chart)
    return chart


def for_steering(chart: Chart) -> Chart:
    """The chart with its heights read more coarsely or not at all, which is faster."""
    heights = chart.heights
    if not heights.values.size:
        return chart
    stride = max(heights.step / 2, chart.pitch / 3)
    skip = max(1, min(int(stride / heights.step), min(heights.values.shape) - 1))
    sample, run = heights.values[::skip, ::skip], skip * heights.step
    steepest = max(np.abs(np.diff(sample, axis=axis)).max() for axis in (0, 1)) / run
    return chart._replace(heights=_NO_GRID if steepest**2 / 2 < _GENTLE else heights, stride=stride)


def surroundings(nodes: Floats) -> Floats:
    """The two corners of the box in which most routes lie."""
    margin = 0.15 * np.ptp(nodes, axis=0).max()
    return np.array([nodes.min(axis=0) - margin, nodes.max(axis=0) + margin])


def barred_cells(ground: Ground, raster: Raster) -> Flags:
    """The cells that lack a value or are too steep."""
    missing = np.isnan(raster.array)
    barred = missing[:-1, :-1] | missing[1:, :-1] | missing[:-1, 1:] | missing[1:, 1:]
    if ground.max_slope and raster is ground.elevation:
        barred |= raster.slopes() > ground.max_slope
    return np.asarray(barred)


@lru_cache(maxsize=1)  # A solve asks for several charts of the same ground.
def _ground_parts(
    ground: Ground, centre: tuple[float, ...]
) -> tuple[float, Floats, Floats, Grid, Grid]:
    """The rate outside the zones, the edges, the walls that the rasters make, and the rasters."""
    origin, walls = np.array(centre), [_walls(None)]
    rate = BY_RASTER if ground.cost_raster else ground.cost
    for raster in ground.rasters.values():
        bounds = np.array(raster.bounds) - np.tile(origin, 2)
        walls.append(_walls(shapely.box(*bounds)))
        walls.append(np.tile(bounds[:2], 2) + raster.step * _fences(barred_cells(ground, raster)))
    grids = _grid(ground.cost_raster, origin), _grid(ground.elevation, origin)
    return rate, _edges(ground, origin, rate), np.vstack(walls), *grids


def _terms(line: Line) -> tuple[float, ...]:
    # Even a line without a distance is never touched, or rounding would decide what is a crossing.
    distance = max(line.distance, ON_EDGE)
    straight = max(distance, _SQUARE_RUN if line.min_angle else 0)
    sine = math.sin(math.radians(max(0, line.min_angle - _ANGLE_ROUNDING)))
    waiver = LINE_WAIVED_WITHIN * distance if line.distance > ON_EDGE else np.inf
    return line.crossing_cost, distance, straight, sine, waiver


def _pieces(segments: Floats, kind: int, first: ArrayLike = 0, second: ArrayLike = 0) -> Floats:
    columns = (np.broadcast_to(column, len(segments)) for column in (kind, first, second))
    return np.column_stack([segments, *columns]).astype(float)


def _segments(points: Floats) -> Floats:
    segments: Floats = np.hstack([points[:-1], points[1:]])
    return segments[np.diff(points, axis=0).any(axis=1)]


def _sides(polygons: ArrayLike) -> tuple[Floats, Floats]:
    """Each side of the polygons, with its polygon on its left, and that polygon's number."""
    oriented = shapely.orient_polygons(np.asarray(polygons))
    rings, polygon = shapely.get_rings(oriented, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[:-1] == ring[1:]
    return np.hstack([points[:-1], points[1:]])[joined], polygon[ring[1:][joined]]


def _edges(ground: Ground, origin: Floats, rate: float) -> Floats:
    """Cut the plane along all outlines, and keep the cuts that have another rate on each side."""
    if not (priced := ground.priced_zones):
        return np.empty((0, 7))
    zones = shapely.transform([zone.shape() for zone, _ in priced], lambda xy: xy - origin)
    cuts = shapely.union_all(shapely.boundary(zones))
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(cuts)))
    zone, face = shapely.STRtree(shapely.point_on_surface(faces)).query(zones, "contains")
    last = np.full(len(faces), -1)
    np.maximum.at(last, face, zone)
    rates = np.array([*(cost for _, cost in priced), rate])[last]

    sides, owner = _sides(faces)
    ends = sides.view(np.complex128)
    backward = (ends[:, 0] > ends[:, 1]).astype(int)
    segments, number = np.unique(np.sort(ends, axis=1).view(float), axis=0, return_inverse=True)
    beside = np.full((len(segments), 2), rate)
    beside[number.ravel(), backward] = rates[owner.astype(int)]
    return _pieces(segments, EDGE, *beside.T)[np.flatnonzero(np.diff(beside))]


def _walls(inside: BaseGeometry | None) -> Floats:
    if inside is None:
        return np.empty((0, 4))
    passable = inside.buffer(ROUNDING, join_style="mitre", mitre_limit=1.5)
    return _sides(shapely.get_parts(passable))[0]


def _fences(barred: Flags) -> Floats:
    """The straight stretches of the outlines of the barred cells, in steps from the first value."""
    found = [np.empty((0, 4))]
    for cells, order in ((barred, [1, 0, 3, 2]), (barred.T, [0, 1, 2, 3])) * bool(barred.any()):
        padded = np.pad(cells, 1)
        parting = padded[1:] != padded[:-1]
        stops = np.argwhere(parting[:, 1:] != parting[:, :-1])
        found.append(stops.reshape(-1, 4)[:, order].astype(float))
    return np.vstack(found)


def _grid(raster: Raster | None, origin: Floats) -> Grid:
    if raster is None:
        return _NO_GRID
    # No route enters a cell with a missing value, but one may run along its edge.
    values = np.nan_to_num(raster.array, nan=float(np.nanmean(raster.array)))
    x, y = (np.array([raster.x, raster.y]) - origin).tolist()
    return Grid(x, y, raster.step, np.ascontiguousarray(values))
