"""The rows of the bound's linear programs.

A row has a coefficient for each of up to millions of choices. So it is stored as the rule that
gives those coefficients, which is small and also covers choices that join the program later.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csr_array, vstack

from solvers.bound.relaxation import Relaxation
from solvers.core.arrays import Flags, Floats, Ints, Longs

Matrix: TypeAlias = "csr_array[np.float64, tuple[int, int]]"


class Rows(NamedTuple):
    """A block of rows. Each demands that three terms add up to at least `lower`:

    - the choices that leave or enter the set of nodes `inside`, with a coefficient for each load;
    - the choices on certain `arcs`, whatever their load;
    - the substations that are `built`.
    """

    inside: Matrix  # by node
    leaving: Floats  # by load − 1
    entering: Floats
    arcs: Matrix  # by tail × nodes + head
    built: Matrix  # by substation
    lower: Floats
    exact: Flags  # the sum equals `lower`
    lasting: Flags  # a rule or a branch: it stays even when it is slack

    def take(self, kept: Flags | Longs) -> "Rows":
        index = np.flatnonzero(kept) if kept.dtype == bool else kept
        return Rows._make(part[index] for part in self)

    def matrix(self, shape: tuple[int, ...], choices: Longs) -> Matrix:
        """Return the rows' coefficients for these choices, which are flat indices into `shape`."""
        (load, tail, head), nodes = np.unravel_index(choices, shape), shape[2]
        column, ones = np.arange(len(choices)), np.ones(len(choices))
        ends = np.append(tail, head), np.tile(column, 2)
        flow = (self.inside @ csr_array((np.append(ones, -ones), ends), (nodes, len(ones)))).tocoo()
        at = flow.row, load[flow.col]
        flow.data = np.where(flow.data > 0, self.leaving[at], self.entering[at])
        on_arc = csr_array((ones, (tail * nodes + head, column)), (shape[1] * nodes, len(ones)))
        return csr_array(flow.tocsr() + self.arcs @ on_arc)

    def worth(self, shape: tuple[int, ...], duals: Floats) -> Floats:
        """Return `duals @ matrix` for all choices at once, without building that matrix."""
        priced, turbines = np.flatnonzero(duals), shape[1]
        inside, weight = self.inside[priced], duals[priced, None]
        leaving, entering = weight * self.leaving[priced], weight * self.entering[priced]
        across, sizes = csr_array(inside.T), np.diff(inside.indptr)
        worth = np.asarray(across @ leaving).T[:, :turbines, None]
        worth = worth + np.asarray(across @ entering).T[:, None, :]
        for load, both in enumerate((leaving + entering).T):  # a link within a set counts for none
            inside.data = both.repeat(sizes)
            worth[load] -= (across @ inside).toarray()[:turbines]
        return np.asarray(worth + np.asarray(duals @ self.arcs).reshape(shape[1:]))


def joined(parts: Sequence[Rows]) -> Rows:
    return Rows._make(
        np.concatenate(field) if isinstance(field[0], np.ndarray) else vstack(field, "csr")
        for field in zip(*parts, strict=True)
    )


def set_rows(
    relaxation: Relaxation,
    inside: ArrayLike,
    leaving: ArrayLike,
    entering: ArrayLike,
    lower: ArrayLike,
    exact: bool = False,
    lasting: bool = False,
) -> Rows:
    """Return a row for each set of nodes in `inside`. The other arguments are broadcast."""
    sets = csr_array(np.asarray(inside), dtype=float)
    count, (loads, turbines, nodes) = sets.shape[0], relaxation.cost.shape
    return Rows(
        sets,
        np.broadcast_to(leaving, (count, loads)).astype(float),
        np.broadcast_to(entering, (count, loads)).astype(float),
        csr_array((count, turbines * nodes)),
        csr_array((count, nodes - turbines)),
        np.broadcast_to(lower, count).astype(float),
        np.full(count, exact),
        np.full(count, lasting),
    )


def arc_rows(
    relaxation: Relaxation, groups: Sequence[Longs], sign: int, lower: float, lasting: bool = False
) -> Rows:
    """Return a row for each group of (tail, head), in which its choices count `sign` each."""
    _, turbines, nodes = relaxation.cost.shape
    rows = set_rows(relaxation, np.zeros((len(groups), nodes)), 0, 0, lower, lasting=lasting)
    tail, head = np.vstack([np.zeros((0, 2), np.int64), *groups]).T
    row = np.arange(len(groups)).repeat([len(group) for group in groups])
    at = row[tail < turbines], (tail * nodes + head)[tail < turbines]
    arcs = coo_array((np.full(len(at[0]), float(sign)), at), rows.arcs.shape)
    return rows._replace(arcs=arcs.tocsr())


def both_ways(pair: Longs | Ints) -> Longs:
    return np.array([pair, pair[::-1]], np.int64)


def rule_rows(relaxation: Relaxation) -> Rows:
    """Return the rows that make whole choices a network within the limits. It may still cross."""
    problem, loads = relaxation.problem, np.arange(1, relaxation.loads + 1)
    each_turbine, each_site = np.split(np.eye(len(problem.points), dtype=bool), [problem.turbines])
    parts = [
        set_rows(relaxation, each_turbine, 1, 0, 1, exact=True),
        set_rows(relaxation, each_turbine, loads, -loads, 1, exact=True),
        arc_rows(relaxation, list(map(both_ways, relaxation.required)), 1, 1),
    ]
    is_optional = relaxation.build_cost > 0
    if (quota := relaxation.quota) and quota.among:
        among = np.isin(np.arange(len(each_site)), list(quota.among))
        is_optional |= among
        fed = set_rows(relaxation, each_site[among], 0, 1, 0)
        parts.append(fed._replace(built=csr_array(-np.eye(len(among))[among])))
        for sign in (1.0, -1.0):
            count = set_rows(
                relaxation, np.zeros((1, len(problem.points))), 0, 0, sign * quota.wanted
            )
            parts.append(count._replace(built=csr_array(sign * among[None])))
    for counted, most in ((1, problem.max_feeders), (loads, problem.max_turbines)):
        if_built = np.where(is_optional, most, 0.0)
        limits = set_rows(relaxation, each_site, 0, -counted, if_built - most)
        parts.append(limits._replace(built=csr_array(np.diag(if_built))))
    if problem.fewest_feeders:
        all_sites = each_site.sum(axis=0, keepdims=True)
        exact = problem.fewest_feeders == problem.most_feeders
        parts.append(set_rows(relaxation, all_sites, 0, 1, problem.fewest_feeders, exact=exact))
        if not exact:
            parts.append(set_rows(relaxation, all_sites, 0, -1, -problem.most_feeders))
    if problem.max_entering < relaxation.loads - 1:
        parts.append(set_rows(relaxation, each_turbine, 0, -1, -problem.max_entering))
    if problem.max_entering == 1:  # along a string, the load rises by one
        for load in loads[1:-1]:
            leaving, entering = 1 * (loads == load + 1), -1 * (loads == load)
            parts.append(set_rows(relaxation, each_turbine, leaving, entering, 0, exact=True))
    rows = joined(parts)
    return rows._replace(lasting=np.ones(len(rows.lower), dtype=bool))
