"""`quick`: a sweep and one short descent, for use inside a layout loop."""

import numpy as np

from instances.farm import Farm
from solvers.building import FEW_DETOURS
from solvers.run import Options, Run
from solvers.search.anneal import Annealer, Schedule
from solvers.search.region import cut_region, feeders_near, least_visited
from solvers.search.start import first_solution
from solvers.search.tree import grow_tree

NEIGHBOURS = 8
_DESCENT = Schedule(hot=0.15, cold=0.02, stages=150)
_REGION = 200  # turbines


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
        found = Annealer(region.problem, run.rng, run.stopped).anneal(region.start.uplink, _DESCENT)
        if found and found.beats(region.start):
            tree = grow_tree(problem, region.paste(found, tree.uplink))
            run.offer(first.built, tree.uplink, float(tree.cost[0]))
