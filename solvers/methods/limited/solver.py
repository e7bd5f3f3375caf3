"""The main loop under limits, for `quick` and `hybrid`."""

from functools import reduce

import numpy as np

from instances.model.farm import Farm
from solvers.core.run import Options, Run, Solution
from solvers.exhaustive.search import is_small, search_exhaustively
from solvers.methods.limited.rings import RingBreeding
from solvers.methods.limited.trees import TreeBreeding
from solvers.methods.siting import Solve
from solvers.search.arcs import list_arcs, typical_link_cost
from solvers.search.region import least_visited
from solvers.sizing.sizer import Sizer

# The share of the time for the usual search, if the limits add to the cost of `quick`'s network.
_USUAL_SHARE = 0.25
_SLIGHT = 0.002  # If they add less than this share, it is the next one.
_LONG_SHARE = 0.7
_BRIEF_SHARE = 0.6  # of the time, at most, for mending a small farm and trying all its networks
_NOTHING = 1e-9
_REGION_SIZES = (25, 90)  # turbines
_BROOD = 6
_PATIENCE = 20  # Without a time limit, a place gets so many tries to keep the limits.
_QUICK_VISITS = 2


def within_limits(rough: Solve, fine: Solve | None) -> Solve:
    """A solver that keeps the limits, made of those that do not. With `fine` it is thorough."""

    def solve(farm: Farm, run: Run, _: Options) -> None:
        judge = _Judge(farm)
        usual = judge.watch(rough, run.part(1.0, iterations=False)).best
        if fine:
            share = _LONG_SHARE if _adds_at_most(_SLIGHT, run, usual) else _USUAL_SHARE
            part = judge.watch(fine, run.part(share if usual else 1.0))
            usual = min(filter(None, (part.best, usual)), key=lambda s: s.cost, default=None)
            if part.bound and _adds_at_most(_NOTHING, run, usual):
                run.bound, run.iteration = part.bound, part.iteration
                return
            if usual and is_small(farm):
                # Without a good network to beat, the walk may spend all the time on broken ones.
                brief = run.part(_BRIEF_SHARE, iterations=False)
                _search(farm, brief, judge.sizer(usual), usual, thorough=False)
            if search_exhaustively(farm, run, until=_BRIEF_SHARE):
                return
        elif _adds_at_most(_NOTHING, run, usual):
            return
        if first := (run.best if run.start or not fine or is_small(farm) else None) or usual:
            _search(farm, run, judge.sizer(first), first, thorough=fine is not None)

    return solve


def _adds_at_most(share: float, run: Run, usual: Solution | None) -> bool:
    """Whether the limits add no more than this share to the cost of the usual network."""
    return bool(run.best and usual and run.best.cost <= usual.cost * (1 + share))


class _Judge:
    """Gives solutions their true cost, whichever graph they are on."""

    def __init__(self, farm: Farm) -> None:
        self._farm = farm
        self._last: Sizer | None = None

    def sizer(self, solution: Solution) -> Sizer:
        if self._last is None or self._last.built is not solution.built:
            self._last = Sizer(self._farm, solution.built)
        return self._last

    def watch(self, solve: Solve, part: Run) -> Run:
        """Solve without the limits. The whole run gets only the solutions that can keep them."""
        part.judge = lambda solution: self.sizer(solution).judged(solution)
        solve(self._farm, part, Options())
        return part


def _search(farm: Farm, run: Run, sizer: Sizer, best: Solution, thorough: bool) -> None:
    """Breed one region on each worker and merge the results, again and again.

    That counts as an iteration only once the limits are kept. Until then, regions lie around the
    feeders that break them.
    """
    problem, layout = best.built.problem, best.built.problem.points[: len(best.uplink)]
    unit = typical_link_cost(problem, list_arcs(problem))
    kind = RingBreeding if farm.rules.topology == "ring" else TreeBreeding
    streams = run.rng.spawn(run.settings.workers if thorough else 1)
    visits, persists = np.zeros(len(layout)), thorough and run.settings.time_limit is not None
    with run.threads(len(streams)) as threads:
        while True:
            sized, feeder = sizer.network(best.uplink, best.ties)
            if (broken := sized.excess[feeder] > 0).any():
                urgency = int(visits[broken].min()) // len(streams)
                if run.stopped() or (urgency > _PATIENCE and not persists):
                    break
            else:
                urgency = 0
                run.offer(best.built, best.uplink, float(sized.cost.sum()), best.ties)
                if not (thorough or visits.min() < _QUICK_VISITS) or not run.next_iteration():
                    return
            breeding, jobs = kind(farm, run, sizer, unit, _BROOD, min(urgency, _PATIENCE)), []
            for rng in streams:
                seed = least_visited(np.where(broken == broken.any(), visits, np.inf), rng)
                size = round(np.exp(rng.uniform(*np.log(_REGION_SIZES))))
                visits[np.argsort(np.hypot(*(layout - layout[seed]).T), kind="stable")[:size]] += 1
                jobs.append(threads.submit(breeding.improved, best, seed, size, rng))
            best = reduce(breeding.merged, run.wait(jobs))
        if not (thorough or run.best):
            search_exhaustively(farm, run)
