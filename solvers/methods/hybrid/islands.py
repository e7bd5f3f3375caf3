"""The main loop: islands breed side by side, then merge their best networks.

Islands meet after a fixed amount of work, never a fixed time, so the result does not depend on
which thread is faster.
"""

from dataclasses import dataclass

import numpy as np

from instances.model.farm import Farm
from solvers.core.arrays import Floats
from solvers.core.problem import Problem
from solvers.core.run import Options, Run
from solvers.exhaustive.search import search_exhaustively
from solvers.methods.hybrid.breed import breed
from solvers.methods.hybrid.exchange import merge
from solvers.methods.hybrid.finisher import Finisher
from solvers.methods.start import first_solution
from solvers.search.region import cut_region, feeders_near, least_visited
from solvers.search.tree import Tree, grow_tree

_REGION_SIZES = (40, 150)  # turbines
_FIRST_EFFORT, _FULL_EFFORT = 100, 1000  # annealing stages for a region
_ITERATION_WORK = 50_000  # stages × turbines that an island does before the exchange


@dataclass(frozen=True)
class _Task:
    seed: int  # the turbine at the region's centre
    size: int
    by_cable: bool
    effort: int


def solve(farm: Farm, run: Run, _: Options) -> None:
    """An iteration is one round of breeding on every island, and one exchange."""
    if (first := first_solution(farm, run)) is None:
        return
    problem, workers = first.built.problem, run.settings.workers
    best = grow_tree(problem, first.uplink)
    visits = np.zeros(problem.turbines)
    streams = run.rng.spawn(workers)

    finisher = Finisher(farm, run)
    with run.threads(workers) as threads:
        try:
            while run.next_iteration():
                proof = []
                if finisher.wants_turn(float(best.cost[0])):
                    proof.append(threads.submit(finisher.advance))
                plans = _plan(problem, best, visits, workers - len(proof), run.rng)
                islands = [
                    threads.submit(_evolve, problem, best, tasks, rng, run)
                    for tasks, rng in zip(plans, streams, strict=False)
                ]
                results = run.wait(islands)
                run.wait(proof, patient=False)
                for tree in results:
                    best = merge(problem, best, tree)
                run.offer(first.built, best.uplink, float(best.cost[0]))
                if run.iteration == 1:
                    search_exhaustively(farm, run)
                finisher.hand_over()
        finally:
            finisher.interrupt()


def _plan(
    problem: Problem, tree: Tree, visits: Floats, islands: int, rng: np.random.Generator
) -> list[list[_Task]]:
    """Give each island an equal amount of work, on the regions that were searched least.

    Effort grows with the visits, so a large farm is good everywhere before it is perfect anywhere.
    """
    size = min(problem.turbines, round(np.exp(rng.uniform(*np.log(_REGION_SIZES)))))
    effort = int(min(_FULL_EFFORT, _FIRST_EFFORT * (1 + visits.mean() ** 2)))
    count = int(np.clip(_ITERATION_WORK // (effort * size), 1, 1 + problem.turbines // size))
    plans: list[list[_Task]] = [[] for _ in range(islands)]
    for _ in range(count):
        for tasks in plans:
            task = _Task(least_visited(visits, rng), size, bool(rng.integers(2)), effort)
            visits += feeders_near(problem, tree, task.seed, size, task.by_cable)
            tasks.append(task)
    return plans


def _evolve(
    problem: Problem,
    tree: Tree,
    tasks: list[_Task],
    rng: np.random.Generator,
    run: Run,
) -> Tree:
    """One island's work in an iteration: breed each region, and keep what is cheaper."""
    for task in tasks:
        if run.stopped():
            break
        inside = feeders_near(problem, tree, task.seed, task.size, task.by_cable)
        region = cut_region(problem, tree, inside)
        effort = max(1, task.effort * task.size // region.problem.turbines)
        best = breed(region, effort, rng, run.stopped)
        if best.beats(region.start):
            tree = grow_tree(problem, region.paste(best, tree.uplink))
    return tree
