"""The floor: a weak bound that takes almost no time, for a farm of any size.

Suppose that no price per metre lies below the line a + b × load. Then a network costs at least a
times its length, plus b times the length of every turbine's path to a substation. The first is at
least the length of the shortest tree, and the second at least the straight distances. Many such
lines are tried, and the best one gives the floor. The ground adds its lowest rate along that tree,
and each link what its two ends need.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import KDTree

from instances.model.farm import Farm
from instances.model.ground import Installation
from instances.model.openings import quota_of
from solvers.bound.rates import lowest_rate
from solvers.bound.relaxation import prices_by_count
from solvers.core.arrays import Floats
from solvers.core.problem import spanning_tree
from solvers.graph.building import bare_problem, build_costs
from solvers.graph.candidates import near_pairs
from solvers.graph.costs import end_lengths, fittings
from solvers.graph.listed import listing_of

_SLOPES, _LISTED_SLOPES = 200, 5


def floor_bound(farm: Farm) -> float:
    problem, catalogue, _ = bare_problem(farm)
    turbines, price = problem.turbines, prices_by_count(problem, catalogue)
    loads = np.arange(1, len(price) + 1)
    slopes = np.linspace(
        0, (price / loads).min(), _LISTED_SLOPES if farm.candidate_links else _SLOPES
    )
    bases = (price - slopes[:, None] * loads).min(axis=1)
    if farm.candidate_links:
        links = _on_listed_links(farm, bases, slopes)
    else:
        links = _on_the_map(farm, problem.points, bases, slopes)
        at_ends = end_lengths(farm)
        links += price.min() * (at_ends[:turbines] + at_ends.min()).sum()

    fitting = farm.installation or Installation()
    feeders = max(problem.fewest_feeders, -(-turbines // len(price)))
    fitted = 2 * turbines * fitting.termination_cost + feeders * fitting.feeder_bay_cost
    opening = build_costs(farm)
    least = opening.min()
    if quota := quota_of(farm):
        least = max(least, sum(sorted(opening[list(quota.among)])[: quota.wanted]))
    return float(links + fitted + least)


def _on_the_map(farm: Farm, points: Floats, bases: Floats, slopes: Floats) -> float:
    """The least that the routes and their cables cost, without what their ends need."""
    root = len(farm.turbines)
    layout, sites = np.split(points, [root])
    homeward = np.asarray(KDTree(sites).query(layout)[0])
    # The shortest tree lies within the Delaunay links, which are among these.
    one, other = near_pairs(layout, 8).T
    lengths = np.append(np.hypot(*(layout[one] - layout[other]).T), homeward)
    # Before SciPy 1.17, the spanning tree takes only 32-bit indices.
    tails = np.append(one, np.arange(root)).astype(np.int32)
    heads = np.append(other, np.full(root, root)).astype(np.int32)
    graph = coo_array((lengths, (tails, heads)), shape=(root + 1, root + 1))
    shortest = minimum_spanning_tree(graph.tocsr()).sum()
    stretch = 1 + (farm.installation.slack if farm.installation else 0)
    cables = stretch * (bases * shortest + slopes * homeward.sum()).max()
    return float(cables + lowest_rate(farm.ground) * shortest)


def _on_listed_links(farm: Farm, bases: Floats, slopes: Floats) -> float:
    """The same for listed links. Their tree is the cheapest, and their paths the shortest."""
    listing, turbines, nodes = listing_of(farm), len(farm.turbines), len(farm.nodes)
    graph = coo_array((listing.length, tuple(listing.ends.T)), shape=(nodes, nodes)).tocsr()
    homeward = dijkstra(graph, False, np.arange(turbines, nodes), min_only=True).sum()
    charges = listing.fixed - fittings(farm, listing.ends)
    links, floors = bare_problem(farm)[0]._replace(ends=listing.ends), []
    for base, slope in zip(bases, slopes, strict=True):
        costs = base * listing.length + charges
        floors.append(costs[spanning_tree(links, np.argsort(costs))].sum() + slope * homeward)
    return float(max(floors))
