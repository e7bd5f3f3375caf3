"""What all steps of one search for rings share."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from solvers.core.built import Built
from solvers.core.problem import Problem, with_free_feeders
from solvers.core.ring_sizing import sizing_of
from solvers.core.run import Run
from solvers.rings.annealer import Annealer
from solvers.rings.pairs import pairs_in
from solvers.rings.solutions import Tours, new_rings
from solvers.rings.tours import Rings
from solvers.search.arcs import list_arcs, typical_link_cost


class Search:
    def __init__(self, built: Built, for_fault: bool, run: Run) -> None:
        self.built, self.problem, self.run = built, built.problem, run
        self._for_fault = for_fault
        self._sizing, self._plain = sizing_of(built, for_fault), built.is_plain

    def on(self, built: Built) -> "Search":
        """The same search on another graph."""
        return Search(built, self._for_fault, self.run)

    def with_free_feeders(self) -> "Search":
        return self.on(replace(self.built, problem=with_free_feeders(self.problem, self.run.rng)))

    @cached_property
    def unit(self) -> float:
        return typical_link_cost(self.problem, list_arcs(self.problem))

    def rings(self, tours: list[list[int]]) -> Rings:
        return new_rings(self.problem, self._sizing, pairs_in(self.problem, self._plain), tours)

    def annealer(
        self, problem: Problem, rng: np.random.Generator, most_handed: int = 0
    ) -> Annealer:
        """One for the farm's problem, or for that of a region."""
        return Annealer(problem, self._sizing, self._plain, rng, self.run.stopped, most_handed)

    def offer(self, tours: Tours) -> None:
        uplink, ties = tours.strings()
        self.run.offer(self.built, uplink, tours.total, ties)
