"""Shortest routes inside the cable area. They bend only at corners that jut into the area."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from solvers.core.arrays import Flags, Floats, Ints, Longs

_SLACK = 0.006  # A cable along an edge may seem to stray over it by this many metres.
_BATCH = 500_000  # Work is split up so that a temporary array holds about this many numbers.
_STAND_OFF = 0.3  # If a node stands on a corner, routes bend this many metres away from it.


class Area:
    def __init__(self, shape: BaseGeometry, nodes: Floats) -> None:
        self.shape = shape
        self._passable = shape.buffer(_SLACK, join_style="mitre", mitre_limit=2)
        shapely.prepare(self._passable)
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape.simplify(2e-3))))
        loops = [shapely.get_coordinates(ring)[:-1] for ring in rings]
        at = np.vstack(loops)
        before, after = (
            np.vstack([np.roll(loop, s, axis=0) for loop in loops]) - at for s in (1, -1)
        )
        reflex = _cross(before, after) > 0
        self.corners, self._before, self._after = at[reflex], before[reflex], after[reflex]

        outward = -(_unit(self._before) + _unit(self._after))
        on_node = KDTree(nodes).query(self.corners)[0] < _STAND_OFF / 2
        shift = _STAND_OFF * _unit(outward[on_node])
        self.corners[on_node] += shift
        self._before[on_node] -= shift
        self._after[on_node] -= shift

    def holds(self, starts: Floats, ends: Floats) -> Flags:
        """Whether each segment stays inside."""
        lines = shapely.linestrings(np.stack([starts, ends], axis=1))
        return np.asarray(shapely.covers(self._passable, lines))

    def shortest_routes(self, nodes: Floats, pairs: Ints) -> list[list[int] | None]:
        """For each pair, the corners on the shortest way from its first node to its second.

        The list is empty if the straight line is free, and None if there is no way at all.
        """
        blocked = np.flatnonzero(~self.holds(nodes[pairs[:, 0]], nodes[pairs[:, 1]]))
        routes: list[list[int] | None] = [[] for _ in pairs]
        for pair in blocked:
            routes[pair] = None
        if not len(blocked) or not (count := len(self.corners)):
            return routes

        ends, place = np.unique(pairs[blocked], return_inverse=True)
        place = place.reshape(-1, 2)
        points = np.vstack([self.corners, nodes[ends]])
        tail, corner = self._sight_lines(points)
        length = np.hypot(*(points[tail] - points[corner]).T)
        # Arcs lead only into corners, so no route runs by way of a node.
        graph = coo_array((length, (tail, corner)), shape=(len(points),) * 2).tocsr()
        for target, rows in _batches(place[:, 1], len(points)):
            distance, previous = dijkstra(graph, indices=count + target, return_predecessors=True)
            which = np.searchsorted(target, place[rows, 1])
            total = graph[count + place[rows, 0]].toarray()[:, :count]
            total = np.where(total > 0, total + distance[which, :count], np.inf)
            found = total.min(axis=1) < np.inf
            ways = zip(blocked[rows][found], which[found], total[found].argmin(axis=1), strict=True)
            for pair, tree, first in ways:
                way = routes[pair] = [int(first)]
                while (onward := int(previous[tree, way[-1]])) < count:
                    way.append(onward)
        return routes

    def _sight_lines(self, points: Floats) -> tuple[Longs, Longs]:
        """(point, corner) pairs in sight of each other, on lines that graze the corners."""
        count, found = len(self.corners), []
        for corners in np.array_split(np.arange(count), 1 + count * len(points) // _BATCH):
            corner, tail = (
                corners.repeat(len(points)),
                np.tile(np.arange(len(points)), len(corners)),
            )
            offsets, between = points[tail] - points[corner], tail < count
            grazing = self._grazes(corner, offsets) & (tail != corner)
            grazing[between] &= self._grazes(tail[between], offsets[between])
            pairs = np.column_stack([tail, corner])[grazing]
            found.append(pairs[self.holds(points[pairs[:, 0]], points[pairs[:, 1]])])
        pairs = np.vstack(found)
        return pairs[:, 0], pairs[:, 1]

    def _grazes(self, corners: Longs, offsets: Floats) -> Flags:
        """Whether a line through a corner has both of its edges on one side, or nearly."""
        reach = np.hypot(*offsets.T) + 1e-9
        one, other = (_cross(offsets, e[corners]) / reach for e in (self._before, self._after))
        margin = 1e-3 * np.hypot(*self._before[corners].T) + 1e-3 * np.hypot(
            *self._after[corners].T
        )
        return np.asarray((np.minimum(one, other) > -margin) | (np.maximum(one, other) < margin))


def _batches(targets: Longs, width: int) -> Iterator[tuple[Longs, Longs]]:
    """Split the targets into batches for Dijkstra's algorithm, keeping equal ones close together.

    Yields each batch's distinct targets, and its places in `targets`.
    """
    order = np.argsort(targets, kind="stable")
    for rows in np.array_split(order, min(len(order), 1 + len(order) * width // _BATCH)):
        yield np.unique(targets[rows]), rows


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.hypot(*vectors.T)[:, None])
