"""One worker's share of an iteration."""

from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Ints
from solvers.core.problem import Problem
from solvers.methods.hybrid.breed import breed
from solvers.methods.hybrid.market import Market
from solvers.methods.hybrid.planning import Task
from solvers.search.anneal import Individual
from solvers.search.region import Region, cut_region, feeders_near
from solvers.search.tree import Tree, grow_tree

_TRADES_IN_A_REGION = 3  # Its market is not kept, and takes about as long to open.
_WISH_EVERY = 3  # trades


class Island:
    def __init__(self, rng: np.random.Generator, stopped: Callable[[], bool], wishes: bool) -> None:
        self._rng, self._stopped, self._wishing = rng, stopped, wishes
        self._market: Market | None = None
        self._trades = 0
        self.wishes: list[Ints] = []  # Cheap networks whose feeders would need new detours.

    def work(self, problem: Problem, tree: Tree, tasks: list[Task]) -> Tree:
        """Breed or trade in each region, and keep what is cheaper."""
        for task in tasks:
            if self._stopped():
                break
            if task.effort == 0 and task.size == problem.turbines:
                return self._trade_whole(problem, tree)
            inside = feeders_near(problem, tree, task.seed, task.size, task.by_cable)
            region = cut_region(problem, tree, inside)
            if task.effort == 0:
                best = self._trade_in(region, tree)
            else:
                effort = max(1, task.effort * task.size // region.problem.turbines)
                best = breed(region, effort, self._rng, self._stopped)
            if best.beats(region.start):
                tree = grow_tree(problem, region.paste(best, tree.uplink))
        return tree

    def follow(self, problem: Problem, number: Ints) -> None:
        """Go on with a graph that has more links, in which the old ones have these numbers."""
        if self._market:
            self._market.follow(problem, number)

    def _trade_whole(self, problem: Problem, tree: Tree) -> Tree:
        self._market = self._market or Market(problem, self._rng, self._stopped)
        best = self._market.trade(Individual(0, float(tree.cost[0]), tree.uplink))
        if self._wishing and self._trades % _WISH_EVERY == 0:
            self.wishes.append(self._market.wish(best))
        self._trades += 1
        return grow_tree(problem, best.uplink)

    def _trade_in(self, region: Region, tree: Tree) -> Individual:
        market, best = Market(region.problem, self._rng, self._stopped), region.start
        for _ in range(_TRADES_IN_A_REGION):
            best = market.trade(best)
        if self._wishing:
            self.wishes.append(region.paste(best._replace(uplink=market.wish(best)), tree.uplink))
        return best
