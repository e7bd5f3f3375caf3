"""Cuts that ignore loads: against links that cross, and feeders into unbuilt substations."""

import numpy as np
from scipy.sparse import csr_array

from solvers.bound.relaxation import Relaxation, Support
from solvers.bound.rows import Rows, arc_rows
from solvers.core.arrays import Flags, Floats, Longs

_CLEAR = 0.03  # metres: an end nearer than this to the other link may only touch it
_VIOLATION = 0.01
_MOST_LIFTED = 40


def arc_shares(support: Support) -> tuple[Longs, Floats]:
    """Return each used arc's (tail, head) and its share over all loads, the largest first."""
    ends = np.column_stack([support.tail, support.head])
    arcs, place = np.unique(ends, axis=0, return_inverse=True)
    share = np.bincount(place.ravel(), support.share).astype(float)
    order = np.argsort(-share, kind="stable")
    return arcs[order], share[order]


def crossing(points: Floats, ones: Longs, others: Longs) -> Flags:
    """Return a matrix that tells which of `ones` clearly cross which of `others`."""

    def straddles(lines: Longs, links: Longs) -> Flags:
        start, heading = points[lines[:, 0]], np.diff(points[lines], axis=1)[:, 0]
        normal = heading[:, ::-1] * (-1, 1) / np.hypot(*heading.T)[:, None]
        offset = np.einsum("ld,nd->ln", normal, points) - (normal * start).sum(axis=1)[:, None]
        side = np.sign(offset).astype(np.int8) * (np.abs(offset) > _CLEAR)
        return np.asarray(side[:, links[:, 0]] * side[:, links[:, 1]] < 0)

    return straddles(ones, others) & straddles(others, ones).T


def _exclusive(points: Floats, ones: Longs, others: Longs) -> Flags:
    """Tell which arcs exclude which: they cross, leave one turbine, or reverse each other."""
    (tail, head), (other_tail, other_head) = ones.T[:, :, None], others.T
    rivals = (tail == other_tail) & (head != other_head)
    opposed = (tail == other_head) & (head == other_tail)
    return np.asarray(crossing(points, ones, others) | rivals | opposed)


def crossing_cuts(relaxation: Relaxation, support: Support, spare: Longs) -> Rows:
    """Return cuts that allow only one arc from a group in which all exclude each other.

    Each group grows from two crossing arcs of the solution. Arcs from `spare`, which the solution
    need not use, join it where they can, since that makes the cut stronger.
    """
    points, (arcs, share) = relaxation.problem.points, arc_shares(support)
    excludes, cliques = _exclusive(points, arcs, arcs), set()
    for pair in np.argwhere(np.triu(crossing(points, arcs, arcs))).tolist():
        clique, fitting = pair, excludes[pair].all(axis=0)
        if share[pair].sum() + share[fitting].sum() <= 1 + _VIOLATION:
            continue
        while fitting.any():
            clique.append(int(np.argmax(fitting)))
            fitting &= excludes[clique[-1]]
        if share[clique].sum() > 1 + _VIOLATION:
            cliques.add(tuple(sorted(clique)))

    groups = []
    excludes_spare = _exclusive(points, arcs, spare) if cliques else excludes
    strongest = sorted(map(list, sorted(cliques)), key=lambda clique: -share[clique].sum())
    for members in strongest[: relaxation.problem.turbines]:
        joining = spare[excludes_spare[members].all(axis=0)][:_MOST_LIFTED]
        among, left = _exclusive(points, joining, joining), np.ones(len(joining), dtype=bool)
        for index in range(len(joining)):
            if left[index]:
                left[index + 1 :] &= among[index, index + 1 :]
        groups.append(np.vstack([arcs[members], joining[left]]))
    return arc_rows(relaxation, groups, -1, -1)


def building_cuts(relaxation: Relaxation, support: Support, built: Floats) -> Rows:
    """Return cuts that keep a feeder's share within the share to which its substation is built."""
    pairs, share = arc_shares(support)
    site = pairs[:, 1] - relaxation.problem.turbines
    feeders = np.flatnonzero(site >= 0)
    candidate = relaxation.build_cost[site[feeders]] > 0
    feeders = feeders[candidate & (share[feeders] > built[site[feeders]] + _VIOLATION)]
    rows = arc_rows(relaxation, list(pairs[feeders, None]), -1, 0)
    return rows._replace(built=csr_array(np.eye(len(built))[site[feeders]]))
