"""Finds a first valid solution by repairing the guess, on ever wider graphs if need be."""

import numpy as np

from instances.model.farm import Farm
from solvers.core.arrays import Flags
from solvers.core.problem import Problem
from solvers.core.run import Run, Solution
from solvers.exhaustive.search import search_exhaustively
from solvers.graph.building import DETOURS_PER_FEEDER, widening_builds
from solvers.search.anneal import Annealer, Schedule
from solvers.search.region import cut_region, feeders_near
from solvers.search.tree import CROSSING, Tree, grow_tree

_FIRST_PATIENCE = 4  # After this many failed repairs in a row, the next guess or graph is tried.


def first_solution(
    farm: Farm, run: Run, detours: int = DETOURS_PER_FEEDER, hasty: bool = False
) -> Solution | None:
    """Offer the run a valid solution and return it, unless time or the wider graphs run out."""
    builds = widening_builds(farm, run.settings.neighbours, run.start, detours, hasty)
    for attempt, built in enumerate(builds, start=-hasty):
        problem = built.problem
        tree = _repair(problem, grow_tree(problem, built.guess), _FIRST_PATIENCE + attempt, run)
        if not tree.faults.any():
            return run.offer(built, tree.uplink, float(tree.cost[0]))
        if attempt == 0 and (search_exhaustively(farm, run) or run.best):
            return run.best
        if run.stopped():
            break
    return None


def _repair(problem: Problem, tree: Tree, patience: int, run: Run) -> Tree:
    """Anneal regions around faults until none is left, or `patience` tries in a row remove none.

    After each failure, the next try takes a larger region and anneals it hotter and for longer.
    """
    failures = 0
    while tree.faults.any() and failures < patience and not run.stopped():
        region = cut_region(problem, tree, _around_a_fault(problem, tree, failures, run.rng))
        schedule = Schedule(0.2 * 2 ** min(failures, 4), 0.1, 40 * (1 + failures) ** 2)
        found = Annealer(region.problem, run.rng, run.stopped).anneal(region.start.uplink, schedule)
        before = tree.faults.sum()
        if found and found.beats(region.start):
            tree = grow_tree(problem, region.paste(found, tree.uplink))
        failures = 0 if tree.faults.sum() < before else failures + 1
        run.report()
    return tree


def _around_a_fault(problem: Problem, tree: Tree, failures: int, rng: np.random.Generator) -> Flags:
    """Mark the turbines of the feeders around one fault, which is picked at random.

    Crossings come last. For one of those, small regions around the two cables are enough.
    """
    if tree.faults[CROSSING] == tree.faults.sum():
        link = rng.choice(tree.uplink[tree.crossed[tree.uplink] > 0])
        crossing = problem.conflicts[
            problem.conflict_start[link] : problem.conflict_start[link + 1]
        ]
        seeds = np.argmax(tree.uplink == link), np.argmax(np.isin(tree.uplink, crossing))
        one, other = (feeders_near(problem, tree, int(s), 20 * (1 + failures), True) for s in seeds)
        return one | other

    turbines = problem.turbines
    load, is_feeder = tree.load[:turbines], tree.parent >= turbines
    full = tree.behind[turbines:] > problem.max_turbines
    full |= tree.entering[turbines:] > problem.max_feeders
    blamed = (load > problem.capacity) | (is_feeder & (load < problem.least_load))
    blamed |= tree.entering[:turbines] > problem.max_entering
    blamed |= np.isin(tree.parent - turbines, np.flatnonzero(full))
    seed = rng.choice(np.flatnonzero(blamed if blamed.any() else is_feeder))
    return feeders_near(problem, tree, int(seed), 100 << failures, by_cable=True)
