"""Holds routes to the clearance as they are finally drawn, and finds those that bands miss.

A band is stretched over circles but drawn along polygons, which can bring it too near to another
turbine. It also knows nothing of the border and the obstacles.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from solvers.core.arrays import Floats, Ints, Longs
from solvers.graph.bands import SIDES
from solvers.graph.bends import polygons_around
from solvers.graph.visibility import Area

# A route may come this many metres too near, which is half of what `check` allows.
_ROUNDING = 0.005
_MENDINGS = 3  # A leg may gain this many bends, one after the other, before its route is dropped.
_MOST_RESCUED = 150  # The slow search is run for at most this many pairs, the shortest first.
_ROUNDS = 8  # It has this many tries. After each, the turbines that it grazed become obstacles.


class Clearance:
    def __init__(self, layout: Floats, metres: float) -> None:
        self._layout, self._metres = layout, metres
        self._index = shapely.STRtree(np.asarray(shapely.points(layout)))

    def mended(self, points: Floats, start: Longs, track: Ints) -> tuple[Longs, Ints]:
        """Add a bend to each track where it grazes a turbine, and drop those that this cannot mend.

        The last of the points must be the vertices of the turbines' polygons.
        """
        first_vertex = len(points) - SIDES * len(self._layout)
        doubtful = np.diff(start) > 2
        for mendings_left in range(_MENDINGS, -1, -1):
            owner = np.arange(len(doubtful)).repeat(np.diff(start))
            place = np.flatnonzero((owner[:-1] == owner[1:]) & doubtful[owner[1:]])
            legs = np.column_stack([track[place], track[place + 1]])
            ends = np.column_stack([track[start[:-1]], track[start[1:] - 1]])[owner[place]]
            leg, turbine = self._breaches(points[legs], ends)
            leg, once = np.unique(leg, return_index=True)
            added = np.bincount(owner[place[leg]], minlength=len(doubtful))
            doubtful = added > 0
            if not (mendings_left and len(leg)):
                break
            vertices = first_vertex + SIDES * turbine[once, None] + np.arange(SIDES)
            track = np.insert(track, place[leg] + 1, _facing(points, legs[leg], vertices))
            start = start + np.append(0, np.cumsum(added))
        return np.append(0, np.cumsum(np.diff(start)[~doubtful])), track[~doubtful[owner]]

    def rescue(
        self, points: Floats, pairs: Ints, area: Area | None
    ) -> tuple[Floats, list[list[int]]]:
        """Search slowly for routes between pairs that the bands have left without one.

        Returns the points with any new bends added, and a track for each pair that has a way
        through.
        """
        length = np.hypot(*np.diff(points[pairs], axis=1)[:, 0].T)
        known, added, tracks = KDTree(points), dict[tuple[float, ...], int](), []

        def number(bend: Floats) -> int:
            # Routes that share a bend must share its number, or their crossing there is missed.
            gap, nearest = known.query(bend)
            if gap < _ROUNDING:
                return int(nearest)
            return added.setdefault(tuple(bend.round(6)), len(points) + len(added))

        for pair in pairs[np.argsort(length, kind="stable")[:_MOST_RESCUED]]:
            if (bends := self._way_through(points[pair], pair, area)) is not None:
                tracks.append([int(pair[0]), *map(number, bends), int(pair[1])])
        return np.vstack([points, *map(np.array, added)]), tracks

    def _breaches(self, legs: Floats, ends: Ints) -> tuple[Longs, Longs]:
        """Each leg and turbine that are too near each other, apart from the route's own ends."""
        lines = np.asarray(shapely.linestrings(legs))
        reach = max(0.0, self._metres - _ROUNDING)
        leg, turbine = self._index.query(lines, predicate="dwithin", distance=reach)
        foreign = (ends[leg] != turbine[:, None]).all(axis=1)
        return leg[foreign], turbine[foreign]

    def _way_through(self, ends: Floats, pair: Ints, area: Area | None) -> Floats | None:
        """The bends of the shortest route that keeps the clearance, in a box around its ends."""
        margin = 2 * float(np.hypot(*(ends[1] - ends[0]))) + 8 * self._metres
        ground = shapely.box(*ends.min(axis=0) - margin, *ends.max(axis=0) + margin)
        free = ground.intersection(area.shape) if area else ground
        for _ in range(_ROUNDS):
            if not (free := free.buffer(0)).area:
                return None
            local = Area(free, ends)
            if (way := local.shortest_routes(ends, np.array([[0, 1]], np.int32))[0]) is None:
                return None
            path = np.vstack([ends[0], local.corners[way], ends[1]])
            legs = np.stack([path[:-1], path[1:]], axis=1)
            near = np.unique(self._breaches(legs, np.tile(pair, (len(legs), 1)))[1])
            if not len(near):
                return path[1:-1]
            rings = shapely.polygons(polygons_around(self._layout[near], self._metres))
            free = free.difference(shapely.union_all(rings))
        return None


def _facing(points: Floats, legs: Ints, vertices: Longs) -> Longs:
    """Of each polygon's vertices, the one that sticks out furthest over a leg which cuts it."""
    tail, polygon = points[legs[:, :1]], points[vertices]
    across = (points[legs[:, 1:]] - tail)[..., ::-1] * [1, -1]
    offset = ((polygon - tail) * across).sum(axis=2)
    beyond = -offset * np.sign(offset.sum(axis=1, keepdims=True))
    beyond[(vertices == legs[:, :1]) | (vertices == legs[:, 1:])] = -np.inf
    return np.asarray(vertices[np.arange(len(legs)), beyond.argmax(axis=1)])
