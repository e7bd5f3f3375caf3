"""The candidate links as seen from each turbine."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Ints, Longs
from solvers.core.problem import Problem, worth

# A turbine's six cheapest links succeed most often, so they are drawn three times as often.
_SHORT = 6
_SHORT_WEIGHT = 3
_DEAREST = 1e3  # A link of more typical link costs than this raises the cap on penalties.


class Arcs(NamedTuple):
    start: Longs  # The arcs that leave turbine t are rows start[t] to start[t + 1] − 1 of `table`.
    table: Ints  # Each row is (link, tail, head). They are sorted by tail, and then by cost.
    draws: Ints  # The same rows, each repeated in proportion to how often it should be tried.


def list_arcs(problem: Problem, wanted: Flags | None = None) -> Arcs:
    """The arcs of the `wanted` links, or of all."""
    links = np.arange(len(problem.ends), dtype=np.int32)
    table = np.vstack([np.column_stack([links, problem.ends[:, way]]) for way in ([0, 1], [1, 0])])
    table = table[table[:, 1] < problem.turbines]
    table = table if wanted is None else table[wanted[table[:, 0]]]
    table = np.ascontiguousarray(table[np.lexsort((worth(problem)[table[:, 0]], table[:, 1]))])
    start = np.searchsorted(table[:, 1], np.arange(problem.turbines + 1))
    rank = np.arange(len(table)) - start[table[:, 1]]
    return Arcs(start, table, table.repeat(np.where(rank < _SHORT, _SHORT_WEIGHT, 1), axis=0))


def typical_link_cost(problem: Problem, arcs: Arcs) -> float:
    """The unit of temperatures and penalties, which makes them independent of the farm's scale.

    It is the median cost of a turbine's second-cheapest link, on the cheapest cable, without the
    overhead that every link pays. If most of those are free, the links that are not stand in.
    """
    second = np.minimum(arcs.start[:-1] + 1, arcs.start[1:] - 1)
    metres, price = worth(problem), float(problem.price[1])
    typical = float(np.median(metres[arcs.table[second, 0]])) * price - problem.overhead
    if typical > (rounding := 1e-9 * problem.overhead):
        return typical
    costs = metres * price - problem.overhead
    costs = costs[costs > rounding]
    return float(np.quantile(costs, 0.1)) if len(costs) else price


def penalty_unit(problem: Problem, typical: float) -> float:
    """The unit of the cap on penalties. No link may be so dear that a fault is always cheaper."""
    return max(typical, float(worth(problem).max() * problem.price[1]) / _DEAREST)
