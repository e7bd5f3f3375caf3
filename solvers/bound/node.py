"""A node of the search tree: the networks that keep some branches, and a bound on their cost."""

from dataclasses import dataclass, replace

import numpy as np
from ortools.util.python.solve_interrupter import SolveInterrupter
from scipy.sparse import csr_array, hstack

from solvers.bound.relaxation import Relaxation, Support
from solvers.bound.rows import Matrix, Rows, joined, rule_rows
from solvers.bound.simplex import AT_LOWER, BASIC, Vertex, solve_from
from solvers.core.arrays import Flags, Floats, Longs
from solvers.lp.program import Program

_FIRST_HEADS = 5  # nearest nodes, for each turbine
_ENTERING = 6  # choices for each turbine, in one round of pricing
_COLUMNS_PER_TURBINE = 25  # beyond these, the dearest leave the program
_PATIENCE = 2  # rounds that a slack cut stays
_NEAR = 0.2  # of the gap
_TINY = 1e-6
_HOPELESS = 100  # times the known network's cost: a dearer choice would only upset the solver


@dataclass
class Node:
    """A linear program over some of the choices, with the rules, cuts and branches as its rows.

    Its first column is the escape, which meets every row on its own at a price above the known
    network's, so that the program is never infeasible. A column for building each substation comes
    next, and then the choices in `columns`.
    """

    relaxation: Relaxation
    unit: float  # of cost in the program, since GLOP's tolerances are absolute
    escape: float
    allowed: Longs  # the choices that a cheaper network may have, as ascending flat indices
    columns: Longs
    rows: Rows
    idle: Longs  # by row: the rounds for which it has been slack
    vertex: Vertex
    bound: float = 0.0

    @classmethod
    def root(cls, relaxation: Relaxation, known: Longs, cost: float) -> "Node":
        """Return the node that holds all networks, starting with the columns of short links.

        `known` lists the choices of one valid network, and `cost` is what that network costs.
        """
        costs, turbines = relaxation.cost, relaxation.problem.turbines
        cheapest = costs.min(axis=0)
        near = cheapest <= np.sort(cheapest, axis=1)[:, :_FIRST_HEADS][:, -1:]
        near[np.arange(turbines), turbines + cheapest[:, turbines:].argmin(axis=1)] = True
        usable = costs < _HOPELESS * cost
        columns = np.union1d(np.flatnonzero(near & usable), known)
        rows, extra = rule_rows(relaxation), 1 + len(relaxation.build_cost)
        status = np.full(extra + len(columns), AT_LOWER), np.full(len(rows.lower), BASIC)
        vertex = Vertex(np.zeros(len(status[0])), np.zeros(len(status[1])), *status)
        allowed, idle = np.flatnonzero(usable), np.zeros(len(rows.lower), np.int64)
        return cls(relaxation, cost / turbines, 2 * cost, allowed, columns, rows, idle, vertex)

    @property
    def extra(self) -> int:
        """The number of columns that come before the choices."""
        return 1 + len(self.relaxation.build_cost)

    @property
    def size(self) -> int:
        """Roughly how many numbers the node holds, as a measure of its memory."""
        return len(self.allowed) + 2 * self.rows.leaving.size + 2 * self.rows.inside.nnz

    @property
    def support(self) -> Support:
        shares = self.vertex.values[self.extra :]
        used = shares > _TINY
        load, tail, head = np.unravel_index(self.columns[used], self.relaxation.cost.shape)
        return Support(load, tail, head, shares[used])

    @property
    def whole(self) -> bool:
        """Whether the program's solution has one choice for each turbine."""
        return len(self.support.share) == self.relaxation.problem.turbines

    @property
    def built(self) -> Floats:
        return self.vertex.values[1 : self.extra]

    def with_rows(self, rows: Rows) -> "Node":
        """Return a copy with further rows, which will be solved from this node's basis."""
        count, vertex = len(rows.lower), self.vertex
        vertex = vertex._replace(
            duals=np.pad(vertex.duals, (0, count)),
            row_status=np.append(vertex.row_status, np.full(count, BASIC)),
        )
        idle = np.pad(self.idle, (0, count))
        return replace(self, rows=joined([self.rows, rows]), idle=idle, vertex=vertex)

    def optimise(self, cutoff: float, interrupter: SolveInterrupter) -> bool:
        """Raise the bound by solving the program and pricing in new columns, in turn.

        Choices that only networks at or above `cutoff` could have are ruled out for good. Return
        False if the solver gave up. The bound is valid either way.
        """
        while vertex := self._solve(interrupter):
            self.vertex = vertex
            bound, reduced, excess = self._price()
            self.bound = max(self.bound, bound)
            if self.bound >= cutoff:
                return True
            self.allowed = self.allowed[bound + excess.flat[self.allowed] < cutoff]
            entering, value = self._entering(reduced), float(self._costs() @ vertex.values)
            # The last rounds of pricing gain little, so they wait until the next cuts are in.
            near = value - bound < _NEAR * (cutoff - value) and not self.whole
            if done := near or not len(entering):
                self._prune(reduced)
            self._set_columns(np.ones(len(self.columns), dtype=bool), entering)
            if done:
                return True
        return False

    def estimate(self, pivots: int, interrupter: SolveInterrupter) -> float:
        """Estimate the bound from a few pivots without pricing. The estimate proves nothing."""
        vertex = self._solve(interrupter, pivots)
        if vertex is None or not len(vertex.duals):
            return self.bound
        gains = self._costs() / self.unit - vertex.duals @ self._matrix()
        return float(self.unit * (vertex.duals @ self.rows.lower + gains.clip(max=0).sum()))

    def _costs(self) -> Floats:
        choices = self.relaxation.cost.flat[self.columns]
        return np.concatenate([[self.escape], self.relaxation.build_cost, choices])

    def _solve(self, interrupter: SolveInterrupter, pivots: int | None = None) -> Vertex | None:
        rows, cost = self.rows, self._costs()
        program = Program(
            cost / self.unit,
            np.ones(len(cost)),  # with both limits, any basis can start the dual simplex method
            np.zeros(len(cost), dtype=bool),
            rows.lower,
            np.where(rows.exact, rows.lower, np.inf),
            self._matrix(),
        )
        status = self.vertex.column_status, self.vertex.row_status
        return solve_from(program, *status, interrupter, pivots)

    def _matrix(self) -> Matrix:
        rows = self.rows
        choices = rows.matrix(self.relaxation.cost.shape, self.columns)
        return csr_array(hstack([csr_array(rows.lower[:, None]), rows.built, choices], "csr"))

    def _price(self) -> tuple[float, Floats, Floats]:
        """Return the Lagrangian bound, each choice's reduced cost, and what taking it would add.

        The bound lets each turbine take its choice of least reduced cost. That is valid for any
        duals of the right sign, so it holds even if the solver's answer is inexact.
        """
        rows, costs = self.rows, self.relaxation.cost
        duals = self.unit * np.where(rows.exact, self.vertex.duals, self.vertex.duals.clip(min=0))
        reduced = np.full(costs.shape, np.inf)
        reduced.flat[self.allowed] = (costs - rows.worth(costs.shape, duals)).flat[self.allowed]
        least = reduced.min(axis=(0, 2))
        sites = self.relaxation.build_cost - duals @ rows.built
        bound = float(duals @ rows.lower + least.sum() + sites.clip(max=0).sum())
        return bound, reduced, reduced - np.where(least < np.inf, least, 0)[:, None]

    def _entering(self, reduced: Floats) -> Longs:
        """Return each turbine's few best choices outside the program that would lower its cost."""
        paying = self.allowed[reduced.flat[self.allowed] < -0.1 * _TINY * self.unit]
        paying = np.setdiff1d(paying, self.columns, assume_unique=True)
        tail = np.unravel_index(paying, reduced.shape)[1]
        order = np.lexsort((reduced.flat[paying], tail))
        rank = np.arange(len(order)) - np.searchsorted(tail[order], tail[order])
        return paying[order[rank < _ENTERING]]

    def _prune(self, reduced: Floats) -> None:
        """Drop the columns that are ruled out or dear, and the cuts that stay slack."""
        costs, vertex = reduced.flat[self.columns], self.vertex
        most = _COLUMNS_PER_TURBINE * self.relaxation.problem.turbines
        kept = np.isin(self.columns, self.allowed) & (costs <= np.sort(costs)[:most][-1])
        kept |= vertex.column_status[self.extra :] != AT_LOWER
        self.idle = np.where(vertex.row_status == BASIC, self.idle + 1, 0)
        rows = self.rows.lasting | (self.idle < _PATIENCE)
        self.rows, self.idle = self.rows.take(rows), self.idle[rows]
        self.vertex = vertex._replace(duals=vertex.duals[rows], row_status=vertex.row_status[rows])
        self._set_columns(kept, np.zeros(0, np.int64))

    def _set_columns(self, kept: Flags, added: Longs) -> None:
        self.columns, vertex = np.append(self.columns[kept], added), self.vertex
        kept = np.pad(kept, (self.extra, 0), constant_values=True)
        self.vertex = vertex._replace(
            values=np.pad(vertex.values[kept], (0, len(added))),
            column_status=np.append(vertex.column_status[kept], np.full(len(added), AT_LOWER)),
        )
