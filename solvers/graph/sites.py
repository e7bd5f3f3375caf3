"""Routes that run through another substation, for cables that must lie plainly on one side."""

import numpy as np
import shapely

from solvers.core.built import Routes, SidedLinks

_THROUGH, _PAST = 0.01, 0.25  # metres


def past_substations(routes: Routes, turbines: int, nodes: int) -> Routes:
    """The routes, with each that runs through a substation replaced by a twin on either side."""
    for site in range(turbines, nodes) if nodes > turbines + 1 else ():
        spot, (ends, side, exception) = routes.points[site], routes.legs
        owner = np.arange(len(routes.ends)).repeat(np.diff(routes.start))
        tail, head = routes.points[ends.T]
        near = (np.minimum(tail, head) < spot + _THROUGH) & (
            np.maximum(tail, head) > spot - _THROUGH
        )
        legs = np.flatnonzero(near.all(axis=1) & (routes.ends[owner, 1] != site))
        lines = shapely.linestrings(routes.points[ends[legs]])
        legs = legs[shapely.dwithin(lines, shapely.Point(spot), _THROUGH)]
        links, first = np.unique(owner[legs], return_index=True)
        if not len(links):
            continue
        copies = np.bincount(links, minlength=len(routes.ends)) + 1
        offset, run = legs[first] - routes.start[links], (head - tail)[legs[first]]
        aside = run[:, ::-1] * [-1, 1] * (_PAST / np.hypot(*run.T))[:, None]
        bends = (spot + np.stack([aside, -aside], axis=1)).reshape(-1, 2)

        routes = routes.take(np.arange(len(copies)).repeat(copies))
        cut = routes.start[:-1][(copies > 1).repeat(copies)] + offset.repeat(2)
        ends, side, exception = (np.insert(column, cut, column[cut], 0) for column in routes.legs)
        before = cut + np.arange(len(cut))
        ends[before, 1] = ends[before + 1, 0] = len(routes.points) + np.arange(len(cut))
        start = routes.start + np.searchsorted(cut, routes.start)
        routes = Routes(np.vstack([routes.points, bends]), start, SidedLinks(ends, side, exception))
    return routes
