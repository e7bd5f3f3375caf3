"""`quick`: a sweep and one short descent, for use inside a layout loop."""

import numpy as np

from instances.model.farm import Farm
from solvers.core.run import Options, Run
from solvers.graph.building import FEW_DETOURS
from solvers.methods.start import first_solution
from solvers.search.anneal import Annealer, Individual, Schedule
from solvers.search.region import Region, cut_region, feeders_near, least_visited
from solvers.search.tree import FEEDERS, grow_tree

NEIGHBOURS = 8
_DESCENT = Schedule(hot=0.15, cold=0.02, stages=150)
_REGION = 200  # A region has about this many turbines.


def solve(farm: Farm, run: Run, _: Options) -> None:
    """An iteration improves one region. The solver ends when every turbine has been in one."""
    if (first := first_solution(farm, run, FEW_DETOURS)) is None:
        return
    problem = first.built.problem
    tree = grow_tree(problem, first.uplink)
    visits = np.zeros(problem.turbines)
    while not visits.all() and run.next_iteration():
        inside = feeders_near(
            problem, tree, least_visited(visits, run.rng), _REGION, by_cable=False
        )
        visits += inside
        region = cut_region(problem, tree, inside)
        if (found := _descend(region, run)).beats(region.start):
            tree = grow_tree(problem, region.paste(found, tree.uplink))
            run.offer(first.built, tree.uplink, float(tree.cost[0]))


def _descend(region: Region, run: Run) -> Individual:
    """Anneal the region briefly, and return its best individual.

    If the walk ends with a wrong number of feeders, a second walk follows that forbids this fault.
    """
    problem, best = region.problem, region.start
    annealer = Annealer(problem, run.rng, run.stopped)
    for _ in range(2):
        annealer.walk(walker := grow_tree(problem, best.uplink), _DESCENT)
        if (found := annealer.best()) and found.beats(best):
            best = found
        if not walker.faults[FEEDERS]:
            break
        # Among full feeders, a walk that has opened one too many seldom finds its way back.
        annealer.forbid(FEEDERS)
    return best
