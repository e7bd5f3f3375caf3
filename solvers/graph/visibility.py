"""Shortest routes inside the cable area. They bend only at corners that jut into the area."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.core.vectors import cross, unit
from solvers.graph.barriers import barriers_of
from solvers.graph.coves import outside_coves
from solvers.graph.sighting import FREE, mark_blockers
from solvers.graph.wayfinding import Corners, Wayfinder

_STAND_OFF = 0.3  # If a node stands on a corner, routes bend this many metres away from it.
_DETAILED = 300  # With more corners on one barrier, it pays to leave out those in coves.


class Area:
    def __init__(self, shape: BaseGeometry, nodes: Floats) -> None:
        self.shape, self._barriers = shape, barriers_of(shape)
        at, previous, following = self._loops = (
            self._barriers.vertices,
            self._barriers.previous,
            self._barriers.following,
        )
        before, after = at[previous] - at, at[following] - at
        self._reflex = cross(before, after) > 0
        self.corners, before, after = at[self._reflex], before[self._reflex], after[self._reflex]

        outward = -(unit(before) + unit(after))
        on_node = KDTree(nodes).query(self.corners)[0] < _STAND_OFF / 2
        shift = _STAND_OFF * unit(outward[on_node])
        self.corners[on_node] += shift
        margin = 1e-3 * np.hypot(*before.T) + 1e-3 * np.hypot(*after.T)
        margin[on_node] = np.inf  # Off its corner, a bend may be met from any side.
        self._sides = np.column_stack([before, after, margin])
        self._finders: dict[bytes, Wayfinder] = {}

    def holds(self, starts: Floats, ends: Floats) -> Flags:
        """Whether each segment stays inside."""
        blockers = np.empty(len(starts), np.int64)
        mark_blockers(
            self._barriers.outlines, np.hstack([starts, ends], dtype=float).reshape(-1, 2), blockers
        )
        return np.asarray(
            (blockers == FREE) & shapely.intersects_xy(self._barriers.passable, starts)
        )

    def shortest_routes(self, nodes: Floats, pairs: Ints) -> list[list[int] | None]:
        """For each pair, the corners on the shortest way from its first node to its second.

        The list is empty if the straight line is free, and None if there is no way at all.
        """
        blocked = np.flatnonzero(~self.holds(nodes[pairs[:, 0]], nodes[pairs[:, 1]]))
        routes: list[list[int] | None] = [[] for _ in pairs]
        if len(blocked):
            if (key := nodes.tobytes()) not in self._finders:
                points, pieces = np.vstack([self.corners, nodes]), self._pieces_of(nodes)
                self._finders[key] = Wayfinder(
                    self._barriers.outlines, self._corners_for(nodes), points, pieces
                )
            for pair, way in zip(
                blocked.tolist(), self._finders[key].ways(pairs[blocked]), strict=True
            ):
                routes[pair] = way
        return routes

    def _pieces_of(self, nodes: Floats) -> Longs:
        """A number that nodes share if there is any way between them."""
        index, pieces = (
            shapely.STRtree(np.asarray(shapely.points(nodes))),
            -1 - np.arange(len(nodes)),
        )
        piece, node = index.query(shapely.get_parts(self._barriers.passable), "intersects")
        pieces[node] = piece
        return pieces

    def _corners_for(self, nodes: Floats) -> Corners:
        useful, barrier = np.arange(len(self.corners)), self._barriers.of_vertex[self._reflex]
        if np.bincount(barrier).max(initial=0) > _DETAILED:
            useful = useful[outside_coves(*self._loops, nodes)[self._reflex]]
        useful = useful[np.argsort(barrier[useful], kind="stable")]
        start = np.searchsorted(barrier[useful], np.arange(self._barriers.count + 1))
        return Corners(start, useful, self._sides)
