"""What way-finding needs to know of an area, wherever its nodes stand."""

import threading
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from solvers.core.arrays import Floats, Longs
from solvers.graph.cells import index_segments
from solvers.graph.sighting import Outlines

_SLACK = 0.006  # A cable along an edge may seem to stray over it by this many metres.
_STRIDE = 2  # cells

Shapes = NDArray[np.object_]


@dataclass(frozen=True)
class Barriers:
    """Each hole is a barrier, with the shores of any islands in it. Barrier 0 is all outside."""

    count: int
    passable: BaseGeometry  # the area with its slack
    outlines: Outlines  # of that
    vertices: Floats  # of the area itself, which lies on their left
    previous: Longs
    following: Longs
    of_vertex: Longs


def barriers_of(shape: BaseGeometry) -> Barriers:
    """The last are kept for a layout loop. They hold working space, so threads share none."""
    return _kept(shape.wkb, threading.get_ident())


@lru_cache(maxsize=2)
def _kept(wkb: bytes, _thread: int) -> Barriers:
    shape = shapely.from_wkb(wkb)
    shapely.prepare(passable := shape.buffer(_SLACK, join_style="mitre", mitre_limit=2))
    parts = shapely.get_parts(shapely.orient_polygons(shape.simplify(2e-3)))
    rings, part = shapely.get_rings(parts, return_index=True)
    at, ring, previous, following = _vertices(rings)
    is_hole = np.diff(part, prepend=-1) == 0
    holes, barrier = np.asarray(shapely.polygons(rings[is_hole])), np.cumsum(is_hole) * is_hole
    if len(parts) > 1:
        barrier[~is_hole] = _barriers(holes, shapely.point_on_surface(parts))
    outlines = _outlines(passable, holes)
    return Barriers(len(holes) + 1, passable, outlines, at, previous, following, barrier[ring])


def _vertices(rings: Shapes) -> tuple[Floats, Longs, Longs, Longs]:
    """The rings' vertices, and for each its ring, the vertex before it and the one after it."""
    at, ring = shapely.get_coordinates(rings, return_index=True)
    repeated = np.diff(ring, append=-1) != 0
    at, ring = at[~repeated], ring[~repeated]
    first, last = (np.flatnonzero(np.diff(ring, **{end: -1})) for end in ("prepend", "append"))
    previous, following = np.arange(len(at)) - 1, np.arange(len(at)) + 1
    previous[first], following[last] = last, first
    return at, ring, previous, following


def _outlines(passable: BaseGeometry, holes: Shapes) -> Outlines:
    rings = shapely.get_rings(shapely.get_parts(passable))
    at, ring, _, following = _vertices(rings)
    edges = np.column_stack([np.arange(len(at)), following]).astype(np.int32)
    cells = index_segments(at if len(at) else np.zeros((1, 2)), edges)
    barrier = _barriers(holes, shapely.get_point(rings, 0))[ring]
    under = np.empty(len(cells.cell_start), np.int32)
    stride = _STRIDE * float(np.diff(cells.xs).mean() + np.diff(cells.ys).mean())
    return Outlines(at, edges, barrier, cells, under, np.empty((2, 2)), stride)


def _barriers(holes: Shapes, points: Shapes) -> Longs:
    """For each point, the number from 1 of the innermost hole that it is in, or else 0."""
    hole, point = shapely.STRtree(points).query(holes, "intersects")
    order, barrier = np.argsort(shapely.area(holes)[hole]), np.zeros(len(points), np.int64)
    inside, innermost = np.unique(point[order], return_index=True)
    barrier[inside] = hole[order][innermost] + 1
    return barrier
