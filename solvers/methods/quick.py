"""`quick`: a sweep and one short descent, for use inside a layout loop."""

from contextlib import suppress
from typing import ClassVar

import numpy as np
from pydantic import Field

from instances.basics.errors import NoNetworkError
from instances.model.farm import Farm
from instances.model.feeders import packing_of
from instances.model.remainder import locked_use, whole_of
from solvers.core.network import Network
from solvers.core.problem import Problem
from solvers.core.run import Options, Run
from solvers.graph.building import FEW_DETOURS
from solvers.graph.gates import gates_of
from solvers.graph.links import needs_drawing
from solvers.graph.local import build_around_changes
from solvers.methods.start import first_solution
from solvers.search.anneal import Annealer, Individual, Schedule
from solvers.search.region import cut_region, feeders_near, least_visited
from solvers.search.tree import FEEDERS, grow_tree

NEIGHBOURS = 8
_DESCENT = Schedule(hot=0.15, cold=0.02, stages=150)
_BRISK = Schedule(hot=0.3, cold=0.03, stages=100)  # for a small farm with room to spare
_REGION = 200  # A region has about this many turbines.
_LONG_STRING = 8  # With 6 turbines a feeder detours save about 1 %, and with 3 over 3 %.
_BESIDE = 12  # turbines of untouched feeders that are searched with each change
_REVISION = Schedule(hot=0.3, cold=0.04, stages=40)
_REPAIR = Schedule(hot=0.8, cold=0.05, stages=120)


class QuickOptions(Options):
    presets: ClassVar[dict[str, dict[str, object]]] = {"local": {"local": True}}

    # Search only around the nodes that have changed since the start. Records state only True.
    local: bool = Field(default=False, exclude_if=lambda local: not local)

    def fallback(self) -> Options | None:
        return QuickOptions() if self.local else None


def solve(farm: Farm, run: Run, options: Options) -> None:
    """An iteration improves one region. The solver ends when every turbine has been in one."""
    is_local = isinstance(options, QuickOptions) and options.local and not run.settings.bound
    if is_local and run.start and _revise(farm, run, run.start):
        run.next_iteration()
        return
    hasty = len(farm.turbines) <= _REGION and _is_roomy(farm)
    if (first := first_solution(farm, run, FEW_DETOURS, hasty)) is None:
        return
    problem = first.built.problem
    tree = grow_tree(problem, first.uplink)
    if hasty:
        if run.next_iteration():
            start = Individual(0, float(tree.cost[0]), tree.uplink)
            found = _descend(problem, start, run, _BRISK)
            run.offer(first.built, found.uplink, found.cost)
        return
    visits = np.zeros(problem.turbines)
    while not visits.all() and run.next_iteration():
        inside = feeders_near(
            problem, tree, least_visited(visits, run.rng), _REGION, by_cable=False
        )
        visits += inside
        region = cut_region(problem, tree, inside)
        if (found := _descend(region.problem, region.start, run, _DESCENT)).beats(region.start):
            tree = grow_tree(problem, region.paste(found, tree.uplink))
            run.offer(first.built, tree.uplink, float(tree.cost[0]))


def _is_roomy(farm: Farm) -> bool:
    """Whether cables are so free to choose their way that detours would save next to nothing."""
    rules = farm.rules
    is_tight = rules.feeders or rules.balanced or rules.entering_limit or rules.clearance
    if is_tight or needs_drawing(farm) or farm.candidate_links:
        return False
    has_few_feeders = packing_of(farm).feeder_turbines >= _LONG_STRING
    return has_few_feeders and not any(site.max_feeders for site in farm.substations)


def _revise(farm: Farm, run: Run, start: Network) -> bool:
    """Offer the start with new feeders around what has changed. False if that is not enough.

    A few full feeders often open one more where a larger region would pass turbines along. Nothing
    would close it again, and over many moves the cost would creep up by several per cent.
    """
    if farm.candidate_links or gates_of(farm):  # The start's own routes might not be allowed.
        return False
    sites = {site.id for site in farm.substations}
    locked = locked_use(whole_of(farm))[1].total()
    feeders = sum(link.target in sites for link in start.links) - locked
    with suppress(NoNetworkError):
        if (opened := _search_around(farm, run, start, _BESIDE, _REVISION)) and opened <= feeders:
            return True
        if len(farm.turbines) > _REGION:
            return _search_around(farm, run, start, _REGION // 2, _DESCENT) is not None
    return False


def _search_around(
    farm: Farm, run: Run, start: Network, beside: int, schedule: Schedule
) -> int | None:
    """Offer a valid network if one is found, and return its number of feeders."""
    detours = 0 if _is_roomy(farm) else FEW_DETOURS
    local = build_around_changes(farm, start, run.settings.neighbours, detours, beside)
    if local is None:
        return None
    built, inside = local
    tree = grow_tree(built.problem, built.guess)
    region = cut_region(built.problem, tree, inside)
    if (found := _descend(region.problem, region.start, run, schedule)).faults:
        found = _descend(region.problem, found, run, _REPAIR)
    tree = grow_tree(built.problem, region.paste(found, tree.uplink))
    if tree.faults.any():
        return None
    run.offer(built, tree.uplink, float(tree.cost[0]))
    return int(tree.feeders[0])


def _descend(problem: Problem, best: Individual, run: Run, schedule: Schedule) -> Individual:
    """Anneal briefly from an individual, and return the best.

    If the walk ends with a wrong number of feeders, a second walk follows that forbids this fault.
    """
    annealer = Annealer(problem, run.rng, run.stopped)
    for _ in range(2):
        annealer.walk(walker := grow_tree(problem, best.uplink), schedule)
        if (found := annealer.best()) and found.beats(best):
            best = found
        if not walker.faults[FEEDERS]:
            break
        # Among full feeders, a walk that has opened one too many seldom finds its way back.
        annealer.forbid(FEEDERS)
    return best
