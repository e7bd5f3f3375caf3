"""The paths of listed links as routes, in a form in which their crossings can be told.

Paths from a GIS often share a road, join each other in mid-leg, and pass over turbines. Whether two
of them cross can be told only if they have the same bend wherever they touch. The bends that this
adds are for the search alone: a network has the paths as they were given.
"""

from itertools import chain, product

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from instances.model.farm import Farm
from instances.model.site import centre_of
from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.built import Routes
from solvers.core.problem import pair_keys
from solvers.graph.routes import straight_routes, with_side_twins

Point = tuple[float, float]

_TOUCH = 0.009  # metres: `check` takes points within a centimetre for one
_SIDESTEP = 2e-3  # metres by which a route steps round a node that lies on it
_WEAVE = 3  # Past up to this many nodes, a route has a twin for every way through, and else two.


def listed_bends(farm: Farm) -> dict[tuple[int, int], tuple[Point, ...]]:
    """The bends of each listed link that has some, by its two nodes and from the lower one."""
    number, bends = {node.id: index for index, node in enumerate(farm.nodes)}, {}
    for link in farm.candidate_links:
        if link.path and len(link.path) > 2:
            one, other = number[link.source], number[link.target]
            bends[min(one, other), max(one, other)] = link.path[1:-1][:: 1 if one < other else -1]
    return bends


def listed_routes(farm: Farm, pairs: Ints) -> Routes:
    """The routes of these sorted pairs, with twins for the ways past nodes if those matter."""
    given, nodes = listed_bends(farm), len(farm.nodes)
    bends = [given.get((one, other), ()) for one, other in pairs.tolist()]
    counts = np.array(list(map(len, bends)), np.int64)
    points = np.vstack([farm.positions(), np.reshape([*chain(*bends)], (-1, 2))]) - centre_of(farm)
    between = (2 * np.arange(len(pairs)) + 1).repeat(counts)
    track = np.insert(pairs.ravel(), between, np.arange(nodes, len(points)))
    owner = np.arange(len(pairs)).repeat(counts + 2)
    if farm.rules.crossings == "allow" or not len(pairs):
        return _routes(points, owner, track)
    if counts.any():
        points, track = _merged(points, track, nodes)
        moves = (np.diff(track, prepend=-1) != 0) | (np.diff(owner, prepend=-1) != 0)
        owner, track = _with_touches(points, owner[moves], track[moves], nodes)
        points, owner, track = _round_nodes(points, owner, track, nodes)
    routes = _routes(points, owner, track)
    return with_side_twins(routes.take(np.argsort(pair_keys(routes.ends), kind="stable")), nodes)


def _routes(points: Floats, owner: Longs, track: Ints) -> Routes:
    """`track` lists the points of all routes in turn, and `owner` their routes' numbers."""
    is_leg = owner[:-1] == owner[1:]
    legs = np.column_stack([track[:-1], track[1:]])[is_leg].astype(np.int32)
    start = np.append(np.unique(owner[1:][is_leg], return_index=True)[1], len(legs))
    return straight_routes(points, legs)._replace(start=start)


def _merged(points: Floats, track: Ints, nodes: int) -> tuple[Floats, Ints]:
    """One number for each spot. The nodes keep theirs."""
    spots, first, spot = np.unique(points, axis=0, return_index=True, return_inverse=True)
    near = KDTree(spots).query_pairs(_TOUCH, output_type="ndarray")
    graph = coo_array((np.ones(len(near)), tuple(near.T)), shape=(len(spots),) * 2)
    count, group = connected_components(graph, directed=False)
    lowest = np.full(count, len(points))
    np.minimum.at(lowest, group, first)
    same = lowest[group][spot.ravel()]
    same[:nodes] = np.arange(nodes)
    kept, number = np.unique(same, return_inverse=True)
    return points[kept], number[track].astype(np.int32)


def _with_touches(points: Floats, owner: Longs, track: Ints, nodes: int) -> tuple[Longs, Ints]:
    """The tracks with a bend at each point that lies on a leg, but for nodes on straight links."""
    place = np.flatnonzero(owner[:-1] == owner[1:])
    legs = np.column_stack([track[place], track[place + 1]])
    index = shapely.STRtree(np.asarray(shapely.points(points)))
    leg, point = index.query(np.asarray(shapely.linestrings(points[legs])), "dwithin", _TOUCH)
    inner = (legs[leg] != point[:, None]).all(axis=1)
    leg, point = leg[inner], point[inner]
    bent = np.bincount(owner) > 2
    bent[owner[place[leg[point >= nodes]]]] = True
    order = np.lexsort((np.hypot(*(points[point] - points[legs[leg, 0]]).T), leg))
    order = order[bent[owner[place[leg[order]]]]]
    before = place[leg[order]] + 1
    return np.insert(owner, before, owner[before]), np.insert(track, before, point[order])


def _round_nodes(
    points: Floats, owner: Longs, track: Ints, nodes: int
) -> tuple[Floats, Longs, Ints]:
    """Replace each track that has a bend on a node by twins that pass it on either side."""
    on_node = np.pad(owner[:-2] == owner[2:], 1) & (track < nodes)
    passing = np.unique(owner[on_node])
    steps, tracks = dict[tuple[float, ...], int](), []
    for first, last in np.searchsorted(owner, np.column_stack([passing, passing + 1])).tolist():
        own, places = track[first:last], np.flatnonzero(on_node[first:last])
        at, sideways = points[own[places]], _sideways(points[own], places)
        numbers = {
            side: [
                steps.setdefault(tuple(step), len(points) + len(steps))
                for step in (at + side * sideways).round(5).tolist()
            ]
            for side in (1, -1)
        }
        both = list(zip(*numbers.values(), strict=True))
        for way in product(*both) if len(places) <= _WEAVE else numbers.values():
            tracks.append(own.copy())
            tracks[-1][places] = way
    plain = ~np.isin(owner, passing)
    added = owner[-1] + 1 + np.arange(len(tracks)).repeat(list(map(len, tracks)))
    points = np.vstack([points, np.reshape(list(steps), (-1, 2))])
    return points, np.append(owner[plain], added), np.concatenate([track[plain], *tracks])


def _sideways(path: Floats, places: Longs) -> Floats:
    """At these bends, a small step that halves the angle on the path's left."""
    behind, ahead = (np.arctan2(*(path[places + k] - path[places]).T[::-1]) for k in (-1, 1))
    bearing = ahead + (behind - ahead) % (2 * np.pi) / 2
    return np.asarray(_SIDESTEP * np.column_stack([np.cos(bearing), np.sin(bearing)]))
