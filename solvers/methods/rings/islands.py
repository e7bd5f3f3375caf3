"""The main loops: one descent for `quick`, and islands that breed and merge for `hybrid`."""

from functools import partial, reduce

import numpy as np

from instances.model.farm import Farm
from solvers.core.arrays import Floats
from solvers.core.run import Options, Run
from solvers.exhaustive.search import search_exhaustively
from solvers.graph.detours import Detours, gains_detours
from solvers.methods.rings.detours import with_detours
from solvers.methods.rings.recombine import merge, recombine
from solvers.methods.rings.search import Search
from solvers.methods.rings.start import AT_ONCE, DESCENT, first_rings
from solvers.rings.annealer import Annealer
from solvers.rings.pool import new_pool, pooled
from solvers.rings.region import cut_region, rings_near
from solvers.rings.solutions import Tours, laid_out, tours_of
from solvers.search.anneal import Schedule
from solvers.search.region import least_visited

_QUICK_REGION = 200  # turbines
_REGION_SIZES = (40, 120)
_FIRST_EFFORT, _FULL_EFFORT = 400, 2_000  # annealing stages for a region
_ITERATION_WORK = 100_000  # stages × turbines that an island does before the exchange
_STAGES_PER_CHILD = 200
_REHEAT, _COLD = (0.35, 1.0), 0.13
_DRIFT = 2.0  # An island's own rings may be this many typical link costs dearer than the best.
_MOST_HANDED = 2  # Handing turbines over would only slow a first descent down.
_POOL_ROOM = 20_000
_LARGEST_RECOMBINED = 400  # turbines: pricing is cubic in them
_COVER_WORK = 10  # search steps for each turbine and annealing stage
# After so many rounds of the farm, and again at this many times as many, an iteration lets feeders
# cross. The graph gains the detours that its rings would need.
_FIRST_DETOURS, _MORE_DETOURS = 4.0, 1.5

_Task = tuple[int, int, int]  # the turbine at a region's centre, its size, and the stages to spend


def solve_quickly(farm: Farm, run: Run, _: Options) -> None:
    """On a large farm, an iteration improves one region, until every turbine has been in one."""
    if (first := first_rings(farm, run)) is None or len(farm.turbines) <= AT_ONCE:
        return
    search, best = first
    problem, visits = search.problem, np.zeros(len(farm.turbines))
    while not visits.all() and run.next_iteration():
        rings = laid_out(problem, best)
        inside = rings_near(problem, rings, least_visited(visits, run.rng), _QUICK_REGION)
        visits += inside
        region = cut_region(problem, rings, inside)
        annealer, start = search.annealer(region.problem, run.rng), region.start
        if found := annealer.anneal(laid_out(region.problem, start), DESCENT, start.total):
            search.offer(best := region.paste(found))


def solve(farm: Farm, run: Run, _: Options) -> None:
    """An iteration is one round of breeding on every island, and one exchange."""
    began = run.seconds
    if (first := first_rings(farm, run)) is None:
        return
    (search, best), building_seconds = first, run.seconds - began
    detours, due = Detours(farm, search.built), _FIRST_DETOURS if gains_detours(farm) else np.inf
    visits, streams = np.zeros(len(farm.turbines)), run.rng.spawn(run.settings.workers)
    owns = [best] * len(streams)
    with run.threads(len(streams)) as threads:
        while run.next_iteration():
            plans = _plan(search, best, visits, len(streams))
            wishing = visits.mean() >= due and not run.stopped(grace=-2 * building_seconds)
            searched = search.with_free_feeders() if wishing else search
            islands = [
                threads.submit(_evolve, searched, best, own, tasks, rng)
                for own, tasks, rng in zip(owns, plans, streams, strict=True)
            ]
            found, drifted = zip(*run.wait(islands), strict=True)
            if not wishing:
                best, owns = reduce(partial(merge, search.problem), found, best), list(drifted)
            elif not run.stopped():
                search, (best, *owns) = with_detours(search, detours, [best, *owns], found)
                due = _MORE_DETOURS * visits.mean()
            search.offer(best)
            if run.iteration == 1:
                search_exhaustively(farm, run)


def _plan(search: Search, best: Tours, visits: Floats, islands: int) -> list[list[_Task]]:
    """Give each island an equal amount of work, on the regions that were searched least."""
    problem, rng = search.problem, search.run.rng
    size = min(problem.turbines, round(np.exp(rng.uniform(*np.log(_REGION_SIZES)))))
    effort = int(min(_FULL_EFFORT, _FIRST_EFFORT * (1 + visits.mean() ** 2)))
    count = int(np.clip(_ITERATION_WORK // (effort * size), 1, max(1, problem.turbines // size)))
    rings, plans = laid_out(problem, best), list[list[_Task]]([] for _ in range(islands))
    for tasks in plans * count:
        seed = least_visited(visits, rng)
        visits += rings_near(problem, rings, seed, size)
        tasks.append((seed, size, effort))
    return plans


def _evolve(
    search: Search, best: Tours, own: Tours, tasks: list[_Task], rng: np.random.Generator
) -> tuple[Tours, Tours]:
    """One island's work in an iteration. Returns the best rings, and its own to go on from.

    Where a region yields nothing cheaper, its own rings drift to a slightly dearer child's. Regions
    cut from one solution would pose the same few problems over and over.
    """
    problem, ceiling = search.problem, best.total + _DRIFT * search.unit
    own = own if own.total < ceiling else best
    for seed, size, effort in tasks:
        if search.run.stopped():
            break
        rings = laid_out(problem, own)
        region = cut_region(problem, rings, rings_near(problem, rings, seed, size))
        annealer = search.annealer(region.problem, rng, _MOST_HANDED)
        found, children = breed(annealer, region.start, effort)
        own = region.paste(found)
        if found is region.start and effort == _FULL_EFFORT:
            best = merge(problem, best, own)
            room = ceiling - region.outside.total
            if near := [child for child in children if child.total < room]:
                own = region.paste(near[-1])
    return merge(problem, best, own), own


def breed(annealer: Annealer, best: Tours, effort: int) -> tuple[Tours, list[Tours]]:
    """The best rings that `effort` stages of annealing and recombination find, and valid children.

    The stages are shared among the children of a brood. Each starts where the last one ended: to go
    back to the best would fill the pool with its near copies.
    """
    problem, brood = annealer.problem, max(1, effort // _STAGES_PER_CHILD)
    pooling = problem.turbines <= _LARGEST_RECOMBINED
    rings, children = laid_out(problem, best), []
    annealer.pool = new_pool(problem, rings.nodes.shape[1], _POOL_ROOM * pooling)
    for _ in range(brood):
        hot = np.exp(annealer.rng.uniform(*np.log(_REHEAT)))
        best = annealer.anneal(rings, Schedule(hot, _COLD, effort // brood), best.total) or best
        if not rings.faults.any():
            children.append(tours_of(rings))
    if annealer.stopped() or not pooling:
        return best, children
    work = _COVER_WORK * effort * problem.turbines
    return recombine(problem, pooled(annealer.pool), best, annealer.unit, work), children
