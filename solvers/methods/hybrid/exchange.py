"""How two islands' networks become one that is at least as good as either."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solvers.core.arrays import Floats
from solvers.core.problem import Problem
from solvers.search.region import feeder_roots
from solvers.search.tree import Tree, grow_tree


def merge(problem: Problem, one: Tree, other: Tree) -> Tree:
    """The cheaper of two valid networks, with each part that the dearer one cables for less.

    A part is a set of turbines that makes up whole feeders in both, so either's will do.
    """
    best, donor = (one, other) if one.cost[0] <= other.cost[0] else (other, one)
    turbines = problem.turbines
    joins = coo_array(
        (np.ones(turbines), (feeder_roots(best.parent), turbines + feeder_roots(donor.parent))),
        shape=(2 * turbines, 2 * turbines),
    )
    part = connected_components(joins, directed=False)[1][feeder_roots(best.parent)]
    saving = np.bincount(part, _link_costs(problem, best) - _link_costs(problem, donor))
    cheaper = np.flatnonzero(saving > 1e-10 * best.cost[0])
    # All at once usually works. If not, some part crosses a neighbour or fills a substation.
    batches = [cheaper] if len(cheaper) else []
    while batches:
        batch = batches.pop()
        trial = grow_tree(problem, np.where(np.isin(part, batch), donor.uplink, best.uplink))
        if not trial.faults.any():
            best = trial
        elif len(batch) > 1:
            batches += np.array_split(batch, 2)
    return best


def _link_costs(problem: Problem, tree: Tree) -> Floats:
    return tree.span * problem.price[tree.load[: problem.turbines]] + problem.fixed[tree.uplink]
