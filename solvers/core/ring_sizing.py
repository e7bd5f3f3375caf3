"""What the cables of a ring must carry, and what they then cost."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.built import Built
from solvers.core.compiled import inline
from solvers.core.problem import NO_LINK, pair_keys


class Sizing(NamedTuple):
    size: Longs  # by the load that a cable must be able to carry: the least size that does
    price: Floats  # per metre, by least size and normal load
    for_fault: bool
    first_twin: Ints  # by turbine and node: their first link, or NO_LINK


def sizing_of(built: Built, for_fault: bool) -> Sizing:
    problem, catalogue = built.problem, built.catalogue
    loads, capacities = np.arange(catalogue.largest + 1), np.unique(catalogue.capacity)
    size = np.searchsorted(capacities, loads.clip(min=catalogue.weight.min()))
    first = np.unique(pair_keys(problem.ends), return_index=True)[1]
    first_twin = np.full((problem.turbines, len(problem.points)), NO_LINK, np.int32)
    first_twin[tuple(problem.ends[first].T)] = first
    return Sizing(size, catalogue.choose(capacities[:, None], loads)[1], for_fault, first_twin)


@inline
def need_after_fault(before: int, total: int) -> int:
    """The most that a link carries after a fault, with this much of its ring's load on one side.

    The worst fault is that of a feeder, which sends all the load on that side across the link.
    """
    return max(before, total - before)


@inline
def price_of(sizing: Sizing, need: int, load: int) -> float:
    """A metre of the cheapest cable that can carry `need` and runs at `load`."""
    top = len(sizing.size) - 1
    return float(sizing.price[sizing.size[min(need, top)], min(load, top)])
