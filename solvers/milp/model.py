"""A program together with the meaning of its columns. It holds plain arrays only."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Flags, Floats, Ints, Longs
from solvers.milp.program import Program

OPEN = -1  # in place of a turbine's link: any will do


@dataclass(frozen=True)
class Model:
    """The program's first columns are binary choices: an arc for a turbine, and a size for it."""

    program: Program
    layout: Floats  # the turbines' positions
    crossings: Longs  # each pair of links that cross, once
    # By choice:
    link: Ints
    tail: Ints
    head: Ints
    size: Longs  # the load, or the cable's capacity
    # By link: the column that is 1 if it is laid, either way round.
    used: Longs
    # By pair in `crossings`: whether the program has its row yet.
    has_row: Flags

    def uplink(self, values: Floats) -> Ints:
        """Each turbine's link in a solution of the program."""
        chosen = np.flatnonzero(values[: len(self.link)] > 0.5)
        return self.link[chosen[np.argsort(self.tail[chosen])]]

    def agreeing(self, uplink: Ints) -> Flags:
        """The choices that keep each turbine on its link, unless that is OPEN."""
        return np.asarray((uplink[self.tail] == self.link) | (uplink[self.tail] == OPEN))

    def choices(self, uplink: Ints) -> Longs:
        """For each turbine, the smallest choice that carries its load on its link."""
        turbines, agreeing = len(uplink), self.agreeing(uplink)
        parent, load = np.empty(turbines, np.int64), np.zeros(turbines, np.int64)
        parent[self.tail[agreeing]] = self.head[agreeing]
        passing: Longs = np.arange(turbines)
        while len(passing):
            load += np.bincount(passing, minlength=turbines)
            passing = parent[passing][parent[passing] < turbines]
        fitting = np.flatnonzero(agreeing & (self.size >= load[self.tail]))
        return fitting[np.unique(self.tail[fitting], return_index=True)[1]]

    def cost(self, uplink: Ints) -> float:
        return float(self.program.cost[self.choices(uplink)].sum())

    def forbid_crossings(self, links: Ints | Longs) -> None:
        """Add the missing rows against every crossing of these links."""
        pairs = np.flatnonzero(np.isin(self.crossings, links).any(axis=1) & ~self.has_row)
        rows = np.arange(len(pairs))[:, None]
        self.program.add_rows(len(pairs), (rows, self.used[self.crossings[pairs]], 1), upper=1)
        self.has_row[pairs] = True
