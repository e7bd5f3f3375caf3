"""Which substation each turbine feeds in a first solution."""

import numpy as np
from scipy.spatial.distance import cdist

from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.graph.assignment import least_assignment
from solvers.graph.candidates import nearest_targets

_REACH = 6  # In one round, each turbine gains at most this many substations to choose from.
_DIRECTIONS = 300  # A straight cut between territories is tried in at most this many directions.
# On a large farm there are fewer, so that turbines × directions stays below this.
_MOST_SORTED = 400_000
# At most this many distances from turbines to substations are held at once.
_MOST_PRICED = 2_000_000


def nearest_territories(layout: Floats, sites: Floats, intake: Ints) -> Longs:
    """The substation of each turbine, for the least total distance within the intakes.

    That assignment's straight lines never cross: swapping two that did would shorten it.
    """
    usable = np.flatnonzero(intake > 0)
    nearest = usable[nearest_targets(sites[usable], layout, 1)[:, 0]]
    if (np.bincount(nearest, minlength=len(sites)) <= intake).all():
        return np.asarray(nearest)

    # Solve the assignment with only a few substations for each turbine. Then give each full
    # substation a toll, just high enough that no turbine would rather move there. A pair that
    # is cheaper even with its toll joins the next round, and if there is none, this is optimal.
    sites, intake = sites[usable], intake[usable]
    scale = 1e8 / np.hypot(*np.ptp(np.vstack([layout, sites]), axis=0))
    layout, sites, toll = layout * scale, sites * scale, np.zeros(len(sites))
    home = _any_assignment(layout, sites, intake)
    each = np.arange(len(layout))
    keys, paid = each * len(sites) + home, np.full(len(layout), np.inf)
    while len(cheaper := _cheaper_sites(layout, sites, toll, paid)):
        keys = np.union1d(keys, cheaper)
        turbine, site = np.divmod(keys, len(sites))
        distance = np.rint(np.hypot(*(layout[turbine] - sites[site]).T))
        taken = least_assignment(turbine, site, distance, intake)
        home, own = site[taken], distance[taken]
        toll = _tolls(home[turbine], site, own[turbine] - distance, len(sites))
        paid = own + toll[home]
    return np.asarray(usable[home])


def _any_assignment(layout: Floats, sites: Floats, intake: Ints) -> Longs:
    """Some assignment within the intakes, found by halving the substations again and again."""
    home = np.zeros(len(layout), np.int64)
    parts = [(np.arange(len(layout)), np.arange(len(sites)))]
    while parts:
        members, group = parts.pop()
        if len(group) == 1 or len(members) == 0:
            home[members] = group[0]
            continue
        axis = np.argmax(np.ptp(layout[members], axis=0))
        low, high = np.array_split(group[np.argsort(sites[group, axis], kind="stable")], 2)
        members = members[np.argsort(layout[members, axis], kind="stable")]
        count = len(members) * int(intake[low].sum()) // int(intake[group].sum())
        parts += [(members[:count], low), (members[count:], high)]
    return home


def _cheaper_sites(layout: Floats, sites: Floats, toll: Floats, paid: Floats) -> Longs:
    """For each turbine, a few substations whose distance plus toll is less than it now pays.

    Each pair is returned as one number: turbine × the number of substations + substation.
    """
    found = []
    for some in np.array_split(np.arange(len(layout)), 1 + paid.size * toll.size // _MOST_PRICED):
        price = cdist(layout[some], sites) + toll
        few = np.argpartition(price, min(_REACH, len(sites)) - 1, axis=1)[:, :_REACH]
        cheaper = (
            np.take_along_axis(price, few, axis=1) < paid[some, None] - 1
        )  # 1 allows for rounding.
        found.append((some[:, None] * len(sites) + few)[cheaper])
    return np.concatenate(found)


def _tolls(home: Longs, other: Longs, saving: Floats, sites: int) -> Floats:
    """The lowest tolls at which no turbine gains by moving from its `home` to the `other` site."""
    toll = np.zeros(sites)
    for _ in range(sites):
        before = toll.copy()
        np.maximum.at(toll, other, toll[home] + saving)
        if np.array_equal(before, toll):
            break
    return toll


def convex_territories(layout: Floats, sites: Floats, intake: Ints) -> Longs:
    """Like `nearest_territories`, but cut apart by straight lines wherever the intakes allow.

    It costs more cable. In return, cables in one territory cannot meet those in another.
    """
    home = nearest_territories(layout, sites, intake)
    directions = int(np.clip(_MOST_SORTED // len(layout), 8, _DIRECTIONS))
    parts = [(np.arange(len(layout)), np.flatnonzero(intake > 0))]
    while parts:
        members, group = parts.pop()
        if len(group) == 1 or len(members) == 0:
            home[members] = group[0]
            continue
        liked = nearest_territories(layout[members], sites[group], intake[group])
        home[members] = group[liked]
        before = _best_cut(layout[members], sites[group], intake[group], liked, directions)
        if before is not None:
            for side in (before, ~before):
                parts.append((members[side[: len(members)]], group[side[len(members) :]]))
    return home


def share_feeders(demand: Longs, intake: Ints, limit: Ints, total: int, capacity: int) -> Longs:
    """Share `total` feeders among the substations, one at a time, each where it is needed most."""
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


def _best_cut(
    layout: Floats, sites: Floats, intake: Ints, liked: Longs, directions: int
) -> Flags | None:
    """Find the straight line that parts the fewest turbines from the substation that they prefer.

    Each side must keep a substation, and room for its turbines. Returns a mark for the nodes on one
    side, turbines first, or None if there is no such line.
    """
    points, turbines = np.vstack([layout, sites]), len(layout)
    is_site = np.arange(len(points)) >= turbines
    room = np.concatenate([np.full(turbines, -1), intake])
    best, fewest = None, np.inf
    for angle in _cut_angles(points, sites, directions):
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


def _cut_angles(points: Floats, sites: Floats, wanted: int) -> Floats:
    """About `wanted` directions in which to try a cut.

    They lie between the bearings from substations to nodes, so on a long and narrow farm most of
    them run along it.
    """
    offsets = (points[None] - sites[:8, None]).reshape(-1, 2)
    bearings = np.unique((np.arctan2(offsets[:, 1], offsets[:, 0]) % np.pi).round(10))
    between = bearings + np.diff(bearings, append=bearings[0] + np.pi) / 2
    return np.asarray(between[:: -(-len(between) // wanted)])
