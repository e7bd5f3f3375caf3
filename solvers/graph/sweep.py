"""The sweep: a network that keeps every capacity by construction.

Each substation's turbines are cut, in order of their bearing, into as few wedges as the largest
cable allows. A wedge is one feeder and stays inside itself, so one substation's cables never
cross. Those of two substations may, unless their territories are convex.
"""

import numpy as np

from solvers.arrays import Floats, Ints, Longs
from solvers.compiled import kernel
from solvers.graph.plane import ON_LINE, apart


def sweep(points: Floats, home: Longs, capacity: int) -> Ints:
    """Each turbine's parent node, given its substation."""
    turbines = len(home)
    parent = np.empty(turbines, np.int32)
    for site in np.unique(home):
        members = np.flatnonzero(home == site)
        order, bearing = _by_bearing(points[members] - points[turbines + site])
        feeders = -(-len(members) // capacity)
        for wedge in np.array_split(np.arange(len(members)), feeders):
            convex = feeders == 1 or bearing[wedge[-1]] - bearing[wedge[0]] < np.pi - 1e-6
            _connect(points, members[order[wedge]], turbines + int(site), bool(convex), parent)
    return parent


def _by_bearing(offsets: Floats) -> tuple[Longs, Floats]:
    """The order of the offsets around the origin, from the widest gap; and their bearings."""
    bearing, distance = np.arctan2(offsets[:, 1], offsets[:, 0]), np.hypot(*offsets.T)
    order = np.argsort(bearing)
    gaps = np.diff(bearing[order], append=bearing[order[0]] + 2 * np.pi)
    order = np.roll(order, -int(np.argmax(gaps)) - 1)
    bearing = (bearing[order] - bearing[order[0]] + 1e-7) % (2 * np.pi)
    # Turbines on one ray go from near to far, so that a wedge takes a stretch of it.
    ray = np.cumsum(np.diff(bearing, prepend=0.0) * distance[order] > ON_LINE)
    return order[np.lexsort((distance[order], ray))], bearing


@kernel
def _connect(points: Floats, wedge: Longs, site: int, convex: bool, parent: Ints) -> None:
    """Join the wedge's nearest turbine to the substation, and the others to that turbine.

    A convex wedge holds its spanning tree. A wider one is strung in order of bearing.
    """
    root = 0
    for index in range(len(wedge)):
        if apart(points, wedge[index], site) < apart(points, wedge[root], site):
            root = index
    parent[wedge[root]] = site
    if not convex:
        for index in range(len(wedge)):
            if index != root:
                parent[wedge[index]] = wedge[index + 1 if index < root else index - 1]
        return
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
