"""The proof's main loop. It takes the node with the lowest bound, so the bound keeps rising."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np
from ortools.util.python.solve_interrupter import SolveInterrupter

from solvers.bound.branching import split
from solvers.bound.capacity_cuts import capacity_cuts
from solvers.bound.link_cuts import building_cuts, crossing_cuts
from solvers.bound.node import Node
from solvers.bound.rows import Rows, joined
from solvers.core.arrays import Longs

# Cutting ends when so many rounds together close less than this share of the gap.
_ROOT_TAILING, _TAILING = (4, 0.02), (1, 0.1)
_MOST_HELD = 5e7  # allowed choices and row entries of all open nodes: some 400 MB


def rising_bounds(
    root: Node,
    cutoff: Callable[[], float],
    offer: Callable[[Longs], None],
    rng: np.random.Generator,
    interrupter: SolveInterrupter,
) -> Iterator[float]:
    """Yield a bound on all networks after each round of cuts, until nothing is left to prove.

    `cutoff` returns the cost from which networks are of no interest, and must never rise. Whenever
    a node's solution is a whole tree below that cost, `offer` is called with each turbine's parent.
    """
    order, settled = count(), np.inf
    waiting, held = [(0.0, next(order), root)], root.size
    while waiting and waiting[0][0] < cutoff() and held < _MOST_HELD:
        node = heapq.heappop(waiting)[2]
        held -= node.size
        elsewhere = min(settled, waiting[0][0] if waiting else np.inf)
        rounds, least = _ROOT_TAILING if node is root else _TAILING
        history = []
        while (solved := node.optimise(cutoff(), interrupter)) and node.bound < cutoff():
            yield min(elsewhere, node.bound)
            history.append(node.bound)
            gain = node.bound - history[-rounds - 1] if len(history) > rounds else np.inf
            if gain < least * (cutoff() - node.bound) and not node.whole:
                break
            if not len((cuts := _cuts(node, rng)).lower):
                break
            node = node.with_rows(cuts)
        if node.bound < cutoff():
            halves = split(node, interrupter) if solved else []
            for half in halves:
                heapq.heappush(waiting, (half.bound, next(order), half))
                held += half.size
            if not halves:
                settled = min(settled, node.bound)
            if solved and node.whole:
                offer(node.support.head[np.argsort(node.support.tail)])
        yield min(settled, waiting[0][0] if waiting else np.inf, cutoff())
        if interrupter.interrupted or (waiting and waiting[0][0] >= settled):
            return
    yield min(settled, waiting[0][0] if waiting else np.inf, cutoff())


def _cuts(node: Node, rng: np.random.Generator) -> Rows:
    """Return cuts of every kind that the node's solution breaks."""
    relaxation, support = node.relaxation, node.support
    cuts = [
        capacity_cuts(relaxation, support, relaxation.problem.turbines, rng),
        building_cuts(relaxation, support, node.built),
    ]
    if relaxation.straight:
        arcs = np.unravel_index(node.columns, relaxation.cost.shape)[1:]
        cuts.append(crossing_cuts(relaxation, support, np.unique(np.column_stack(arcs), axis=0)))
    return joined(cuts)
