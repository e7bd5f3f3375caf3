"""`mst`: the shortest network, with cables typed afterwards. It ignores every limit."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from instances.farm import Farm
from solvers.arrays import Ints
from solvers.problem import Problem, build_problem
from solvers.run import Options, Run, Solution
from solvers.search.tree import grow_tree


def solve(farm: Farm, run: Run, _: Options) -> None:
    problem = build_problem(farm, run.settings.neighbours)[0]
    tree = grow_tree(problem, spanning_tree(problem))
    if tree.faults.any():
        run.rejected = Solution(problem, tree.uplink, float(tree.cost[0]))
    else:
        run.offer(problem, tree.uplink, float(tree.cost[0]))


def spanning_tree(problem: Problem) -> Ints:
    """The uplinks of a minimum spanning tree in which all substations count as one node."""
    root = problem.turbines
    order = np.argsort(problem.length, kind="stable")
    ends = problem.ends[order].clip(max=root).astype(np.int64)
    shortest = np.unique(ends[:, 0] * (root + 1) + ends[:, 1], return_index=True)[1]
    # Ranks for lengths: the tree is the same, and its weights then name its links.
    graph = coo_array((shortest + 1.0, tuple(ends[shortest].T)), shape=(root + 1, root + 1))
    tree = minimum_spanning_tree(graph.tocsr()).tocoo()
    parent = breadth_first_order(tree.tocsr(), root, directed=False)[1]
    uplink = np.empty(root, np.int32)
    uplink[np.where(parent[tree.row] == tree.col, tree.row, tree.col)] = order[
        tree.data.astype(int) - 1
    ]
    return uplink
