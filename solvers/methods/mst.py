"""The `mst` method: the minimum spanning tree, kept as a baseline.

It lays the shortest network and chooses the cables afterwards. It ignores every limit, so on most
farms its network is invalid.
"""

import numpy as np

from instances.model.farm import Farm
from solvers.core.arrays import Ints
from solvers.core.problem import Problem, spanning_tree, worth
from solvers.core.run import Options, Run, Solution
from solvers.graph.building import build
from solvers.search.tree import grow_tree


def solve(farm: Farm, run: Run, _: Options) -> None:
    """Offer the tree if it is valid. If not, leave it as rejected, so that its faults are named."""
    built = build(farm, run.settings.neighbours)
    tree = grow_tree(built.problem, shortest_tree(built.problem))
    if tree.faults.any():
        run.rejected = Solution(built, tree.uplink, float(tree.cost[0]))
    else:
        run.offer(built, tree.uplink, float(tree.cost[0]))


def shortest_tree(problem: Problem) -> Ints:
    """Return each turbine's link in the shortest tree, in which all substations are one node.

    A fixed cost counts as the length of the lightest cable that it would buy.
    """
    return spanning_tree(problem, np.argsort(worth(problem), kind="stable"))
