"""Runs a solver with a proof beside it, and ends both when the gap is closed."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
from ortools.util.python.solve_interrupter import SolveInterrupter

from instances.errors import NoNetworkError
from instances.farm import Farm
from solvers.arrays import Longs
from solvers.bound.floor import floor_bound
from solvers.bound.node import Node
from solvers.bound.proof import rising_bounds
from solvers.bound.relaxation import relax
from solvers.building import build
from solvers.network import Link, Network
from solvers.run import Run, Solution
from solvers.search.tree import grow_tree

_CLOSED = 5e-7  # a gap that counts as none


def solve_with_bound(farm: Farm, run: Run, solve: Callable[[Run], None]) -> None:
    """With only an iteration limit, the proof follows the search, which keeps a run repeatable."""
    settings, prover, search = run.settings, _Prover(farm, run), run.part(1.0)
    beside = settings.time_limit is not None
    if beside:
        search.settings = replace(search.settings, workers=max(1, settings.workers - 1))
    with ThreadPoolExecutor(1) as thread:
        try:
            proof = thread.submit(prover.prove, None) if beside else None
            solve(search)
            prover.searching = False
            if run.best:
                run.wait([proof or thread.submit(prover.prove, settings.iterations)], patient=False)
        finally:
            prover.interrupter.interrupt()
            thread.shutdown()
            run.iteration, run.rejected = search.iteration, search.rejected
            run.graph_bound = search.graph_bound
            if prover.found:
                run.keep(prover.found)


class _Prover:
    def __init__(self, farm: Farm, run: Run) -> None:
        self.farm, self.run, self.searching = farm, run, True
        self.interrupter = SolveInterrupter()
        self.found: Solution | None = None  # a network that the proof came across
        run.bound = floor_bound(farm)

    def prove(self, rounds: int | None) -> None:
        run = self.run
        while run.best is None:
            if self.interrupter.interrupted:
                return
            time.sleep(0.01)
        if not self._closed() and (relaxation := relax(self.farm)):
            tree, turbines = (
                grow_tree(run.best.built.problem, run.best.uplink),
                len(run.best.uplink),
            )
            choices = tree.behind[:turbines] - 1, np.arange(turbines), tree.parent
            known = np.ravel_multi_index(choices, relaxation.cost.shape)
            root, rng = Node.root(relaxation, known, self._cost()), run.rng
            bounds = rising_bounds(root, self._cutoff, self._realise, rng, self.interrupter)
            for bound in islice(bounds, rounds):
                run.bound = max(run.bound or 0, bound)
        # The proof is over, but the search may still come down to it.
        while self.searching and not self._closed() and not self.interrupter.interrupted:
            time.sleep(0.01)
        run.halt()

    def _cost(self) -> float:
        return min(solution.cost for solution in (self.run.best, self.found) if solution)

    def _cutoff(self) -> float:
        return self._cost() / (1 + max(_CLOSED, (self.run.settings.gap or 0) / 100))

    def _closed(self) -> bool:
        return (self.run.bound or 0) >= self._cutoff()

    def _realise(self, parent: Longs) -> None:
        """Keep a solution of the relaxation if it is a valid network, candidate links or not."""
        farm = self.farm
        if farm.rules.topology == "ring":
            return
        links = tuple(
            Link(source=turbine.id, target=farm.nodes[node].id, cable="any", load=0)
            for turbine, node in zip(farm.turbines, parent.tolist(), strict=True)
        )
        with suppress(NoNetworkError):
            built = build(farm, self.run.settings.neighbours, start=Network(cost=0, links=links))
            tree = grow_tree(built.problem, built.guess)
            cost = float(tree.cost[0]) + built.opening_cost(tree.uplink)
            if not tree.faults.any() and cost < self._cost():
                self.found = Solution(built, tree.uplink, cost)
