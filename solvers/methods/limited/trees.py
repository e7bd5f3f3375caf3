"""Trees under limits: a region's brood, and how two networks merge at their true costs."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Floats, Ints
from solvers.core.run import Solution
from solvers.methods.hybrid.cover import cheapest_cover
from solvers.methods.hybrid.duals import price_feeders
from solvers.methods.hybrid.exchange import merge_priced
from solvers.methods.limited.breeding import COVER_WORK, Breeding
from solvers.methods.limited.stand_ins import stand_in, weighted_by_distance
from solvers.search.anneal import Annealer, Schedule
from solvers.search.pool import Pool, harvest, new_pool
from solvers.search.region import Region, cut_region, feeders_near
from solvers.search.tree import grow_tree

_POOL_ROOM = 5_000
_REHEAT, _COLD, _STAGES = (0.15, 0.7), 0.05, 100
_WEIGHTED_SHARE = 0.4
_NO_TIES = np.zeros(0, np.int32)
_BY_FEEDER, _BY_ENTRY = ("key", "site"), ("members", "links")


@dataclass(frozen=True)
class TreeBreeding(Breeding):
    def improved(self, best: Solution, seed: int, size: int, rng: np.random.Generator) -> Solution:
        whole = self.sizer.built.problem
        tree = grow_tree(whole, best.uplink)
        region = cut_region(whole, tree, feeders_near(whole, tree, seed, size, rng.random() < 0.5))
        problem, start = region.problem, region.start.uplink
        own = new_pool(problem, problem.turbines)
        harvest(problem, grow_tree(problem, start), own)
        pools = [own]
        while len(pools) <= self.brood and not self.run.stopped():
            pools.append(self._child(region, rng))

        pool, known = self._at_true_cost(region, pools)
        base, reduced = price_feeders(problem, pool, self.unit)
        work = COVER_WORK * self.brood * problem.turbines
        found = cheapest_cover(problem, pool, base, reduced, known * (1 - 1e-10), work)
        if found is None or grow_tree(problem, found).faults.any():
            return best
        uplink = region.paste(region.start._replace(uplink=found), best.uplink)
        return Solution(best.built, uplink, best.cost)

    def merged(self, one: Solution, other: Solution) -> Solution:
        problem = self.sizer.built.problem
        priced = [(grow_tree(problem, s.uplink), self._shares(s.uplink)) for s in (one, other)]
        first, second = sorted(priced, key=lambda each: each[1].sum())
        return Solution(one.built, merge_priced(problem, *first, *second), one.cost)

    def _shares(self, uplink: Ints) -> Floats:
        sized, feeder = self.sizer.network(uplink, _NO_TIES)
        return np.asarray((self.charged(sized) / np.bincount(feeder))[feeder])

    def _child(self, region: Region, rng: np.random.Generator) -> Pool:
        problem = stand_in(self.sizer, region.problem, region.links, self.urgency, rng)[0]
        by_voltage = self.sizer.wires.limit < np.inf and not problem.least_load
        if by_voltage and rng.random() < _WEIGHTED_SHARE:
            problem = weighted_by_distance(problem, self.urgency, rng)
        pool = new_pool(problem, _POOL_ROOM)
        schedule = Schedule(np.exp(rng.uniform(*np.log(_REHEAT))), _COLD, _STAGES)
        annealer = Annealer(problem, rng, self.run.stopped, pool)
        annealer.walk(grow_tree(problem, region.start.uplink), schedule)
        return pool

    def _at_true_cost(self, region: Region, pools: list[Pool]) -> tuple[Pool, float]:
        """One pool with the truly cheapest of like feeders, and the cost of the first pool's."""
        counts = [int(pool.size[0]) for pool in pools]
        used = list(zip(pools, counts, strict=True))
        key, site = (np.concatenate([getattr(p, name)[:n] for p, n in used]) for name in _BY_FEEDER)
        members, links = (
            np.concatenate([getattr(p, name)[: p.start[n]] for p, n in used]) for name in _BY_ENTRY
        )
        sizes = np.concatenate([np.diff(pool.start[: count + 1]) for pool, count in used])
        start = np.append(0, np.cumsum(sizes))
        sized = self.sizer.feeders(start, region.nodes[members], region.links[links])
        cost = self.charged(sized)
        order = np.flatnonzero(self.worth_keeping(sized, counts[0]))
        order = order[np.argsort(cost[order], kind="stable")]
        kept = np.zeros(len(cost), bool)
        kept[order[np.unique(key[order], return_index=True)[1]]] = True
        pool = pools[0]._replace(
            cost=cost[kept],
            site=site[kept],
            start=np.append(0, np.cumsum(sizes[kept])),
            members=members[kept.repeat(sizes)],
            links=links[kept.repeat(sizes)],
            size=np.array([kept.sum()]),
        )
        return pool, float(cost[: counts[0]].sum())
