"""From a solver's arrays back to the farm's names and coordinates."""

import math

import numpy as np

from instances.farm import Farm
from solvers.network import Link, Network
from solvers.problem import Problem, cable_by_load
from solvers.run import Solution
from solvers.search.tree import grow_tree


def to_network(farm: Farm, solution: Solution, graph_bound: float | None = None) -> Network:
    """The solution as a network. A link that no cable can carry gets the largest."""
    tree = grow_tree(solution.problem, solution.uplink)
    cables, nodes = cable_by_load(farm), farm.nodes
    links, costs, lengths = [], [], []
    for turbine, parent, load in zip(farm.turbines, tree.parent, tree.load.tolist(), strict=False):
        target, cable = nodes[parent], cables[min(load, len(cables) - 1)]
        path = ((turbine.x, turbine.y), (target.x, target.y))
        lengths.append(math.dist(*path))
        costs.append(lengths[-1] * cable.cost)
        links.append(
            Link.model_construct(
                source=turbine.id,
                target=target.id,
                cable=cable.name,
                load=load,
                length=lengths[-1],
                path=path,
            )
        )
    cost = math.fsum(costs)
    bound = None if graph_bound is None else min(graph_bound, cost)
    return Network(
        cost=cost,
        length=math.fsum(lengths),
        lower_bound=bound if _has_every_link(farm, solution.problem) else None,
        graph_bound=bound,
        links=tuple(links),
    )


def _has_every_link(farm: Farm, problem: Problem) -> bool:
    """Whether the rules permit no cheaper network than the best on the candidate graph."""
    pairs = math.comb(len(farm.nodes), 2) - math.comb(len(farm.substations), 2)
    complete = len(problem.ends) == len(np.unique(problem.ends, axis=0)) == pairs
    return complete and (farm.rules.crossings == "allow" or not farm.rules.detours)
