"""A first valid solution: the sweep, untangled, on a graph that is widened if need be."""

import numpy as np

from instances.farm import Farm
from solvers.problem import Problem, widening_problems
from solvers.run import Run, Solution
from solvers.search.anneal import Annealer, Schedule
from solvers.search.region import cut_region, feeders_near
from solvers.search.tree import CROSSING, Tree, grow_tree

_FIRST_PATIENCE = 4  # failed repairs in a row, each larger and longer, before a new start


def first_solution(farm: Farm, run: Run) -> Solution | None:
    """Offer the run a valid solution and return it, unless time or the wider graphs run out."""
    for attempt, (problem, uplink) in enumerate(widening_problems(farm, run.settings.neighbours)):
        tree = _untangle(problem, grow_tree(problem, uplink), _FIRST_PATIENCE + attempt, run)
        if not tree.faults.any():
            run.offer(problem, tree.uplink, float(tree.cost[0]))
            return run.best
        if run.stopped():
            break
    return None


def _untangle(problem: Problem, tree: Tree, patience: int, run: Run) -> Tree:
    failures = 0
    while tree.faults[CROSSING] and failures < patience and not run.stopped():
        seed = int(run.rng.choice(np.flatnonzero(tree.crossed[tree.uplink])))
        link = tree.uplink[seed]
        conflicts = problem.conflicts[
            problem.conflict_start[link] : problem.conflict_start[link + 1]
        ]
        other = int(np.flatnonzero(np.isin(tree.uplink, conflicts))[0])
        size = 20 * (1 + failures)
        inside = feeders_near(problem, tree, seed, size, by_cable=True)
        inside |= feeders_near(problem, tree, other, size, by_cable=True)
        region = cut_region(problem, tree, inside)
        schedule = Schedule(0.2 * 2 ** min(failures, 4), 0.1, 30 * (1 + failures) ** 2)
        found = Annealer(region.problem, run.rng, run.stopped).anneal(region.start.uplink, schedule)
        failures = 0 if found and found.crossings < region.start.crossings else failures + 1
        if found and found.beats(region.start):
            tree = grow_tree(problem, region.paste(found, tree.uplink))
        run.report()
    return tree
