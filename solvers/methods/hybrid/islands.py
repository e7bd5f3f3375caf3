"""The main loop: islands work side by side, then merge their best networks.

Islands meet after a fixed amount of work, never a fixed time, so the result does not depend on
which thread is faster.
"""

import numpy as np

from instances.model.farm import Farm
from solvers.core.built import Built
from solvers.core.problem import parents_of, uplinks_for
from solvers.core.run import Options, Run, Settings
from solvers.exhaustive.search import search_exhaustively
from solvers.graph.building import build
from solvers.graph.detours import Detours, gains_detours
from solvers.methods.hybrid.exchange import merge
from solvers.methods.hybrid.finisher import Finisher
from solvers.methods.hybrid.island import Island
from solvers.methods.hybrid.planning import WHOLE_MARKET, Planner, Task
from solvers.methods.start import first_solution
from solvers.search.pool import new_pool, sift
from solvers.search.tree import Tree, grow_tree

# Detours are first added after so many rounds of the farm, and again when there are this many
# times as many.
_FIRST_DETOURS, _MORE_DETOURS = 5.0, 1.4


def solve(farm: Farm, run: Run, _: Options) -> None:
    """An iteration is one round of breeding or trading on every island, and one exchange."""
    growing, began = gains_detours(farm), run.seconds
    if (first := first_solution(farm, run)) is None:
        return
    built, workers, building_seconds = first.built, run.settings.workers, run.seconds - began
    best = grow_tree(built.problem, first.uplink)
    islands = [Island(rng, run.stopped, growing) for rng in run.rng.spawn(workers)]
    mapless = bool(farm.candidate_links) and farm.rules.crossings == "allow"
    planner, finisher = Planner(len(farm.turbines), mapless, run.rng), Finisher(farm, run)
    detours, due = Detours(farm, built), _FIRST_DETOURS

    with run.threads(workers) as threads:
        try:
            while run.next_iteration():
                problem, proof = built.problem, []
                if finisher.wants_turn(float(best.cost[0])):
                    proof.append(threads.submit(finisher.advance))
                plans = planner.plan(problem, best, workers - len(proof))
                work = zip(islands, plans, strict=False)
                results = run.wait([threads.submit(i.work, problem, best, t) for i, t in work])
                run.wait(proof, patient=False)
                for tree in results:
                    best = merge(problem, best, tree)
                run.offer(built, best.uplink, float(best.cost[0]))

                wished = problem.turbines <= WHOLE_MARKET and any(i.wishes for i in islands)
                in_time = not run.stopped(grace=-2 * building_seconds)
                if growing and in_time and (wished or planner.rounds >= due):
                    built, best = _with_detours(detours, built, best, islands)
                    due = _MORE_DETOURS * planner.rounds
                    run.offer(built, best.uplink, float(best.cost[0]))
                if run.iteration == 1:
                    search_exhaustively(farm, run)
                finisher.hand_over()
        finally:
            finisher.interrupt()


def _with_detours(
    detours: Detours, built: Built, best: Tree, islands: list[Island]
) -> tuple[Built, Tree]:
    """The graph with the detours that the islands wish for, and the best network with those."""
    wishes = [wish for island in islands for wish in island.wishes]
    grown, number = detours.added(built, best.uplink, wishes)
    problem = grown.problem
    best = grow_tree(problem, number[best.uplink])
    for wish in wishes:
        uplink = uplinks_for(problem, parents_of(problem, number[wish]))
        best = merge(problem, best, grow_tree(problem, uplink))
    for island in islands:
        island.wishes.clear()
        if grown is not built:
            island.follow(problem, number)
    return grown, best


def load_kernels() -> None:
    """Breed, trade and add detours on a tiny farm, whose far turbine lies behind a string."""
    layout = [(500, -300), (500, 300), (900, 10), (300, 900)]
    farm, run = Farm.from_arrays(layout, (0, 0), [(2, 1.0)]), Run(Settings())
    built, island = build(farm, len(layout)), Island(run.rng, run.stopped, wishes=True)
    problem = built.problem
    tree = grow_tree(problem, uplinks_for(problem, np.array([1, 4, 4, 4], np.int32)))
    island.wishes.append(tree.uplink)
    for effort in (100, 0):
        island.work(problem, tree, [Task(0, len(layout), False, effort)])
    _with_detours(Detours(farm, built), built, tree, [island])
    sift(new_pool(problem, 0), np.zeros(0, bool))
