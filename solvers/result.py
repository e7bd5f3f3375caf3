"""From a solver's arrays back to the farm's names and coordinates."""

import math

from instances.farm import Farm
from solvers.network import Link, Network
from solvers.problem import cable_by_load
from solvers.run import Solution
from solvers.search.tree import grow_tree


def to_network(farm: Farm, solution: Solution) -> Network:
    tree = grow_tree(solution.problem, solution.uplink)
    cables, nodes = cable_by_load(farm), farm.nodes
    links, costs, lengths = [], [], []
    for turbine, parent, load in zip(farm.turbines, tree.parent, tree.load.tolist(), strict=False):
        target, cable = nodes[parent], cables[load]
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
    return Network(cost=math.fsum(costs), length=math.fsum(lengths), links=tuple(links))
