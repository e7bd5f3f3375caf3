"""What the cables of a ring must carry, and what they then cost."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.built import Built
from solvers.core.compiled import inline
from solvers.core.problem import NO_LINK, pair_keys, worth


class Sizing(NamedTuple):
    """Tables for choosing the links and cables of rings.

    A size is the rank of a capacity among the distinct capacities of the farm's cables.
    """

    size: Longs  # For each load, the smallest size that can carry it.
    # The price of a metre, by the smallest size allowed and the load in normal operation.
    price: Floats
    for_fault: bool  # Whether a ring must still carry all its power after one cable has failed.
    first_twin: Ints  # The first link between a turbine and a higher node, or NO_LINK.
    stand_in: Floats  # The length that is charged between two such nodes if they have no link.


def sizing_of(built: Built, for_fault: bool) -> Sizing:
    problem, catalogue = built.problem, built.catalogue
    loads, capacities = np.arange(catalogue.largest + 1), np.unique(catalogue.capacity)
    size = np.searchsorted(capacities, loads.clip(min=catalogue.weight.min()))
    first = np.unique(pair_keys(problem.ends), return_index=True)[1]
    first_twin = np.full((problem.turbines, len(problem.points)), NO_LINK, np.int32)
    first_twin[tuple(problem.ends[first].T)] = first
    price = catalogue.choose(capacities[:, None], loads)[1]
    return Sizing(size, price, for_fault, first_twin, _stand_ins(built, first))


def _stand_ins(built: Built, first_twins: Longs) -> Floats:
    """On a plain farm the straight distances, and else the worth of the cheapest chain of links.

    A straight line would look cheap beside links that pay for their ground and their ends.
    """
    problem, nodes = built.problem, len(built.problem.points)
    if built.is_plain:
        return np.asarray(cdist(problem.points[: problem.turbines], problem.points))
    metres = np.minimum.reduceat(worth(problem), first_twins)
    graph = coo_array((metres, tuple(problem.ends[first_twins].T)), shape=(nodes, nodes))
    chains = dijkstra(graph.tocsr(), directed=False, indices=np.arange(problem.turbines))
    return np.asarray(chains.clip(max=2 * chains[chains < np.inf].max()))


@inline
def need_after_fault(before: int, total: int) -> int:
    """The most that a link of a ring must carry after another cable of that ring has failed.

    The ring's load is `total`, of which `before` lies on one side of the link. The worst case is
    the failure of a feeder, which sends all the load on that side across the link.
    """
    return max(before, total - before)


@inline
def price_of(sizing: Sizing, need: int, load: int) -> float:
    """The lowest price per metre of a cable that can carry `need` and usually carries `load`."""
    top = len(sizing.size) - 1
    return float(sizing.price[sizing.size[min(need, top)], min(load, top)])
