"""When breeding has stalled on a small farm, one island turns to branch and cut.

That finds optima which no annealing is likely to, and ends the run once the best is proven.
"""

import logging
from functools import cached_property
from typing import TYPE_CHECKING

from instances.model.farm import Farm
from solvers.core.run import Run
from solvers.lp.loading import ortools_fault

if TYPE_CHECKING:
    from solvers.bound.prover import Prover

_LARGEST = 150  # turbines
_PATIENCE = 12  # iterations without a better network
_WORK = 14_000  # rounds × turbines², which take about as long as an iteration of breeding
_WITHOUT_PROOF = "warning: the search goes on without branch and cut, and may miss the optimum: %s"


def _is_loose(farm: Farm) -> bool:
    """Whether the relaxation's solutions are seldom networks at its price."""
    rules, varied = farm.rules, farm.ground and farm.ground.varies
    routed = varied or rules.clearance or rules.buffer or any(farm.obstacle_distances)
    return bool(farm.mixed_ratings or rules.cable_spacing or (routed and not farm.candidate_links))


class Finisher:
    def __init__(self, farm: Farm, run: Run) -> None:
        self._farm, self._run, self._started = farm, run, False
        self._cost, self._improved = float("inf"), 0
        self._useful = len(farm.turbines) <= _LARGEST and not (
            _is_loose(farm) or run.settings.bound
        )

    @cached_property
    def _prover(self) -> "Prover":
        from solvers.bound.prover import Prover  # OR-Tools is slow to import

        return Prover(self._farm, self._run)

    def wants_turn(self, cost: float) -> bool:
        """Whether it takes an island's place in this iteration. A single island alternates."""
        run = self._run
        if cost < self._cost:
            self._cost, self._improved = cost, run.iteration
        stalled = self._useful and run.iteration > self._improved + _PATIENCE
        if not stalled or (run.settings.workers == 1 and run.iteration % 2):
            return False
        if fault := ortools_fault():
            self._useful = False
            logging.getLogger("cabling").warning(_WITHOUT_PROOF, fault)
            return False
        self._started = True
        return not self._prover.over

    def advance(self) -> None:
        self._prover.advance(max(1, _WORK // len(self._farm.turbines) ** 2))

    def interrupt(self) -> None:
        if self._started:
            self._prover.interrupter.interrupt()

    def hand_over(self) -> None:
        if self._started:
            self._prover.hand_over()
