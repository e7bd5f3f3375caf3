"""A problem together with its geometry, which turns a solution back into cables on a map."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.core.pricing import Catalogue
from solvers.core.problem import Problem


class SidedLinks(NamedTuple):
    """Straight links, or the legs of bent ones."""

    ends: Ints
    side: Ints  # 1 if it slips past to the left of the nodes on it, −1 if to the right
    exception: Ints  # the one node that it passes on the other side, or NO_NODE


class Routes(NamedTuple):
    """Links in the order of their pairs. Those of one pair are twins."""

    points: Floats  # the nodes, then the bends
    start: Longs  # by link: where its legs begin
    legs: SidedLinks

    @property
    def ends(self) -> Ints:
        ends = self.legs.ends
        return np.column_stack([ends[self.start[:-1], 0], ends[self.start[1:] - 1, 1]])

    @property
    def leg_length(self) -> Floats:
        return np.asarray(np.hypot(*np.diff(self.points[self.legs.ends], axis=1)[:, 0].T))

    @property
    def length(self) -> Floats:
        return np.asarray(np.add.reduceat(self.leg_length, self.start[:-1]))

    def take(self, links: Longs | Flags) -> "Routes":
        counts = np.diff(self.start)[links]
        start = np.append(0, np.cumsum(counts))
        legs = np.arange(start[-1]) + (self.start[:-1][links] - start[:-1]).repeat(counts)
        return Routes(self.points, start, SidedLinks(*(column[legs] for column in self.legs)))


@dataclass(frozen=True)
class Built:
    """A problem, with what it takes to turn its solutions back into networks."""

    problem: Problem
    guess: Ints  # a solution, which may break any rule but has every required link
    open_pairs: Ints  # the nodes of the open links of the start that the guess follows
    home: Longs  # the substation that each turbine is likely to feed
    catalogue: Catalogue
    build_cost: Floats  # by substation
    routes: Routes
    origin: Floats  # of the problem's coordinates, in the farm's

    def opening_cost(self, uplink: Ints) -> float:
        sites = np.unique(self.problem.ends[uplink, 1]) - self.problem.turbines
        return float(self.build_cost[sites[sites >= 0]].sum())
