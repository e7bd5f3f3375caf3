"""The floor: a weak bound that takes almost no time, for a farm of any size.

Suppose that no price per metre lies below the line a + b × load. Then a network costs at least a
times its length, plus b times the length of every turbine's path to a substation. The first is at
least the length of the shortest tree, and the second at least the straight distances. Many such
lines are tried, and the best one gives the floor.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from instances.model.farm import Farm
from solvers.bound.relaxation import prices_by_count
from solvers.graph.building import bare_problem, build_costs
from solvers.graph.candidates import near_pairs

_SLOPES = 200


def floor_bound(farm: Farm) -> float:
    problem, catalogue, _ = bare_problem(farm)
    root, price = problem.turbines, prices_by_count(problem, catalogue)
    layout, sites = np.split(problem.points, [root])
    homeward = np.asarray(KDTree(sites).query(layout)[0])
    # The shortest tree lies within the Delaunay links, which are among these.
    one, other = near_pairs(layout, 8).T
    lengths = np.append(np.hypot(*(layout[one] - layout[other]).T), homeward)
    # Before SciPy 1.17, the spanning tree takes only 32-bit indices.
    tails = np.append(one, np.arange(root)).astype(np.int32)
    heads = np.append(other, np.full(root, root)).astype(np.int32)
    graph = coo_array((lengths, (tails, heads)), shape=(root + 1, root + 1))
    shortest = minimum_spanning_tree(graph.tocsr()).sum()

    loads = np.arange(1, len(price) + 1)
    slopes = np.linspace(0, (price / loads).min(), _SLOPES)
    bases = (price - slopes[:, None] * loads).min(axis=1)
    return float((bases * shortest + slopes * homeward.sum()).max() + build_costs(farm).min())
