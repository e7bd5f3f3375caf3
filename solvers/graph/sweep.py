"""The sweep: a network that keeps every capacity by construction.

Each substation's turbines are cut, in order of their bearing, into as few wedges as the largest
cable allows. A wedge is one feeder and stays inside itself, so one substation's cables never
cross. Those of different substations rarely do, and the search removes what remains.
"""

import numpy as np
from scipy.spatial import KDTree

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


def assign_substations(layout: Floats, sites: Floats, intake: Ints) -> Longs:
    """The substation of each turbine, for the least total distance within the intakes.

    That assignment's straight lines never cross: swapping two that did would shorten it.
    """
    usable = np.flatnonzero(intake > 0)
    tree, reach = KDTree(sites[usable]), 8
    nearest = usable[tree.query(layout)[1]]
    if (np.bincount(nearest, minlength=len(sites)) <= intake).all():
        return np.asarray(nearest)

    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    count = len(layout)
    while True:
        distance, near = tree.query(layout, k=list(range(1, min(reach, len(usable)) + 1)))
        site = usable[near].ravel()
        flow = SimpleMinCostFlow()
        arcs = flow.add_arcs_with_capacity_and_unit_cost(
            np.arange(count).repeat(near.shape[1]),
            count + site,
            np.ones(len(site), np.int64),
            np.rint(np.ravel(distance) * (1e7 / np.max(distance))).astype(np.int64),
        )
        supplies = np.concatenate([np.ones(count, np.int64), -intake])
        flow.set_nodes_supplies(np.arange(len(supplies)), supplies)
        flow.solve_max_flow_with_min_cost()
        if flow.maximum_flow() == count or reach >= len(usable):
            return np.asarray(site[flow.flows(arcs) > 0])
        reach *= 4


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
