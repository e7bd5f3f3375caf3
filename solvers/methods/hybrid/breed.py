"""One generation on one region: anneal a brood, then recombine its feeders."""

from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Ints
from solvers.core.problem import Problem
from solvers.methods.hybrid.cover import cheapest_cover
from solvers.methods.hybrid.duals import price_feeders
from solvers.search.anneal import Annealer, Individual, Schedule, assess
from solvers.search.pool import harvest, new_pool
from solvers.search.region import Region
from solvers.search.tree import FEEDERS, grow_tree

_POOL_ROOM = 30_000
_LARGEST_RECOMBINED = 400  # turbines: pricing is cubic in them
_STAGES_PER_CHILD = 250
_REHEAT, _COLD = (0.1, 0.5), 0.02
_STRICT_HEAT = 6  # A walk that may not open a feeder needs more heat to get anywhere.
_SQUEEZE_SHARE, _SQUEEZE = 0.25, Schedule(hot=0.3, cold=0.1, stages=100)
_COVER_WORK = 15  # search steps for each turbine and annealing stage


def breed(
    region: Region, effort: int, rng: np.random.Generator, stopped: Callable[[], bool]
) -> Individual:
    """The best network that `effort` stages of annealing, and recombination, find for the region.

    The stages are shared among the children of a brood. Each starts from the best so far.
    """
    problem, best = region.problem, region.start
    pool = new_pool(problem, _POOL_ROOM)
    annealer = Annealer(problem, rng, stopped, pool)

    brood, strict = max(1, effort // _STAGES_PER_CHILD), False
    for _ in range(brood):
        parent = best.uplink
        if brood > 1 and problem.capacity > 2 and not strict and rng.random() < _SQUEEZE_SHARE:
            parent = _squeeze(problem, parent, rng, stopped)
        hot = np.exp(rng.uniform(*np.log(_REHEAT))) if brood > 1 else 2 * _REHEAT[0]
        for _ in range(2):
            walker = grow_tree(problem, parent)
            annealer.walk(walker, Schedule(hot * _STRICT_HEAT**strict, _COLD, effort // brood))
            if (child := annealer.best()) and child.beats(best):
                best = child
            if strict or not walker.faults[FEEDERS]:
                break
            # Among full feeders, a walk that has opened one too many seldom finds its way back.
            strict = True
            annealer.forbid(FEEDERS)
    if stopped() or problem.turbines > _LARGEST_RECOMBINED:
        return best

    for individual in (region.start, best):
        harvest(problem, grow_tree(problem, individual.uplink), pool)
    base, reduced = price_feeders(problem, pool, annealer.unit)
    work = _COVER_WORK * effort * problem.turbines
    uplink = cheapest_cover(problem, pool, base, reduced, best.cost * (1 - 1e-10), work)
    if uplink is not None and (recombined := assess(problem, uplink)).beats(best):
        best = recombined
    return best


def _squeeze(
    problem: Problem, uplink: Ints, rng: np.random.Generator, stopped: Callable[[], bool]
) -> Ints:
    """A mutation: anneal as if the largest cable were smaller.

    Annealing alone seldom opens another feeder, since that pays only once it has filled up.
    """
    capacity = int(rng.integers(problem.capacity * 2 // 3, problem.capacity))
    squeezed = problem._replace(capacity=capacity)
    tree = grow_tree(squeezed, uplink)
    Annealer(squeezed, rng, stopped).walk(tree, _SQUEEZE)
    return tree.uplink
