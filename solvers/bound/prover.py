"""The proof for one run, which can be advanced a few rounds at a time."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
from ortools.util.python.solve_interrupter import SolveInterrupter

from instances.basics.errors import NoNetworkError
from instances.model.farm import Farm
from instances.model.openings import quota_of
from instances.model.remainder import Remainder
from solvers.bound.ascent.rounds import ascend
from solvers.bound.branch_and_cut import rising_bounds
from solvers.bound.floor import floor_bound
from solvers.bound.node import Node
from solvers.bound.relaxation import relax
from solvers.core.arrays import Longs
from solvers.core.network import Link, Network
from solvers.core.run import Run, Solution
from solvers.graph.building import build
from solvers.search.tree import grow_tree
from solvers.sizing.sizer import at_true_cost

_CLOSED = 5e-7  # a gap that counts as none
_LARGE = 200  # turbines from which the ascent is faster than the simplex method


class Prover:
    """Raises a lower bound for a run. `advance` only reads the run, so any thread may call it."""

    def __init__(self, farm: Farm, run: Run) -> None:
        self._farm, self._run = farm, run
        self._bounds = self._prove()
        self.interrupter = SolveInterrupter()
        self.bound = floor_bound(farm)
        self.found: Solution | None = None  # a cheaper network that the proof came across
        self.over = False

    @property
    def closed(self) -> bool:
        """Whether the best network is as near to the bound as was asked."""
        return self._run.best is not None and self.bound >= self._cutoff()

    def advance(self, rounds: int | None) -> None:
        """Raise the bound for so many rounds, or to the end. The run must have a solution."""
        done = 0
        for bound in islice(self._bounds, rounds):
            self.bound, done = max(self.bound, bound), done + 1
        self.over = done != rounds

    def hand_over(self) -> None:
        """Give the run any cheaper network, and end it if nothing can be cheaper.

        The run gets the bound once it is closed, or at any time if the user asked for it. Call
        this on the run's own thread.
        """
        run, found = self._run, self.found
        if found and (run.best is None or found.cost < run.best.cost):
            run.keep(found)
        if self.closed or run.settings.bound:
            run.bound = self.bound
        if self.closed:
            run.halt()

    def _prove(self) -> Iterator[float]:
        best, seed = self._run.best, self._run.settings.seed
        if best is None or self.closed:
            return
        if len(self._farm.turbines) >= _LARGE or self._farm.rules.topology == "ring":
            for bound in ascend(self._farm, best, seed, lambda: self.interrupter.interrupted):
                yield min(bound, self._cutoff())
                if self.closed:
                    return
            best = self._run.best or best
        if self.interrupter.interrupted or (relaxation := relax(self._farm)) is None:
            return
        tree, turbines = grow_tree(best.built.problem, best.uplink), len(best.uplink)
        choices = tree.behind[:turbines] - 1, np.arange(turbines), tree.parent
        root = Node.root(
            relaxation, np.ravel_multi_index(choices, relaxation.cost.shape), best.cost
        )
        rng = np.random.default_rng(seed)
        yield from rising_bounds(root, self._cutoff, self._realise, rng, self.interrupter)

    def _cost(self) -> float:
        return min(solution.cost for solution in (self._run.best, self.found) if solution)

    def _cutoff(self) -> float:
        # The gap is a share of the whole farm's cost, locked strings included.
        locked = self._farm.locked_cost if isinstance(self._farm, Remainder) else 0.0
        gap, cost = (self._run.settings.gap or 0) / 100, self._cost()
        return min(cost / (1 + _CLOSED), (cost - gap * locked) / (1 + gap))

    def _realise(self, parent: Longs) -> None:
        """Keep a solution of the relaxation if it is a valid network, candidate links or not."""
        farm, nodes = self._farm, self._farm.nodes
        if farm.rules.topology == "ring":
            return
        links = tuple(
            Link(source=turbine.id, target=nodes[node].id, cable="any", load=0)
            for turbine, node in zip(farm.turbines, parent.tolist(), strict=True)
        )
        with suppress(NoNetworkError):
            built = build(farm, self._run.settings.neighbours, start=Network(cost=0, links=links))
            tree = grow_tree(built.problem, built.guess)
            cost = float(tree.cost[0]) + built.opening_cost(tree.uplink)
            found, quota = Solution(built, tree.uplink, cost), quota_of(farm)
            is_valid = not tree.faults.any() and (quota is None or quota.is_met(found.sites))
            true = found if self._run.judge or not is_valid else at_true_cost(farm, found)
            if is_valid and true and true.cost < self._cost():
                self.found = true
