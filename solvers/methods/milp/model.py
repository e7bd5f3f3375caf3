"""A program together with the meaning of its columns, as arrays that a process can be sent."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.lp.program import Program

OPEN = -1  # in place of a turbine's link: any will do


@dataclass(frozen=True)
class Model:
    """A program whose first columns are the choices, each of which lays one arc at one size.

    A solution, called `uplink`, lists the link that leaves each turbine. With rings, the links that
    close them follow. Those carry no load in normal operation, and are called ties here.
    """

    program: Program
    layout: Floats  # the turbines' positions
    weight: Ints
    build_cost: Floats
    crossings: Longs  # each pair of links that cross, once
    # By choice:
    link: Ints
    tail: Ints
    head: Ints
    size: Longs  # the load, or the cable's capacity
    # By link: the column that is 1 if it is laid, either way round.
    used: Longs
    # The links that may be a ring's open link, and their columns.
    tie_link: Longs
    tie: Longs
    # By pair in `crossings`: whether the program has its row yet.
    has_row: Flags

    def uplink(self, values: Floats) -> Ints:
        """Return the solution that these values of the program's columns stand for."""
        chosen = np.flatnonzero(values[: len(self.link)] > 0.5)
        ties = self.tie_link[values[self.tie] > 0.5].astype(np.int32)
        return np.append(self.link[chosen[np.argsort(self.tail[chosen])]], ties)

    def agreeing(self, uplink: Ints) -> Flags:
        """Mark the choices that keep each turbine on its link. An OPEN turbine may take any."""
        return np.asarray((uplink[self.tail] == self.link) | (uplink[self.tail] == OPEN))

    def choices(self, uplink: Ints) -> Longs:
        """Return for each turbine the smallest choice that carries its load on its link."""
        turbines, agreeing = len(self.layout), self.agreeing(uplink)
        parent, load = np.empty(turbines, np.int64), np.zeros(turbines, np.int64)
        parent[self.tail[agreeing]] = self.head[agreeing]
        passing: Longs = np.arange(turbines)
        weight = self.weight
        while len(passing):
            np.add.at(load, passing, weight)
            onward = parent[passing] < turbines
            passing, weight = parent[passing][onward], weight[onward]
        fitting = np.flatnonzero(agreeing & (self.size >= load[self.tail]))
        return fitting[np.unique(self.tail[fitting], return_index=True)[1]]

    def cost(self, uplink: Ints) -> float:
        """Return the cost of a solution, with its ties and the substations that it uses."""
        chosen, turbines = self.choices(uplink), len(self.layout)
        ties = self.tie[np.isin(self.tie_link, uplink[turbines:])]
        sites = np.unique(self.head[chosen]) - turbines
        columns = np.append(chosen, ties)
        return float(self.program.cost[columns].sum() + self.build_cost[sites[sites >= 0]].sum())

    def forbid_crossings(self, links: Ints | Longs) -> None:
        """Add the missing rows against every pair of crossing links that includes one of these."""
        pairs = np.flatnonzero(np.isin(self.crossings, links).any(axis=1) & ~self.has_row)
        rows = np.arange(len(pairs))[:, None]
        self.program.add_rows(len(pairs), (rows, self.used[self.crossings[pairs]], 1), upper=1)
        self.has_row[pairs] = True
