"""A first valid solution: the sweep, untangled, on a graph that is widened if need be."""

import numpy as np

from instances.farm import Farm
from solvers.problem import Problem, build_problem
from solvers.run import Run, Solution
from solvers.search.anneal import Annealer, Schedule
from solvers.search.region import cut_region, feeders_near
from solvers.search.tree import CROSSING, Tree, grow_tree

_PATIENCE = 12  # failed repairs in a row, each larger and longer, before the graph is widened
_MOST_LINKS = 2_000_000


def first_solution(farm: Farm, run: Run) -> Solution | None:
    """Offer the run a valid solution and return it, unless time or the wider graphs run out."""
    neighbours = run.settings.neighbours
    while True:
        problem, uplink = build_problem(farm, neighbours)
        tree = _untangle(problem, grow_tree(problem, uplink), run)
        if not tree.faults.any():
            run.offer(problem, tree.uplink, float(tree.cost[0]))
            return run.best
        complete = neighbours >= problem.turbines
        neighbours *= 2
        if run.stopped() or complete or neighbours * problem.turbines > _MOST_LINKS:
            return None


def _untangle(problem: Problem, tree: Tree, run: Run) -> Tree:
    failures = 0
    while tree.faults[CROSSING] and failures < _PATIENCE and not run.stopped():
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
        schedule = Schedule(0.15 + 0.1 * failures, 0.05, 30 * (1 + failures) ** 2)
        found = Annealer(region.problem, run.rng, run.stopped).anneal(region.start.uplink, schedule)
        failures = 0 if found and found.crossings < region.start.crossings else failures + 1
        if found and found.beats(region.start):
            tree = grow_tree(problem, region.paste(found, tree.uplink))
        run.report()
    return tree
