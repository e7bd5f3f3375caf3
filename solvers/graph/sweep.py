"""The sweep: a network that keeps every capacity by construction.

Each substation's turbines are cut, in order of their bearing, into wedges of equal
size. A wedge is one feeder and stays inside itself, so one substation's cables never
cross. Those of two substations may, unless their territories are convex.
"""

from itertools import pairwise

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.built import Routes
from solvers.core.compiled import kernel
from solvers.core.problem import pair_keys
from solvers.graph.crossings import find_conflicts
from solvers.graph.plane import ON_LINE, apart
from solvers.graph.routes import route_pairs, straight_routes
from solvers.graph.strings import straighten
from solvers.graph.visibility import Area


def sweep(points: Floats, home: Longs, feeders: Longs, strings: bool) -> Ints:
    """Each turbine's parent node, given its substation and each substation's number of feeders."""
    turbines = len(home)
    parent = np.empty(turbines, np.int32)
    for site in np.flatnonzero(np.bincount(home)).tolist():
        members = np.flatnonzero(home == site)
        order, bearing = by_bearing(points[members] - points[turbines + site])
        count = min(max(int(feeders[site]), 1), len(members))
        (size, larger), members = divmod(len(members), count), members[order]
        for first, stop in pairwise(k * size + min(k, larger) for k in range(count + 1)):
            chain = members[first:stop]
            convex = count == 1 or bearing[stop - 1] - bearing[first] < np.pi - 1e-6
            if convex and not strings:
                _span(points, chain, turbines + site, parent)
                continue
            # A chain in order of bearing stays inside a wedge of any width, but zigzags.
            string = np.append(turbines + site, chain)
            if convex:
                straighten(points, string)
            parent[string[1:]] = string[:-1]
    return parent


def untangled(
    points: Floats, home: Longs, parent: Ints, max_feeders: Ints, area: Area | None = None
) -> Ints:
    """A copy of the parents in which turbines whose links cross are linked to their homes instead.

    This stops at each substation's limit on feeders. With the nearest territories no two feeders
    cross, so without such limits no crossing is left. In an `area`, links take the shortest way.
    """
    turbines, parent = len(home), parent.copy()
    tails, spare = np.arange(turbines, dtype=np.int32), max_feeders.astype(np.int64)
    spare -= np.bincount(home[parent >= turbines], minlength=len(spare))
    while True:
        routes, tail = _routed(points, np.column_stack([tails, parent]), area)
        start, crossed = find_conflicts(routes)
        link, rival = tail.repeat(np.diff(start)), tail[crossed]
        movable = (parent < turbines) & (spare[home] > 0)
        # Of two that cross, the longer has more likely strayed.
        rank = np.bincount(tail, routes.length, turbines) * movable
        strays = np.unique(link[movable[link] & (rank[link] >= rank[rival])])
        if not len(strays):
            return parent
        for turbine in strays:
            if spare[home[turbine]] > 0:
                spare[home[turbine]] -= 1
                parent[turbine] = turbines + home[turbine]


def _routed(points: Floats, links: Ints, area: Area | None) -> tuple[Routes, Longs]:
    """The routes of those links that have one, and the link that each route belongs to."""
    if area is None:
        return straight_routes(points, links), np.arange(len(links))
    no_detours, keys = np.zeros(len(links), np.int32), pair_keys(links)
    routes = route_pairs(points, len(links), np.sort(links, axis=1), area, 0.0, no_detours)
    order = np.argsort(keys)
    return routes, order[np.searchsorted(keys[order], pair_keys(routes.ends))]


def by_bearing(offsets: Floats) -> tuple[Longs, Floats]:
    """Sort offsets by their direction from the origin, starting after the widest empty angle.

    Returns that order, and the bearings in that order, measured from the first.
    """
    bearing, distance = np.arctan2(offsets[:, 1], offsets[:, 0]), np.hypot(*offsets.T)
    order = bearing.argsort()
    around = np.concatenate([bearing[order], bearing[order[:1]] + 2 * np.pi])
    first = (around[1:] - around[:-1]).argmax() + 1
    order = np.concatenate([order[first:], order[:first]])
    bearing = (bearing[order] - bearing[order[0]] + 1e-7) % (2 * np.pi)
    # Turbines on one ray go from near to far, so that a wedge takes a stretch of it.
    ray = np.zeros(len(order), np.int64)
    ray[1:] = ((bearing[1:] - bearing[:-1]) * distance[order[1:]] > ON_LINE).cumsum()
    return order[np.lexsort((distance[order], ray))], bearing


@kernel
def _span(points: Floats, wedge: Longs, site: int, parent: Ints) -> None:
    """Join a convex wedge's nearest turbine to the substation, and the rest by a spanning tree."""
    root = 0
    for index in range(len(wedge)):
        if apart(points, wedge[index], site) < apart(points, wedge[root], site):
            root = index
    parent[wedge[root]] = site
    gap = np.full(len(wedge), np.inf)
    newest = root
    for _ in range(len(wedge) - 1):
        gap[newest], nearest = -1.0, -1
        for index in range(len(wedge)):
            if gap[index] >= 0:
                distance = apart(points, wedge[index], wedge[newest])
                if distance < gap[index]:
                    gap[index], parent[wedge[index]] = distance, wedge[newest]
                if nearest < 0 or gap[index] < gap[nearest]:
                    nearest = index
        newest = nearest
