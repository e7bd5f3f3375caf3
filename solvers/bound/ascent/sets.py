"""The ascent's rows. Each counts the choices that leave or enter one set of nodes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack

from solvers.bound.ascent.arcs import Choices
from solvers.bound.rows import Matrix
from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.core.compiled import hot_kernel, inline
from solvers.core.problem import Problem

_MOST_STRING_ENTRIES = 2_000_000  # turbines × loads²


class SetRows(NamedTuple):
    """Each row demands that its choices, plus `if_built` if `site` is built, reach `lower`.

    Where a set holds both ends of a choice, `leaving + entering` must not be negative. Pricing
    relies on that to pass over far choices.
    """

    inside: Matrix  # by node
    leaving: Floats  # by load
    entering: Floats
    lower: Floats
    exact: Flags  # the sum equals `lower`
    site: Longs
    if_built: Floats
    partner: Longs  # a node whose links with the set count by `with_partner` instead, or −1

    def take(self, index: Longs) -> "SetRows":
        return SetRows._make(part[index] for part in self)

    def by_node(self) -> tuple[Longs, Longs]:
        """Return where each node's list starts, and the lists of the rows that hold it."""
        across = self.inside.tocsc()
        across.sort_indices()
        return across.indptr.astype(np.int64), across.indices.astype(np.int64)


class Columns(NamedTuple):
    """A matrix by columns. Its single precision only steers the duals, and enters no bound."""

    start: Longs
    row: Ints
    value: Floats


def stacked(parts: list[SetRows]) -> SetRows:
    inside, *others = zip(*parts, strict=True)
    return SetRows._make([vstack(inside, "csr"), *map(np.concatenate, others)])


def rows_on(
    shape: tuple[int, int],
    members: Longs,
    leaving: ArrayLike,
    entering: ArrayLike,
    lower: ArrayLike,
    exact: bool = False,
    site: ArrayLike = 0,
    if_built: ArrayLike = 0,
) -> SetRows:
    """Return a row for each line of `members`, which −1 pads. `shape` is (nodes, loads)."""
    count, (nodes, loads), real = len(members), shape, members >= 0
    start = np.append(0, np.cumsum(real.sum(axis=1))).astype(np.int32)
    entries = np.ones(start[-1]), members[real].astype(np.int32), start
    return SetRows(
        csr_array(entries, shape=(count, nodes)),
        np.broadcast_to(leaving, (count, loads)).astype(float, order="C"),
        np.broadcast_to(entering, (count, loads)).astype(float, order="C"),
        np.broadcast_to(lower, count).astype(float),
        np.full(count, exact),
        np.broadcast_to(site, count).astype(np.int64),
        np.broadcast_to(if_built, count).astype(float),
        np.full(count, -1, np.int64),
    )


def rules_of(problem: Problem, loads: int, build_cost: Floats, rings: bool) -> SetRows:
    """Return the rules. The first rows say that each turbine takes one choice with a load."""
    turbines, nodes = problem.turbines, len(problem.points)
    shape, load = (nodes, loads + 1), np.arange(loads + 1)
    each_turbine, each_site = np.split(np.arange(nodes)[:, None], [turbines])
    laid, is_load = 1 * (load > 0), np.eye(loads + 1)
    parts = [rows_on(shape, each_turbine, laid, 0, 1, exact=True)]
    if problem.max_entering == 1 and turbines * loads**2 <= _MOST_STRING_ENTRIES:
        for rank in range(1, loads):  # along a string, the load rises by one
            parts.append(rows_on(shape, each_turbine, is_load[rank + 1], -is_load[rank], 0, True))
    else:
        parts.append(rows_on(shape, each_turbine, load, -load, 1, exact=True))
        if problem.max_entering < loads - 1:
            parts.append(rows_on(shape, each_turbine, 0, -laid, -problem.max_entering))
    if rings:  # the last turbine of a string has an open link, and no other has one
        parts.append(rows_on(shape, each_turbine, is_load[1] - is_load[0], -is_load[0], 0, True))
    for counted, most in ((laid, problem.max_feeders), (load, problem.max_turbines)):
        if_built, site = np.where(build_cost > 0, most, 0), np.arange(len(most))
        limits = rows_on(shape, each_site, 0, -counted, if_built - most, False, site, if_built)
        parts.append(limits.take(np.flatnonzero((most < turbines) | (build_cost > 0))))
    fewest = max(problem.fewest_feeders, -(-turbines // loads))
    parts.append(rows_on(shape, each_site.T, 0, laid, fewest + (rings and fewest % 2)))
    if problem.most_feeders < turbines:
        parts.append(rows_on(shape, each_site.T, 0, -laid, -problem.most_feeders))
    return stacked(parts)


def columns_of(rows: SetRows, choices: Choices, sites: int) -> Columns:
    """Return the rows' coefficients for the choices, and then for building each substation."""
    given = *rows.by_node(), rows.leaving, rows.entering, rows.partner, *choices
    start = np.zeros(len(choices.tail) + 1, np.int64)
    _fill(*given, start, np.zeros(0, np.int32), np.zeros(0, np.float32))
    building = np.flatnonzero(rows.if_built)
    building = building[np.argsort(rows.site[building], kind="stable")]
    count = start[-1]
    row, value = (np.empty(count + len(building), kind) for kind in (np.int32, np.float32))
    _fill(*given, start, row, value)
    row[count:], value[count:] = building, rows.if_built[building]
    ends = count + np.cumsum(np.bincount(rows.site[building], minlength=sites))
    return Columns(np.append(start, ends), row, value)


@inline
def with_partner(leaving: Floats, row: int, load: int, leaves: bool) -> float:
    """The coefficient of a link between a row's one turbine and its partner.

    A string that comes from the partner with some load goes on with the next load, and not back to
    the partner. So the link in counts against those that leave, and the link back does not count.
    """
    if (leaves and load > 0) or load + 1 == leaving.shape[1]:
        return 0.0
    return float(-leaving[row, load + 1])


@hot_kernel
def _fill(
    first: Longs,
    holding: Longs,
    leaving: Floats,
    entering: Floats,
    partner: Longs,
    tail: Longs,
    head: Longs,
    load: Longs,
    start: Longs,
    row: Ints,
    value: Floats,
) -> None:
    """Merge the rows of each choice's two ends. With no room in `row`, only count the entries."""
    count, beyond = 0, len(leaving)
    for choice in range(len(tail)):
        one, one_end = first[tail[choice]], first[tail[choice] + 1]
        other, other_end = first[head[choice]], first[head[choice] + 1]
        while one < one_end or other < other_end:
            left = holding[one] if one < one_end else beyond
            entered = holding[other] if other < other_end else beyond
            one, other = one + (left <= entered), other + (entered <= left)
            if left == entered:
                continue
            leaves = left < entered
            index, far = (left, head[choice]) if leaves else (entered, tail[choice])
            entry = leaving[index, load[choice]] if leaves else entering[index, load[choice]]
            if partner[index] == far:
                entry = with_partner(leaving, index, load[choice], leaves)
            if entry != 0:
                if len(row):
                    row[count], value[count] = index, entry
                count += 1
        start[choice + 1] = count
