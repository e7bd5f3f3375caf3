"""Puts sets of routes together."""

import numpy as np
from scipy.spatial import KDTree

from solvers.core.arrays import Floats, Longs
from solvers.core.built import NO_NODE, Routes, SidedLinks
from solvers.core.problem import pair_keys

_SAME_POINT = 0.009  # metres: `check` takes points within a centimetre for one


def joined(routes: Routes, more: Routes, nodes: int) -> Routes:
    """Both sets of routes. Bends in one place get one number, or a crossing there is missed."""
    points = np.vstack([routes.points, more.points[nodes:]])
    # Exact twins go first: hundreds of routes may bend at one corner.
    spots, first, spot = np.unique(points[nodes:], axis=0, return_index=True, return_inverse=True)
    for one, other in sorted(KDTree(spots).query_pairs(_SAME_POINT)):
        first[other] = first[one]
    same = np.append(np.arange(nodes), nodes + first[spot.ravel()])
    number = np.r_[:nodes, same[len(routes.points) :]]
    legs = zip(
        renumbered(routes, points, same).legs, renumbered(more, points, number).legs, strict=True
    )
    start = np.append(routes.start, routes.start[-1] + more.start[1:])
    both = SidedLinks(*map(np.concatenate, legs))
    real = both.ends[:, 0] != both.ends[:, 1]
    return Routes(
        points, np.append(0, np.cumsum(real))[start], SidedLinks(*(c[real] for c in both))
    )


def renumbered(routes: Routes, points: Floats, number: Longs) -> Routes:
    ends, side, exception = routes.legs
    exception = np.where(exception == NO_NODE, NO_NODE, number[exception]).astype(np.int32)
    return Routes(points, routes.start, SidedLinks(number[ends].astype(np.int32), side, exception))


def distinct(routes: Routes) -> Routes:
    """Each route once, sorted by their ends."""
    rows = np.split(np.column_stack(routes.legs), routes.start[1:-1])[: len(routes.ends)]
    first = {legs.tobytes(): link for link, legs in reversed(list(enumerate(rows)))}
    kept = np.array(sorted(first.values()), np.int64)
    return routes.take(kept[np.argsort(pair_keys(routes.ends[kept]), kind="stable")])
