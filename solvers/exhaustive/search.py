"""Runs the exhaustive walk on a farm, within a budget of steps, and offers what it finds."""

import numpy as np
from scipy.spatial.distance import cdist

from instances.basics.errors import NoNetworkError
from instances.model.farm import Farm
from instances.model.openings import quota_of
from solvers.core.problem import NO_LINK, required_count
from solvers.core.ring_sizing import sizing_of
from solvers.core.run import Run, Solution
from solvers.exhaustive.walk import advance, new_walk
from solvers.graph.building import build
from solvers.search.arcs import list_arcs
from solvers.sizing.sizer import Sizer, has_limits

_MOST_TURBINES, _MOST_LINKS = 12, 3_000
_SLICE = 250_000  # The clock is read after each slice of this many steps.
_SIZING_STEPS = 1_000  # Finding a network's true cost counts as so many.
_SLICES = 16  # The search gives up after this many slices if a valid network is known.
_SLICES_WITHOUT_NETWORK = 160


def is_small(farm: Farm) -> bool:
    """Whether the exhaustive search takes the farm on."""
    return len(farm.turbines) <= _MOST_TURBINES


def search_exhaustively(farm: Farm, run: Run, until: float = np.inf) -> bool:
    """Offer the run any cheaper network on links between all nodes.

    Returns whether every such network was covered. On a larger farm it does nothing.
    With a network in hand, it gives up once the run has used the share `until` of its limit.
    """
    if not is_small(farm) or run.stopped():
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
    # Limits only add to a cost, so the walk's own costs still tell what cannot be cheaper.
    sizer = Sizer(farm, built) if has_limits(farm) and run.judge is None else None
    level_of = np.argsort(order[:turbines])
    for done in range(1, _SLICES_WITHOUT_NETWORK + 1):
        steps, best = _SLICE, None
        while steps > 0 and walk.level[0] >= 0:
            steps = advance(problem, arcs, sizing, walk, steps)
            if walk.record[0] < record:
                ties = walk.best[turbines:]
                cost, uplink = float(walk.record[0]), walk.best[level_of]
                found: Solution | None = Solution(built, uplink, cost, ties[ties != NO_LINK])
                if sizer and found:
                    found, steps = sizer.judged(found), steps - _SIZING_STEPS
                if found and found.cost < record:
                    best, record = found, found.cost * (1 - 1e-10 * bool(sizer))
                walk.record[0] = record
        if best:
            run.keep(best)
        enough = run.best and (done >= _SLICES or run.fraction >= until)
        if walk.level[0] < 0 or run.stopped() or enough:
            break
        run.report()
    return bool(walk.level[0] < 0)
