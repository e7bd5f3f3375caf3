"""Which substation each turbine feeds in a first solution."""

import numpy as np
from scipy.spatial import KDTree

from solvers.arrays import Flags, Floats, Ints, Longs

_DIRECTIONS = 300
_MOST_SORTED = 2_000_000  # nodes × directions for one cut


def nearest_territories(layout: Floats, sites: Floats, intake: Ints) -> Longs:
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


def convex_territories(layout: Floats, sites: Floats, intake: Ints) -> Longs:
    """Like `nearest_territories`, but cut apart by straight lines wherever the intakes allow.

    It costs more cable. In return, cables in one territory cannot meet those in another.
    """
    home = nearest_territories(layout, sites, intake)
    parts = [(np.arange(len(layout)), np.flatnonzero(intake > 0))]
    while parts:
        members, group = parts.pop()
        if len(group) == 1 or len(members) == 0:
            home[members] = group[0]
            continue
        liked = nearest_territories(layout[members], sites[group], intake[group])
        home[members] = group[liked]
        before = _best_cut(layout[members], sites[group], intake[group], liked)
        if before is not None:
            for side in (before, ~before):
                parts.append((members[side[: len(members)]], group[side[len(members) :]]))
    return home


def share_feeders(demand: Longs, intake: Ints, limit: Ints, total: int, capacity: int) -> Longs:
    """Hand out `total` feeders one by one, each to where it serves most."""
    feeders = np.zeros(len(demand), np.int64)
    for _ in range(total):
        room = (intake - feeders * capacity).clip(0, capacity)
        unserved = demand - feeders * capacity
        enough = np.minimum(intake, feeders * capacity).sum() >= demand.sum()
        # Until the feeders can carry the farm, a roomy one comes before a near one.
        worth = (
            demand / (feeders + 1)
            if enough
            else room * (demand.sum() + total * capacity) + unserved
        )
        feeders[np.argmax(np.where(feeders < np.minimum(limit, intake), worth, -np.inf))] += 1
    return feeders


def _best_cut(layout: Floats, sites: Floats, intake: Ints, liked: Longs) -> Flags | None:
    """Mark the nodes before the line that parts the fewest turbines from their liked substation.

    Each side must keep a substation, and room for its turbines.
    """
    points, turbines = np.vstack([layout, sites]), len(layout)
    is_site = np.arange(len(points)) >= turbines
    room = np.concatenate([np.full(turbines, -1), intake])
    best, fewest = None, np.inf
    for angle in _cut_angles(points, sites):
        order = np.argsort(points[:, 1] * np.cos(angle) - points[:, 0] * np.sin(angle))
        place = np.argsort(order)
        spare, passed = np.cumsum(room[order]), np.cumsum(is_site[order])
        ends = np.sort([place[:turbines], place[turbines + liked]], axis=0)
        opened, closed = (np.bincount(end, minlength=len(points)) for end in ends)
        allowed = (spare >= 0) & (spare <= spare[-1]) & (passed > 0) & (passed < len(sites))
        parted = np.where(allowed, np.cumsum(opened - closed), np.inf)
        if parted.min() < fewest:
            best, fewest = place <= np.argmin(parted), parted.min()
    return best


def _cut_angles(points: Floats, sites: Floats) -> Floats:
    """Directions between those from a substation to a node, so dense along a narrow farm."""
    offsets = (points[None] - sites[:8, None]).reshape(-1, 2)
    bearings = np.unique((np.arctan2(offsets[:, 1], offsets[:, 0]) % np.pi).round(10))
    between = bearings + np.diff(bearings, append=bearings[0] + np.pi) / 2
    wanted = int(np.clip(_MOST_SORTED // len(points), 8, _DIRECTIONS))
    return np.asarray(between[:: -(-len(between) // wanted)])
