"""What the islands do in the next iteration, and where."""

from dataclasses import dataclass

import numpy as np

from solvers.core.problem import Problem
from solvers.search.region import feeders_near, least_visited
from solvers.search.tree import Tree

_REGION_SIZES = (40, 150)  # turbines
_MAPLESS_SIZES = (100, 400)  # Where costs follow no map, a small region holds few good links.
_FIRST_EFFORT, _FULL_EFFORT = 100, 1000  # annealing stages for a region
_ITERATION_WORK = 50_000  # stages × turbines that an island does before the exchange
WHOLE_MARKET = 400  # Up to this many turbines, a market covers the farm and lasts.
_MARKET_REGION = 150
# Large feeders sprout slowly and anneal well. So by the turbines on a feeder go the rounds of the
# farm before any trading, and the share of the iterations that trade from then on.
_FEEDER_SIZES = (4, 7, 10, 12)
_ROUNDS_BEFORE, _TRADING_SHARES = (2, 6, 12, 12), (0.75, 0.5, 0.3, 0)


@dataclass(frozen=True)
class Task:
    seed: int  # the turbine at the region's centre
    size: int
    by_cable: bool
    effort: int  # annealing stages, or 0 to trade


class Planner:
    """Gives each island an equal amount of work, on the regions that were searched least."""

    def __init__(self, turbines: int, mapless: bool, rng: np.random.Generator) -> None:
        self._visits, self._iterations, self._rng = np.zeros(turbines), 0, rng
        self._sizes = _MAPLESS_SIZES if mapless else _REGION_SIZES

    @property
    def rounds(self) -> float:
        """How many regions the average turbine has been in, but at most two an iteration.

        Many islands that search one place at once do not get as far as one would in turn.
        """
        return min(float(self._visits.mean()), 2.0 * self._iterations)

    def plan(self, problem: Problem, tree: Tree, islands: int) -> list[list[Task]]:
        """Effort grows with the visits, so a large farm is good everywhere before it is perfect."""
        turbines, rng = problem.turbines, self._rng
        size = min(turbines, round(np.exp(rng.uniform(*np.log(self._sizes)))))
        effort = int(min(_FULL_EFFORT, _FIRST_EFFORT * (1 + self.rounds**2)))
        most = 1 + turbines // size
        if islands > 1 and effort < _FULL_EFFORT:
            # Early on, every region gains, so it pays more to share the farm out than to race.
            size = min(size, max(self._sizes[0], -(-turbines // islands)))
            most = -(-turbines // (size * islands))
        count = int(np.clip(_ITERATION_WORK // (effort * size), 1, most))
        if rng.random() < self._trading_share(problem, tree):
            # Each substation adds two prices, and pricing is cubic in their number.
            whole = max(turbines, 4 * len(problem.max_feeders)) <= WHOLE_MARKET
            size, effort, count = turbines if whole else min(_MARKET_REGION, turbines - 1), 0, 1
        plans: list[list[Task]] = [[] for _ in range(islands)]
        for _ in range(count):
            for tasks in plans:
                task = Task(least_visited(self._visits, rng), size, bool(rng.integers(2)), effort)
                self._visits += feeders_near(problem, tree, task.seed, size, task.by_cable)
                tasks.append(task)
        self._iterations += 1
        return plans

    def _trading_share(self, problem: Problem, tree: Tree) -> float:
        size = problem.turbines / tree.feeders[0]
        # Sprouts know nothing of required links.
        if problem.pinned.any() or self.rounds < np.interp(size, _FEEDER_SIZES, _ROUNDS_BEFORE):
            return 0.0
        return float(np.interp(size, _FEEDER_SIZES, _TRADING_SHARES))
