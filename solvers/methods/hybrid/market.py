"""Column generation: a pool of feeders that prices have grown, and networks made out of it."""

from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints
from solvers.core.problem import Problem, pair_keys, with_free_feeders
from solvers.methods.hybrid.duals import first_duals, reduced_costs, row_limits, settle
from solvers.methods.hybrid.jostling import jostle
from solvers.methods.hybrid.sprouting import Nursery
from solvers.search.anneal import Annealer, Individual, Schedule, assess
from solvers.search.pool import harvest, new_pool, sift
from solvers.search.randomness import new_seed
from solvers.search.tree import FEEDERS, OVERLOAD, grow_tree

_NARROW, _WIDE = 8, 30  # the beam's width
_KEPT = 40  # pooled feeders for each turbine
# These are in typical link costs.
_FIRST_SOFTNESS, _SOFTNESS, _GUIDING_SOFTNESS, _WIDE_MARGIN = 2.0, 0.05, 0.2, 5.0
_OPENING_ROUNDS, _REPRICE_EVERY = 30, 4
_LOOKS = 5000  # of one jostling, for each turbine
_GUIDED_PAIRS = 3  # for each turbine
_REHEAT, _COLD, _STAGES = (0.08, 0.6), 0.03, 8  # The stages go by a feeder's turbines, squared.


class Market:
    """A pool and its prices, which last from one trade to the next."""

    def __init__(
        self, problem: Problem, rng: np.random.Generator, stopped: Callable[[], bool]
    ) -> None:
        self._rng, self._stopped, self._trades = rng, stopped, 0
        self._pool = new_pool(problem, 4 * _KEPT * problem.turbines)
        self._limits, self._duals = row_limits(problem), np.zeros(0)
        self._bonus = np.zeros(problem.turbines)
        self.follow(problem, np.zeros(0, np.int32))

    def follow(self, problem: Problem, number: Ints) -> None:
        """Go on with a graph that has more links, in which the old ones have these numbers."""
        self._problem, pool = problem, self._pool
        self._annealer = Annealer(problem, self._rng, self._stopped, pool)
        self._nursery = Nursery(problem, self._annealer.arcs, pool, self._stopped)
        links = pool.links[: pool.start[pool.size[0]]]
        links[:] = number[links]

    def trade(self, best: Individual) -> Individual:
        """The cheaper of `best` and what one round of sprouting, jostling and annealing finds."""
        unit = self._annealer.unit
        self._thin(_KEPT, best)
        if self._trades == 0:
            self._open(best)
        if self._stopped():
            return best
        if self._trades % _REPRICE_EVERY == 0:
            self._settle(_SOFTNESS * unit)
            self._sprout(_WIDE, _WIDE_MARGIN * unit)
            self._thin(_KEPT, best)
        else:
            self._sprout(_NARROW, unit)
        self._trades += 1
        if self._stopped():
            return best
        return self._improved(self._problem, best)

    def wish(self, best: Individual) -> Ints:
        """The cheapest network to be found if feeders could pass through everything."""
        if self._stopped():
            return best.uplink
        return self._improved(with_free_feeders(self._problem, self._rng), best).uplink

    def _open(self, best: Individual) -> None:
        """Price and sprout in turn. The softness shrinks as fewer bargains are found."""
        unit = self._annealer.unit
        self._annealer.anneal(best.uplink, Schedule(0.5, 0.1, 60))
        self._duals, softness = first_duals(self._problem, self._pool), _FIRST_SOFTNESS * unit
        for _ in range(_OPENING_ROUNDS):
            if self._stopped():
                return
            self._settle(softness)
            self._thin(_KEPT // 2, best)
            self._sprout(_NARROW, 3 * softness)
            bargain = -self._reduced().min() / 3
            if softness <= _SOFTNESS * unit and bargain < softness:
                return
            softness = max(_SOFTNESS * unit, softness / 2, min(softness, bargain))

    def _settle(self, softness: float) -> None:
        # Shares are exponential, so a feeder far below its price needs a softer start.
        first = max(softness, -self._reduced().min() / 20)
        softnesses = np.geomspace(first, softness, 1 + int(np.ceil(np.log(first / softness))))
        settle(self._pool, self._limits, self._duals, softnesses, self._problem.turbines)

    def _reduced(self) -> Floats:
        return reduced_costs(self._pool, self._problem.turbines, self._duals)

    def _sprout(self, width: int, margin: float) -> None:
        duals = self._duals.copy()
        duals[: len(self._bonus)] += self._bonus
        self._nursery.sprout(duals, width, margin)

    def _thin(self, per_turbine: int, best: Individual) -> None:
        """Keep so many feeders of the least reduced cost, and those of `best`."""
        if self._pool.size[0] > (count := per_turbine * self._problem.turbines):
            reduced = self._reduced()
            sift(self._pool, reduced < np.partition(reduced, count)[count])
        harvest(self._problem, grow_tree(self._problem, best.uplink), self._pool)

    def _improved(self, problem: Problem, best: Individual) -> Individual:
        """Jostle, and then anneal the best network or the one that the walk itself came to."""
        rng, prices = self._rng, (self._reduced(), self._annealer.unit)
        tree, looks = grow_tree(problem, best.uplink), _LOOKS * problem.turbines
        found = jostle(problem, self._pool, *prices, tree, rng.random() < 0.5, looks, new_seed(rng))
        best, self._bonus = assess(problem, found.best), found.bonus
        start = best.uplink if found.last is None or rng.random() < 0.5 else found.last
        child = self._anneal_guided(problem, start)
        return child if child and child.beats(best) else best

    def _anneal_guided(self, problem: Problem, uplink: Ints) -> Individual | None:
        """Anneal with only the links that the prices favour, which makes every move count."""
        rng = self._rng
        annealer = Annealer(problem, rng, self._stopped, self._pool, self._favoured(uplink))
        # With mixed ratings, a feeder may else stay just too full.
        annealer.weigh(OVERLOAD, problem.weight.max() ** 0.5)
        if rng.random() < 0.5:
            annealer.forbid(FEEDERS)
        size = problem.turbines / (problem.ends[uplink, 1] >= problem.turbines).sum()
        hot = np.exp(rng.uniform(*np.log(_REHEAT)))
        return annealer.anneal(uplink, Schedule(hot, _COLD, round(_STAGES * size**2)))

    def _favoured(self, uplink: Ints) -> Flags:
        """The links of the pairs that have the largest shares, and of those in `uplink`."""
        problem, pool, reduced = self._problem, self._pool, self._reduced()
        starts = pool.start[: len(reduced) + 1]
        shares = np.exp(-reduced.clip(0) / (_GUIDING_SOFTNESS * self._annealer.unit))
        pair = np.unique(pair_keys(problem.ends), return_inverse=True)[1]
        share = np.bincount(pair[pool.links[: starts[-1]]], shares.repeat(np.diff(starts)))
        most = np.argsort(-share, kind="stable")[: _GUIDED_PAIRS * problem.turbines]
        return np.isin(pair, np.append(most, pair[uplink]))
