"""Which pairs of nodes are worth a link. Turbines come first in `points`, then substations."""

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError
from scipy.spatial.distance import cdist

from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.compiled import kernel
from solvers.core.problem import pair_keys
from solvers.graph.plane import apart

SHORTCUT_RATIO = 1.3  # Two turbines get a direct link if the way round is this many times as long.
_FEEDER_SUBSTATIONS = 4  # A turbine gets feeder links to this many of its nearest substations.
_FEEDER_REACH = 2.0  # On a large farm, those may be this many times as far away as its home.
_DENSE_FEEDERS = 300  # A substation keeps all of this many nearest feeders. The rest are thinned.
_FEW_DISTANCES = 1_500  # Sorting this many takes less time than a tree.
# Multiples of this spread evenly, so thinning needs no random numbers.
_GOLDEN = 0.6180339887498949


def candidate_pairs(points: Floats, home: Longs, neighbours: int, required: Ints) -> Ints:
    """Sorted (lower, higher) node pairs: `required`, near neighbours, extras and feeders.

    `home` is the substation that each turbine is likely to feed.
    """
    turbines = len(home)
    layout = points[:turbines]
    local = near_pairs(layout, neighbours)
    tails, heads = local.T.ravel(), local.T[::-1].ravel()
    order = tails.argsort(kind="stable")
    shortcuts = _shortcuts(layout, tails[order].searchsorted(np.arange(turbines + 1)), heads[order])
    feeders = _feeders(points, home, neighbours)
    return unique_pairs(local, shortcuts, feeders, required)


def near_pairs(layout: Floats, neighbours: int) -> Ints:
    """The pairs of each turbine with its nearest neighbours, and those of the triangulation."""
    return unique_pairs(_nearest(layout, neighbours), _delaunay(layout))


def unique_pairs(*lists: Ints | Longs) -> Ints:
    """Each pair of two different nodes once, as sorted (lower, higher) rows."""
    keys = np.sort(pair_keys(np.concatenate(lists, dtype=np.int64)))
    pairs = np.empty((len(keys), 2), np.int32)
    pairs[:, 0], pairs[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    wanted = pairs[:, 0] != pairs[:, 1]
    wanted[1:] &= keys[1:] != keys[:-1]
    return pairs.compress(wanted, axis=0)


def nearest_targets(targets: Floats, points: Floats, count: int) -> Longs:
    """For each point, its nearest `count` targets."""
    if len(targets) * len(points) <= _FEW_DISTANCES:
        return np.asarray(cdist(points, targets).argsort(kind="stable")[:, :count])
    ranks = list(range(1, min(count, len(targets)) + 1))
    return np.asarray(KDTree(targets).query(points, k=ranks)[1], dtype=np.int64)


def _nearest(layout: Floats, neighbours: int) -> Longs:
    near = nearest_targets(layout, layout, neighbours + 1)
    return np.column_stack([np.arange(len(layout)).repeat(near.shape[1]), near.ravel()])


def _delaunay(layout: Floats) -> Longs:
    """The triangulation's links, and the other diagonal of each two adjacent triangles."""
    try:
        mesh = Delaunay(layout)
    except QhullError:  # The turbines are in one row, or fewer than three, so join them in order.
        order = np.argsort(layout[:, np.argmax(np.ptp(layout, axis=0))])
        return np.column_stack([order[:-1], order[1:]])
    return _sides_and_diagonals(mesh.simplices, mesh.neighbors, len(layout))


@kernel
def _sides_and_diagonals(corners: Ints, adjacent: Ints, nodes: int) -> Longs:
    """Rows that are not needed stay (0, 0)."""
    pairs = np.zeros((6 * len(corners), 2), np.int64)
    for triangle in range(len(corners)):
        for corner in range(3):
            apex, row = corners[triangle, corner], 6 * triangle + 2 * corner
            one, other = corners[triangle, corner - 1], corners[triangle, corner - 2]
            # On a nearly flat layout, Qhull may list its point at infinity as a corner.
            if max(one, other) < nodes:
                pairs[row, 0], pairs[row, 1] = one, other
            beyond = adjacent[triangle, corner]
            if beyond > triangle:
                opposite = corners[beyond, 0] + corners[beyond, 1] + corners[beyond, 2]
                opposite -= one + other
                if max(apex, opposite) < nodes:
                    pairs[row + 1, 0], pairs[row + 1, 1] = apex, opposite
    return pairs


@kernel
def _shortcuts(layout: Floats, starts: Longs, adjacent: Ints) -> Ints:
    """For each turbine, a direct link to the turbine two links away with the worst way round.

    A turbine whose ways round are all short enough gets the pair (0, 0), which is dropped later.
    """
    found = np.zeros((len(layout), 2), np.int32)
    way = np.full(len(layout), np.inf)
    for start in range(len(layout)):
        near = adjacent[starts[start] : starts[start + 1]]
        for middle in near:
            way[middle] = 0.0
            for end in adjacent[starts[middle] : starts[middle + 1]]:
                length = apart(layout, start, middle) + apart(layout, middle, end)
                way[end] = min(way[end], length)
        way[start] = np.inf
        worst = SHORTCUT_RATIO
        for middle in near:
            for end in adjacent[starts[middle] : starts[middle + 1]]:
                if way[end] < np.inf and way[end] > worst * apart(layout, start, end):
                    worst = way[end] / apart(layout, start, end)
                    found[start, 0], found[start, 1] = start, end
                way[end] = np.inf
        for middle in near:
            way[middle] = np.inf
    return found


def _feeders(points: Floats, home: Longs, neighbours: int) -> Longs:
    """Links to each turbine's nearest substations, and from each substation's nearest turbines.

    A feeder conflicts with more links the longer it is. Thinning a substation's far feeders
    by the same measure keeps memory linear in the number of turbines.
    """
    turbines = len(home)
    layout, sites = points[:turbines], points[turbines:]
    if len(sites) == 1 and turbines <= _DENSE_FEEDERS:
        return np.column_stack([np.arange(turbines), home + turbines])
    near = np.column_stack([home, nearest_targets(sites, layout, _FEEDER_SUBSTATIONS)])
    distance = np.linalg.norm(layout[:, None] - sites[near], axis=2)
    wanted = (distance <= _FEEDER_REACH * distance[:, :1]) | (turbines <= _DENSE_FEEDERS)
    wanted[:, 1:] &= near[:, 1:] != near[:, :1]
    order = np.lexsort((distance[wanted], near[wanted]))
    turbine, site = np.nonzero(wanted)[0][order], near[wanted][order]
    rank = np.arange(len(site)) - np.searchsorted(site, site) + 1
    kept = rank * _GOLDEN % 1 < np.sqrt(_DENSE_FEEDERS / rank)
    served = nearest_targets(layout, sites, neighbours)
    turbine = np.concatenate([turbine[kept], served.ravel()])
    site = np.concatenate([site[kept], np.arange(len(sites)).repeat(served.shape[1])])
    return np.column_stack([turbine, site + turbines])
