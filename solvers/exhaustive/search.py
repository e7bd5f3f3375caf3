"""Runs the exhaustive walk on a farm, within a budget of steps, and offers what it finds."""

import numpy as np
from scipy.spatial.distance import cdist

from instances.basics.errors import NoNetworkError
from instances.model.farm import Farm
from instances.model.openings import quota_of
from solvers.core.problem import NO_LINK, required_count
from solvers.core.ring_sizing import sizing_of
from solvers.core.run import Run
from solvers.exhaustive.walk import advance, new_walk
from solvers.graph.building import build
from solvers.search.arcs import list_arcs

_MOST_TURBINES, _MOST_LINKS = 12, 3_000
_SLICE = 250_000  # The clock is read after each slice of this many steps.
_SLICES = 16  # The search gives up after this many slices if a valid network is known.
_SLICES_WITHOUT_NETWORK = 160


def search_exhaustively(farm: Farm, run: Run) -> bool:
    """Offer the run any cheaper network on links between all nodes.

    Returns whether every such network was covered. On a larger farm it does nothing.
    """
    if len(farm.turbines) > _MOST_TURBINES or run.stopped():
        return False
    try:
        built = build(farm, len(farm.turbines), start=run.start, thorough=True)
    except NoNetworkError:
        return False
    problem, turbines = built.problem, built.problem.turbines
    if len(problem.ends) > _MOST_LINKS:
        return False

    # From the outside in, so that loads are known early, and with them the prices.
    distance = cdist(problem.points[:turbines], problem.points[turbines:]).min(axis=1)
    order = np.argsort(-distance, kind="stable")
    order = np.tile(order, 2 if farm.rules.topology == "ring" else 1)
    arcs, sizing = list_arcs(problem), sizing_of(built, farm.rules.sized_for_fault)
    record = run.best.cost * (1 - 1e-10) if run.best else np.inf
    required = required_count(problem)
    walk = new_walk(problem, arcs, order, built.build_cost, required, record, quota_of(farm))
    for done in range(1, _SLICES_WITHOUT_NETWORK + 1):
        advance(problem, arcs, sizing, walk, _SLICE)
        if walk.record[0] < record:
            record, (links, ties) = float(walk.record[0]), np.split(walk.best, [turbines])
            uplink = links[np.argsort(order[:turbines])]
            run.offer(built, uplink, record - built.opening_cost(uplink), ties[ties != NO_LINK])
        if walk.level[0] < 0 or run.stopped() or (run.best and done >= _SLICES):
            break
        run.report()
    return bool(walk.level[0] < 0)
