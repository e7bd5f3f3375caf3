"""Rings under limits: a region's brood, and how two networks merge at their true costs."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from solvers.core.problem import Problem, parents_of
from solvers.core.run import Solution
from solvers.methods.limited.breeding import COVER_WORK, Breeding
from solvers.methods.limited.stand_ins import stand_in
from solvers.methods.rings.recombine import merge, recombine
from solvers.methods.rings.search import Search
from solvers.rings.pool import new_pool, pooled
from solvers.rings.region import Region, cut_region, rings_near
from solvers.rings.solutions import Tours, laid_out
from solvers.search.anneal import Schedule
from solvers.sizing.feeders import Sized

_POOL_ROOM = 5_000
_REHEAT, _COLD, _STAGES = (0.3, 1.0), 0.08, 150


@dataclass(frozen=True)
class RingBreeding(Breeding):
    def improved(self, best: Solution, seed: int, size: int, rng: np.random.Generator) -> Solution:
        whole = self.sizer.built.problem
        rings = laid_out(whole, self._tours(best))
        region = cut_region(whole, rings, rings_near(whole, rings, seed, size))
        pools = [region.start]
        while len(pools) <= self.brood and not self.run.stopped():
            pools.append(self._child(region, rng))
        tours = reduce(Tours.joined, pools)
        tours = tours.joined(_opened_elsewhere(region.problem, tours, len(region.start.size)))
        sized = self._sized(tours.renumbered(region.nodes, region.links))
        kept = self.worth_keeping(sized, len(region.start.size))
        tours = replace(tours, cost=self.charged(sized)).take(kept)
        work = COVER_WORK * self.brood * region.problem.turbines
        found = recombine(region.problem, tours, region.start, self.unit, work)
        return _solution(best, region.paste(found))

    def merged(self, one: Solution, other: Solution) -> Solution:
        problem = self.sizer.built.problem
        return _solution(one, merge(problem, self._tours(one), self._tours(other)))

    def _child(self, region: Region, rng: np.random.Generator) -> Tours:
        problem, catalogue = stand_in(self.sizer, region.problem, region.links, self.urgency, rng)
        built = replace(self.sizer.built, problem=problem, catalogue=catalogue)
        search, start = Search(built, self.farm.rules.sized_for_fault, self.run), region.start
        rings = search.rings(
            [row[:n] for row, n in zip(start.nodes.tolist(), start.size, strict=True)]
        )
        annealer = search.annealer(problem, rng)
        annealer.pool = new_pool(problem, rings.nodes.shape[1], _POOL_ROOM)
        hot = np.exp(rng.uniform(*np.log(_REHEAT)))
        annealer.anneal(rings, Schedule(hot, _COLD, _STAGES), 0.0)
        return pooled(annealer.pool)

    def _sized(self, tours: Tours) -> Sized:
        row, place = np.nonzero(tours.has_turbine)
        uplinks = tours.links[row, place - (place <= tours.split[row])].astype(np.int32)
        ties = tours.links[np.arange(len(tours.size)), tours.split]
        start = np.append(0, np.cumsum(tours.intake))
        return self.sizer.rings(start, tours.nodes[row, place].astype(np.int32), uplinks, ties)

    def _tours(self, solution: Solution) -> Tours:
        """The solution's rings, at their true costs."""
        problem, uplink = solution.built.problem, solution.uplink
        parent, paths = parents_of(problem, uplink).tolist(), []
        for end in problem.ends[solution.ties].ravel().tolist():
            paths.append(path := [end])
            while path[-1] < problem.turbines:
                path.append(parent[path[-1]])
        pairs = list(zip(paths[::2], paths[1::2], solution.ties, strict=True))
        size = np.array([len(one) + len(other) for one, other, _ in pairs])
        nodes, links = np.zeros((2, len(size), size.max()), np.int32)
        for row, (one, other, tie) in enumerate(pairs):
            nodes[row, : size[row]] = *one[::-1], *other
            links[row, : size[row] - 1] = *uplink[one[-2::-1]], tie, *uplink[other[:-1]]
        split, none = np.array([len(one) - 1 for one, _, _ in pairs]), np.zeros_like(size)
        tours = Tours(nodes, links, size, split, np.zeros(len(size)), none, none)
        return replace(tours, cost=self.charged(self._sized(tours)))


def _opened_elsewhere(problem: Problem, tours: Tours, laid: int) -> Tours:
    """The rings with their open link moved: by one place, and anywhere in the first so many."""
    place, row = np.arange(tours.links.shape[1]), np.arange(len(tours.size))[:, None]
    moved = np.abs(place - tours.split[:, None])
    before = np.cumsum(problem.weight.take(tours.nodes, mode="clip") * tours.has_turbine, axis=1)
    lighter = np.minimum(before, before[:, -1:] - before)
    fits = (lighter >= max(1, problem.least_load)) & (before[:, -1:] - lighter <= problem.capacity)
    rows, split = np.nonzero(fits & (moved > 0) & ((moved == 1) | (row < laid)))
    return replace(tours.take(rows), split=split)


def _solution(like: Solution, tours: Tours) -> Solution:
    uplink, ties = tours.strings()
    return replace(like, uplink=uplink, ties=ties)
