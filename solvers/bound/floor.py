"""A weak bound for a farm of any size, at once.

If no price lies below a + b × load, a network costs at least a times its length plus b times the
turbines' distances to their substations.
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
